// From the stored tables, the problem that the optimiser takes.

/** @import {Floats} from "../control/arrays.js" */
/** @import {Scenario} from "../state/types.js" */
/** @import {Wave} from "./exact.js" */
import { asRows, columnSquares, filled, plus, sparseProduct } from "../control/arrays.js";
import { Heat } from "../control/reduced.js";
import { familyOf, stepCount } from "../state/reach.js";
import { textsOf } from "../state/spelling.js";
import { controlMoments, distinct, shapeAt, summed, waveAt, waveMoments } from "./exact.js";
import { cached, expanded, partsOf } from "./stored.js";
import { painted } from "./paint.js";

/** @type {(run: Scenario) => unknown} The same for all runs that differ in μ and in bounds that are numbers. */
export function dataKey(run) {
  const [lower, upper] = [run.lower, run.upper].map((bound) => (typeof bound === "string" ? bound : 0));
  return textsOf({ ...run, mu: 1, lower, upper });
}

/** @type {(run: Scenario, count: number) => (wave: Wave) => Floats} At so many of the steps' ends. */
export const atTimes = (run, count) => (wave) => filled(count, (k) => waveAt(wave, (k * run.T) / stepCount(run)));

/** @type {(run: Scenario) => Floats} u₀ at the quadrature points. */
export function initialValues(run) {
  const { tables, space, exact } = partsOf(run);
  return exact ? summed(exact.state, space.points, space.dim, atTimes(run, 1)) : Float64Array.from(tables.initial);
}

/** @param {Scenario} run */
const strokesOf = (run) => (familyOf(run).paintable ? run.strokes : []);

/** @param {Scenario} run All that μ and the bounds leave alone, as forcings. */
export function fixedData(run) {
  return cached(["data", dataKey(run)], () => {
    const { tables, space, modes, exact } = partsOf(run);
    const [{ points, dim }, steps, strokes] = [space, stepCount(run), strokesOf(run)];
    /** @param {Wave} wave */
    const means = (wave) => waveMoments(wave, run.T, steps).means;
    const under = strokes.length && tables.means ? expanded(tables.means, steps) : null;
    const target = exact ? summed(exact.target, points, dim, means) : under && painted(under, strokes, points, dim);
    const source = exact ? space.load(summed(exact.source, points, dim, means)) : expanded(tables.source, steps);
    const projected = modes.forcing(target ? space.load(target) : expanded(tables.target, steps));
    const missed = target && plus(target, -1, space.evaluate(modes.nodal(projected)), target);
    const shape = exact && distinct(shapeAt(exact.adjoint[0].shape, points, dim));
    return {
      initial: modes.forcing(space.load(initialValues(run))),
      source,
      target: projected,
      unreached: missed ? columnSquares(missed, steps, space.weights) : tables.unreached[steps],
      shape: shape && { ...shape, load: space.groupedLoad(shape.groups) },
    };
  });
}

/** @param {Scenario} run */
export function problemOf(run) {
  const { tables, space, modes, exact } = partsOf(run);
  const { initial, source, target, unreached, shape } = fixedData(run);
  const steps = stepCount(run);
  const heat = new Heat(space, modes, run.T / steps);
  // A manufactured source takes the exact control away again.
  const control = exact && shape && controlMoments(exact.adjoint[0].wave, shape.values, run, steps).means;
  const loads = control ? plus(source, -1, sparseProduct(shape.load, control, steps)) : source;
  const [lower, upper] = [run.lower, run.upper].map((bound, side) => {
    const table = typeof bound === "string" && tables.bounds[side];
    return table ? expanded(table, steps) : new Float64Array(space.volumes.length * steps).fill(Number(bound));
  });
  if (lower.some((value, i) => value > upper[i] + 1e-6 * Math.max(1, Math.abs(upper[i])))) {
    throw new RangeError("lower must not exceed upper, but in some cells it does");
  }
  const freeMisfit = plus(heat.freeState(initial, modes.forcing(loads)), -1, target);
  return { heat, freeMisfit, mu: run.mu, lower, upper, steps, initial, target, unreached };
}

/** @type {(run: Scenario) => Float32Array | null} (K + 1, V) u_d, or null if it is not finite at a vertex. */
export function drawnTarget(run) {
  const { tables, space, exact } = partsOf(run);
  const [{ inner }, steps] = [space.stored, stepCount(run)];
  return cached(["drawn", dataKey(run)], () => {
    if (exact) return asRows(summed(exact.target, inner, space.dim, atTimes(run, steps + 1)), steps + 1);
    const plain = tables.drawn && expanded(tables.drawn, steps, steps + 1);
    return plain && asRows(painted(plain, strokesOf(run), inner, space.dim), steps + 1);
  });
}
