// As solver/spreading.py: the heat equation with no source and no control, which gives the walkers' density.

/** @import {Pair} from "../../../../views/web/model/types.js" */
/** @import {Floats} from "../control/arrays.js" */
/** @import {Space} from "../control/space.js" */
/** @import {Solution} from "./solving.js" */
import { spanOf } from "../../../../views/web/base/numbers.js";
import { locate } from "../../../../views/web/model/point.js";
import { dot, filled, total } from "../control/arrays.js";
import { dataKey, initialValues } from "./data.js";
import { cached } from "./stored.js";

const [LEAST_FRAMES, STEPS_PER_TIME, MOST_VALUES, BLURS] = [64, 256, 4e6, 4];

/**
 * From a unit of heat at `start`, if that is in the domain; else from u₀, or else from deep inside.
 * @param {Solution} solution
 * @param {Pair | null} start
 */
export function spreading(solution, start) {
  const { run, space } = solution;
  return cached(["spreading", dataKey(run), start], () => {
    const values = initialValues(run);
    const warm = values.map((value) => Math.max(value, 0));
    const [whole, shares] = [dot(space.weights, warm), new Float32Array(space.volumes.length)];
    warm.forEach((value, point) => (shares[space.rule.cells[point]] += (space.weights[point] * value) / (whole || 1)));
    const point = start && locate(space.mesh, start) ? start : whole ? null : space.stored.deepest;
    const density = evolved(solution, point ? space.mass(spot(space, point)) : space.load(warm));
    const [heat, [least, most], integrals] = [point ? 1 : whole, spanOf(values), hatIntegrals(space)];
    const content = new Float32Array(density.length / space.size);
    density.forEach(
      (value, at) => (content[at % content.length] += (value * integrals[Math.floor(at / content.length)]) / heat),
    );
    return {
      start: point,
      shares,
      heat,
      content,
      density: space.onVertices(density),
      whole: !point && least >= -1e-9 * most,
    };
  });
}

/** @param {Solution} solution The heat content for a start in each vertex's hat function. */
export function survival(solution) {
  const { run, space } = solution;
  return cached(["survival", dataKey(run)], () => {
    const integrals = hatIntegrals(space);
    const loads = space.mass(evolved(solution, integrals));
    return space.onVertices(loads.map((load, at) => load / integrals[Math.floor((at * space.size) / loads.length)]));
  });
}

/** @param {Space} space */
const hatIntegrals = (space) => space.cellLoads(space.volumes.map(() => 1));

/** @type {(solution: Solution, loads: Floats) => Floats} (N, frames + 1) nodal values. */
function evolved({ run, modes, steps }, loads) {
  const frames = Math.max(steps, LEAST_FRAMES);
  const each = Math.ceil(Math.min(STEPS_PER_TIME * Math.max(run.T, 1), MOST_VALUES / loads.length) / frames);
  const decays = modes.eigenvalues.map((value) => (1 + (value * run.T) / (frames * each)) ** -each);
  const initial = modes.forcing(loads);
  return modes.nodal(
    filled(loads.length * (frames + 1), (at) => {
      const mode = Math.floor(at / (frames + 1));
      return initial[mode] * decays[mode] ** (at % (frames + 1));
    }),
  );
}

/** @type {(space: Space, point: Pair) => Floats} (N,) a bump of integral one. */
function spot(space, point) {
  const [{ dim, mesh, numbers }, { interior }] = [space, space.stored];
  /** @type {Floats} */
  let amounts = new Float64Array(space.size);
  const { vertices = [], weights = [] } = locate(mesh, point) ?? {};
  vertices.forEach(
    (vertex, corner) => numbers[vertex] >= 0 && (amounts[numbers[vertex]] = Math.max(weights[corner], 0)),
  );
  if (!total(amounts)) {
    const gaps = Array.from(interior, (vertex) =>
      Math.hypot(...mesh.points.slice(vertex * dim, (vertex + 1) * dim).map((x, axis) => x - point[axis])),
    );
    amounts[gaps.indexOf(Math.min(...gaps))] = 1;
  }
  const sums = space.mass(amounts.map(() => 1));
  for (let blur = 0; blur < BLURS; blur++) amounts = space.mass(amounts.map((amount, i) => amount / sums[i]));
  const [sum, integrals] = [total(amounts), hatIntegrals(space)];
  return amounts.map((amount, i) => amount / sum / integrals[i]);
}
