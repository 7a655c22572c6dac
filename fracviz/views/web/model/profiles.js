// The curves along a cut, and the range that holds them at all times.

/** @import {Piece} from "./cut.js" */
/** @import {Curve, Pair, Quantity, Rows, Run} from "./types.js" */
import { clamp, padded, spanOf } from "../base/numbers.js";
import { cutSpan, trace } from "./cut.js";
import { row, rowsOf, stepOf, valuesAt } from "./run.js";
import { trueControl } from "./truth.js";

/** @typedef {{run: Run, pieces: Piece[], degrees: number}} Line */

// Okabe and Ito's, as in views/charts/chart.py. "ink" is the page's own.
export const COLOURS = {
  state: "#2f8fd0",
  control: "#d55e00",
  adjoint: "#009e73",
  target: "ink",
  pinned: "#cc79a7",
  bound: "#808a96",
};
const SYMBOLS = { state: "ū", control: "Z̄", adjoint: "p̄" };
const SAMPLED_STEPS = 64;

/** @type {(line: Line, field: Rows, time: number) => {x: number[], y: number[]}} */
export const fieldTrace = ({ run, pieces }, field, time) =>
  trace(pieces, valuesAt(run, field, time), field.on === "cells");

/**
 * The bounds, −p̄/μ, the computed control and the exact one.
 * @type {(line: Line, time: number) => Curve[]}
 */
function projectionCurves(line, time) {
  const { run, pieces, degrees } = line;
  const { adjoint, mu, bounds, exact } = run.projection;
  const step = stepOf(run, time);
  /** @type {Curve[]} */
  const curves = bounds
    .filter((bound) => bound !== null)
    .map((bound, index) => ({
      ...(typeof bound === "number"
        ? { x: cutSpan(pieces), y: [bound, bound] }
        : trace(pieces, row(bound, run.steps, step), true)),
      ...{ kind: "bound", colour: COLOURS.bound, width: 1.5, dash: "dashed", label: index ? "" : "bounds" },
    }));
  // The control of a step answers to the adjoint at the step's start.
  const unclipped = trace(pieces, row(adjoint, run.steps + 1, step), false, -1 / mu);
  curves.push({ ...unclipped, kind: "unclipped", colour: COLOURS.state, width: 2.5, label: "−p̄/μ" });
  const control = fieldTrace(line, rowsOf(run, "control"), time);
  curves.push({ ...control, kind: "control", colour: COLOURS.control, width: 3.5, label: "computed Z̄" });
  if (exact)
    curves.push({
      ...trueControl(exact, degrees, time / run.duration),
      kind: "exact",
      colour: "ink",
      width: 1.5,
      label: exact.name,
    });
  return curves;
}

/**
 * Of the current run, which comes last, and then of the pinned one.
 * @param {Quantity} quantity
 * @param {Line[]} lines
 * @param {number} time
 * @returns {Curve[]}
 */
export function profileCurves(quantity, lines, time) {
  const line = lines[lines.length - 1];
  const pinned = lines.slice(0, -1).map((other) => ({
    ...fieldTrace(other, rowsOf(other.run, quantity), time),
    ...{ kind: quantity, colour: COLOURS.pinned, width: 2.5, label: `${SYMBOLS[quantity]}, ${other.run.label}` },
  }));
  if (quantity === "control") return [...projectionCurves(line, time), ...pinned];
  const label = lines.length > 1 ? `${SYMBOLS[quantity]}, ${line.run.label}` : `${quantity} ${SYMBOLS[quantity]}`;
  const own = {
    ...fieldTrace(line, rowsOf(line.run, quantity), time),
    kind: quantity,
    colour: COLOURS[quantity],
    width: 3.5,
    label,
  };
  if (quantity === "adjoint" || !line.run.projection.target?.some(Boolean)) return [own, ...pinned];
  const target = fieldTrace(line, rowsOf(line.run, "target"), time);
  return [
    { ...target, kind: "target", colour: COLOURS.target, width: 2, dash: "dashed", label: "target u_d" },
    own,
    ...pinned,
  ];
}

/**
 * The range, and how far −p̄/μ reaches: for small μ it would flatten everything else, and is let go.
 * @param {Quantity} quantity
 * @param {Line[]} lines
 * @returns {{range: Pair, unclipped: Pair}}
 */
export function profileRange(quantity, lines) {
  /** @type {Record<string, number[]>} */
  const ends = { bound: [], unclipped: [] };
  const { duration, steps } = lines[lines.length - 1].run;
  const count = Math.min(steps, SAMPLED_STEPS);
  for (let sample = 0; sample <= count; sample++) {
    for (const { kind = "", y } of profileCurves(quantity, lines, (sample * duration) / count))
      (ends[kind] ??= []).push(...spanOf(y));
  }
  const { bound, unclipped, ...others } = ends;
  /** @type {(values: number[]) => number} */
  const size = (values) => Math.max(0, ...values.map(Math.abs));
  const [clipped, whole] = [size(ends.control ?? []), size(unclipped)];
  const reach = (whole > 5 * clipped && 2.5 * clipped) || Math.max(whole, 2.5 * clipped) || 1;
  const shown = [
    ...Object.values(others).flat(),
    ...unclipped.map((value) => clamp(value, -reach, reach)),
    ...bound.filter((value) => Math.abs(value) <= 4 * reach),
  ];
  return { range: padded(spanOf(shown)), unclipped: spanOf(unclipped) };
}
