// Reading a run at one time.

/** @import {Grid, Mesh, Quantity, Rows, Run} from "./types.js" */
import { clamp } from "../base/numbers.js";

/**
 * The number of steps up to a time. Within a step, it has a fractional part.
 * @type {(grid: Grid, time: number) => number}
 */
export function positionOf({ duration, steps, axis }, time) {
  if (!axis) return (time / duration) * steps;
  const { times } = axis;
  const step = clamp(times.findLastIndex((other) => other <= time), 0, steps - 1);
  const position = step + (time - times[step]) / (times[step + 1] - times[step]);
  return axis.jumps ? Math.round(position) : position;
}

/**
 * The time t_k.
 * @type {(grid: Grid, k: number) => number}
 */
export const timeOf = ({ duration, steps, axis }, k) => axis?.times[k] ?? (k * duration) / steps;

/**
 * The k with t in (t_k, t_k+1].
 * @type {(grid: Grid, time: number) => number}
 */
export const stepOf = (grid, time) => clamp(Math.ceil(positionOf(grid, time) - 1e-6) - 1, 0, grid.steps - 1);

/**
 * One row of a flat array.
 * @template {Float32Array | Int8Array} Values
 * @param {Values} values
 * @param {number} rows
 * @param {number} index
 */
export function row(values, rows, index) {
  const width = values.length / rows;
  return /** @type {Values} */ (values.subarray(index * width, (index + 1) * width));
}

/**
 * Linear between the times where there are more rows than steps, else constant on steps.
 * @param {Run} run
 * @param {Rows} field
 * @param {number} time
 */
export function valuesAt(run, { values, rows }, time) {
  if (rows <= run.steps) return row(values, rows, Math.min(stepOf(run, time), rows - 1));
  const grid = { duration: run.duration, steps: rows - 1, axis: run.axis };
  const step = stepOf(grid, time);
  const share = clamp(positionOf(grid, time) - step, 0, 1);
  const [before, after] = [row(values, rows, step), row(values, rows, step + 1)];
  const between = new Float32Array(before.length);
  for (let i = 0; i < between.length; i++) between[i] = (1 - share) * before[i] + share * after[i];
  return between;
}

/**
 * The same for all times at which a field looks the same.
 * @type {(run: Run, field: Rows, time: number) => number}
 */
export const momentOf = (run, { rows }, time) => (rows > run.steps ? time : Math.min(stepOf(run, time), rows - 1));

/** @type {(run: Run, time: number) => Int8Array} */
export const activeAt = (run, time) => row(run.active, run.steps, stepOf(run, time));

/**
 * A field that every scene has. A target that could not be drawn has no values.
 * @param {Run} run
 * @param {Quantity | "target"} name
 * @returns {Rows}
 */
export function rowsOf({ projection, steps }, name) {
  const values = projection[name] ?? new Float32Array();
  return name === "control" ? { values, rows: steps, on: "cells" } : { values, rows: steps + 1, on: "vertices" };
}

/** @type {(runs: Run[]) => Run} */
export const current = (runs) => runs[runs.length - 1];

/**
 * The box around a mesh. An interval's has no height.
 * @param {Mesh} mesh
 */
export function extent({ dim, points, boundary }) {
  const [low, high] = [Infinity, -Infinity].map((end) => [end, dim === 2 ? end : 0]);
  for (const vertex of boundary) {
    for (let axis = 0; axis < dim; axis++) {
      low[axis] = Math.min(low[axis], points[dim * vertex + axis]);
      high[axis] = Math.max(high[axis], points[dim * vertex + axis]);
    }
  }
  return { centre: low.map((end, axis) => (end + high[axis]) / 2), size: low.map((end, axis) => high[axis] - end) };
}
