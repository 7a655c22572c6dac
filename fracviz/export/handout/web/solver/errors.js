// A solution's distance from the exact one, as in problems/exact.py, or from that of the next level, as in
// study/difference.py. The control's comes in the parts of study/split.py.

/** @import {Floats} from "../control/arrays.js" */
/** @import {Space} from "../control/space.js" */
/** @import {Moments, Term} from "./exact.js" */
/** @import {Solution} from "./solving.js" */
import { addOuter, columnSquares, dot, plus, total } from "../control/arrays.js";
import { textsOf } from "../state/spelling.js";
import { fixedData } from "./data.js";
import { controlMoments, shapeAt, taken, waveMoments } from "./exact.js";
import { cached, partsOf } from "./stored.js";

/** @typedef {Record<string, number>} Errors The norms of `Solution.errors`, and the four parts of the control's. */

const ROUNDING = 1e-12;

/** @type {(solution: Solution) => Errors} Of a manufactured problem on the disc or the interval. */
export function exactErrors(solution) {
  const { run, space, modes, steps, coordinates } = solution;
  return cached(["errors", textsOf(run)], () => {
    const [{ exact }, { shape }] = [partsOf(run), fixedData(run)];
    if (!exact || !shape) throw new RangeError("This problem has no exact solution.");
    /** @type {(term: Term) => Moments} */
    const momentsOf = (term) => {
      const [values, wave] = [shapeAt(term.shape, space.points, space.dim), waveMoments(term.wave, run.T, steps)];
      const zeros = () => new Float64Array(values.length * steps);
      const squares = values.map((value) => value * value);
      return { means: addOuter(zeros(), values, wave.means), variances: addOuter(zeros(), squares, wave.variances) };
    };
    const { means, variances } = controlMoments(exact.adjoint[0].wave, shape.values, run, steps);
    const control = { means: taken(means, steps, shape.groups), variances: taken(variances, steps, shape.groups) };

    const wave = waveMoments(exact.state[0].wave, run.T, steps);
    const load = modes.forcing(space.load(shapeAt(exact.load, space.points, space.dim)));
    const energy =
      exact.energy * (dot(wave.means, wave.means) + total(wave.variances)) -
      2 * dot(addOuter(new Float64Array(coordinates.length), load, wave.means), coordinates) +
      total(columnSquares(coordinates, steps, modes.eigenvalues));
    const reference = { control, state: momentsOf(exact.state[0]), adjoint: momentsOf(exact.adjoint[0]) };
    return measured(solution, reference, space.rule, space.weights, energy);
  });
}

/** @type {(coarse: Solution, fine: Solution) => Errors} */
export function difference(coarse, fine) {
  return cached(["difference", textsOf(coarse.run), textsOf(fine.run)], () => {
    const { space, modes, steps } = fine;
    const { coarser, mesh, interior } = space.stored;
    if (!coarser) throw new RangeError("There is no coarser level.");
    /** @param {Floats} values */
    const onSteps = (values) => regridded(values, steps, coarse.steps);
    const reference = {
      control: onSteps(taken(fine.control, steps, space.rule.cells)),
      state: onSteps(space.evaluate(fine.state)),
      adjoint: onSteps(space.evaluate(fine.adjoint)),
    };
    // The Hˢ norm needs one operator, so there the coarse state is interpolated on the fine mesh.
    const onFine = coarse.space.evaluate(coarse.state, coarse.space.placed(mesh.points, coarser.vertices));
    const { means, variances } = onSteps(fine.coordinates);
    const gap = plus(modes.forcing(space.mass(taken(onFine, coarse.steps, interior))), -1, means);
    const spread = variances.map(Math.sqrt);
    const energy = total([gap, spread].flatMap((part) => [...columnSquares(part, coarse.steps, modes.eigenvalues)]));
    return measured(coarse, reference, coarse.space.placed(space.points, coarser.points), space.weights, energy);
  });
}

/** @type {(values: Floats, steps: number, others: number) => Moments} Of stairs, over other steps. */
function regridded(values, steps, others) {
  const rows = values.length / steps;
  const [means, variances] = [0, 1].map(() => new Float64Array(rows * others));
  for (const isMean of [true, false]) {
    for (let k = 0; k < others; k++) {
      const [start, stop] = [(k * steps) / others, ((k + 1) * steps) / others];
      for (let own = Math.floor(start); own < stop; own++) {
        const share = (Math.min(own + 1, stop) - Math.max(own, start)) / (stop - start);
        for (let row = 0, at = k; row < rows; row++, at += others) {
          if (isMean) means[at] += share * values[row * steps + own];
          else variances[at] += share * (values[row * steps + own] - means[at]) ** 2;
        }
      }
    }
  }
  return { means, variances };
}

/**
 * @param {Solution} solution
 * @param {Record<"control" | "state" | "adjoint", Moments>} reference At the places, on the solution's steps.
 * @param {{cells: Int32Array, corners: Floats}} places
 * @param {Floats} weights
 * @param {number} energy The Hˢ error's square, summed over the steps.
 * @returns {Errors}
 */
function measured({ run, space, steps, control, state, adjoint }, reference, places, weights, energy) {
  /** @type {(moments: Moments, values: Floats) => Errors} */
  const split = (moments, values) => squaredParts(space, steps, moments, values, places.cells, weights);
  const parts = split(reference.control, taken(control, steps, places.cells));
  const squares = {
    ...parts,
    control: total(Object.values(parts)),
    state: total(Object.values(split(reference.state, space.evaluate(state, places)))),
    adjoint: total(Object.values(split(reference.adjoint, space.evaluate(adjoint, places)))),
    state_hs: energy,
  };
  const norms = Object.entries(squares).map(([name, square]) => {
    const norm = Math.sqrt((Math.max(square, 0) * run.T) / steps);
    return [name, norm < ROUNDING ? 0 : norm];
  });
  return Object.fromEntries(norms);
}

/** @type {(space: Space, steps: number, moments: Moments, values: Floats, cells: Int32Array, weights: Floats) => Errors} */
function squaredParts({ volumes, unknowns, dim }, steps, { means, variances }, values, cells, weights) {
  const [sums, squares] = [0, 1].map(() => new Float64Array(volumes.length * steps));
  const areas = new Float64Array(volumes.length);
  const parts = { steps: 0, boundary: 0, inner: 0, scheme: 0 };
  let varying = 0;
  for (let point = 0; point < cells.length; point++) {
    if (cells[point] < 0) continue;
    areas[cells[point]] += weights[point];
    for (let k = 0, at = point * steps, to = cells[point] * steps; k < steps; k++, at++, to++) {
      const gap = means[at] - values[at];
      sums[to] += weights[point] * gap;
      squares[to] += weights[point] * gap * gap;
      varying += weights[point] * variances[at];
    }
  }
  areas.forEach((area, cell) => {
    const kind = unknowns.subarray(cell * (dim + 1), (cell + 1) * (dim + 1)).includes(-1) ? "boundary" : "inner";
    for (let at = cell * steps; area && at < (cell + 1) * steps; at++) {
      parts.scheme += sums[at] ** 2 / area;
      parts[kind] += Math.max(squares[at] - sums[at] ** 2 / area, 0);
    }
  });
  return { ...parts, steps: varying };
}
