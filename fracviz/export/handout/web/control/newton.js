// As control/newton.py, which explains it: semismooth Newton on the dual problem, with a line search.
// It leaves out what saves time there: the approach by conjugate gradients, and the rough sweeps.

/** @import {Floats} from "./arrays.js" */
/** @import {Reduced} from "./reduced.js" */
import { plus, times } from "./arrays.js";
import { clip, misfitOf } from "./reduced.js";

export const LIMITS = { iterations: 200, cgSteps: 1000 };

/**
 * @param {Reduced} problem
 * @param {Floats} [guess] The misfit of a nearby problem on the same modes and steps.
 */
export function newton(problem, guess) {
  const { heat, mu, freeMisfit } = problem;
  /** @param {Floats} state */
  const norm = (state) => Math.sqrt(heat.stateProduct(state, state));
  // The modes have seven digits. The control inherits the residual over μ, so cheap control needs more.
  const tolerance = Math.max(1e-9, Math.min(1e-6, 1e-5 * mu));
  const y = guess && norm(freeMisfit) ? guess.slice() : new Float64Array(freeMisfit.length);
  const unclipped = times(-1 / mu, heat.pullBack(y));
  for (let iteration = 0; ; iteration++) {
    const control = clip(problem, unclipped);
    const misfit = misfitOf(problem, control);
    const F = plus(y, -1, misfit);
    const residual = norm(F) / Math.max(norm(y), norm(misfit), 1e-3 * norm(freeMisfit), 1e-300);
    const converged = residual <= tolerance;
    if (converged || iteration >= LIMITS.iterations || !Number.isFinite(residual)) {
      return { control, misfit, adjoint: heat.adjoint(y), residual, converged };
    }
    const reduction = Math.max(Math.min(0.1, Math.sqrt(residual)), (0.5 * tolerance) / residual);
    const [direction, change] = newtonDirection(problem, unclipped, F, reduction);
    const length = lineSearch(problem, unclipped, control, F, direction, change);
    plus(y, length, direction, y);
    plus(unclipped, length, change, unclipped);
  }
}

/**
 * Solve (I + S χ Sᵀ/μ) d = −F by conjugate gradients. Gives d, and the change of the unclipped control.
 * @type {(problem: Reduced, unclipped: Floats, F: Floats, reduction: number) => [Floats, Floats]}
 */
function newtonDirection({ heat, mu, lower, upper }, unclipped, F, reduction) {
  const [direction, change] = [new Float64Array(F.length), new Float64Array(unclipped.length)];
  const [residual, search] = [times(-1, F), times(-1, F)];
  const free = new Float64Array(unclipped.length);
  let squared = heat.stateProduct(residual, residual);
  const goal = reduction ** 2 * squared;
  for (let step = 0; squared > goal && step < LIMITS.cgSteps; step++) {
    const pulled = heat.pullBack(search);
    for (let i = 0; i < free.length; i++) free[i] = unclipped[i] > lower[i] && unclipped[i] < upper[i] ? pulled[i] : 0;
    const image = plus(search, 1 / mu, heat.state(free));
    const length = squared / heat.stateProduct(search, image);
    plus(direction, length, search, direction);
    plus(change, -length / mu, pulled, change);
    plus(residual, -length, image, residual);
    const previous = squared;
    squared = heat.stateProduct(residual, residual);
    plus(residual, squared / previous, search, search);
  }
  return [direction, change];
}

/**
 * A length at which the dual function's slope, which rises, is nearly zero.
 * @type {(problem: Reduced, unclipped: Floats, control: Floats, F: Floats, direction: Floats, change: Floats) => number}
 */
function lineSearch(problem, unclipped, control, F, direction, change) {
  const { heat, mu } = problem;
  const [start, curvature] = [heat.stateProduct(F, direction), heat.stateProduct(direction, direction)];
  let [low, high, length] = [0, -start / curvature, 1];
  for (let count = 0; count < 50; count++) {
    const moved = clip(problem, plus(unclipped, length, change));
    const slope = start + length * curvature + mu * heat.controlProduct(plus(moved, -1, control, moved), change);
    if (Math.abs(slope) <= 0.1 * Math.abs(start)) break;
    [low, high] = slope < 0 ? [length, high] : [low, length];
    length = Math.min((low + high) / 2, 2 * length);
  }
  return length;
}
