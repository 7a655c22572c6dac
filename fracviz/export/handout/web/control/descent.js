// As control/descent.py: one step of the projected gradient method.

/** @import {Floats} from "./arrays.js" */
/** @import {Reduced} from "./reduced.js" */
import { plus, times } from "./arrays.js";
import { clip, misfitOf } from "./reduced.js";

/** @type {(problem: Reduced, gradient: Floats, control: Floats) => Floats} Zero where a bound blocks the way down. */
export const freePart = ({ lower, upper }, gradient, control) =>
  gradient.map((slope, i) => ((slope > 0 ? control[i] <= lower[i] : control[i] >= upper[i]) ? 0 : slope));

/** @type {(problem: Reduced, control: Floats) => Floats} */
export function descend(problem, control) {
  const { heat, mu } = problem;
  const gradient = plus(heat.pullBack(misfitOf(problem, control)), mu, control);
  /** @param {Floats} direction */
  const bestLength = (direction) => {
    const state = heat.state(direction);
    const curvature = heat.stateProduct(state, state) + mu * heat.controlProduct(direction, direction);
    return curvature > 0 ? Math.max(-heat.controlProduct(gradient, direction), 0) / curvature : 0;
  };
  const length = bestLength(times(-1, freePart(problem, gradient, control)));
  const step = plus(clip(problem, plus(control, -length, gradient)), -1, control);
  return clip(problem, plus(control, Math.min(bestLength(step), 1), step));
}
