// As solver/solving.py: a scenario in, a solution out. Its arrays have one column for each step.

/** @import {Floats} from "../control/arrays.js" */
/** @import {Scenario} from "../state/types.js" */
import { columnSquares, plus, total } from "../control/arrays.js";
import { newton } from "../control/newton.js";
import { textsOf } from "../state/spelling.js";
import { dataKey, problemOf } from "./data.js";
import { cached, keep, peek } from "./stored.js";

/** @typedef {ReturnType<typeof problemOf>} Problem */
/** @typedef {ReturnType<typeof outcomeOf>} Outcome */
/** @typedef {ReturnType<typeof solve>} Solution */

/**
 * What a control does, and costs.
 * @param {Problem} problem
 * @param {{control: Floats, misfit: Floats, adjoint: Floats}} found
 */
export function outcomeOf({ heat, mu, steps, initial, target, unreached }, { control, misfit, adjoint }) {
  const { space, modes, tau } = heat;
  const coordinates = plus(misfit, 1, target);
  // The part of u_d that no linear element reaches adds a constant.
  const tracking = columnSquares(misfit, steps).map((square, k) => (square + unreached[k]) / 2);
  const effort = columnSquares(control, steps, space.volumes).map((square) => (mu * square) / 2);
  const parts = [tau * total(tracking), tau * total(effort)];
  const states = { coordinates, initial: modes.nodal(initial), state: modes.nodal(coordinates), adjoint };
  return { space, modes, steps, control, ...states, tracking, effort, parts, cost: total(parts) };
}

/** @param {Scenario} run One that the file holds. */
export function solve(run) {
  return cached(["solution", textsOf(run)], () => {
    const [problem, guess] = [problemOf(run), ["guess", dataKey(run)]];
    const optimum = newton(problem, peek(guess));
    if (optimum.converged) keep(guess, optimum.misfit);
    const { converged, residual } = optimum;
    return { run, problem, converged, residual, ...outcomeOf(problem, optimum), ...activeSet(problem, optimum) };
  });
}

/**
 * (K, C) −1 at the lower bound and +1 at the upper, and each side's share of the domain on each step.
 * As in views/active_set.py, a cell where a = b is not active.
 * @param {Problem} problem
 * @param {{control: Floats}} optimum
 */
function activeSet({ heat: { space }, steps, lower, upper }, { control }) {
  const { volumes } = space;
  const [active, measure] = [new Int8Array(control.length), total(volumes)];
  const shares = [new Float64Array(steps), new Float64Array(steps)];
  for (let cell = 0, at = 0; cell < volumes.length; cell++) {
    for (let k = 0; k < steps; k++, at++) {
      if (lower[at] === upper[at]) continue;
      const [low, high] = [control[at] <= lower[at], control[at] >= upper[at]];
      active[k * volumes.length + cell] = high ? 1 : low ? -1 : 0;
      if (low || high) shares[Number(high)][k] += volumes[cell] / measure;
    }
  }
  return { active, shares, activeShare: total(shares.map(total)) / steps };
}
