// As control/heat.py and control/reduced.py: minimise ½‖Sz + r‖² + (μ/2)‖z‖² over a ≤ z ≤ b.
// States are (N, K) amplitudes of the modes, and controls are (C, K) cell values.

/** @import {Floats} from "./arrays.js" */
/** @import {Modes} from "./modes.js" */
/** @import {Space} from "./space.js" */
import { dot, plus } from "./arrays.js";

/** @typedef {{heat: Heat, freeMisfit: Floats, mu: number, lower: Floats, upper: Floats}} Reduced */

export class Heat {
  /**
   * @param {Space} space
   * @param {Modes} modes
   * @param {number} tau
   */
  constructor(space, modes, tau) {
    this.space = space;
    this.modes = modes;
    this.tau = tau;
  }

  /** @param {Floats} control S z. */
  state(control) {
    return this.modes.march(this.modes.forcing(this.space.cellLoads(control)), this.tau, false);
  }

  /** @type {(initial: Floats, source: Floats) => Floats} The state without control, from two forcings. */
  freeState(initial, source) {
    const [forcing, steps] = [source.slice(), source.length / initial.length];
    initial.forEach((amplitude, mode) => (forcing[mode * steps] += amplitude / this.tau));
    return this.modes.march(forcing, this.tau, false);
  }

  /** @param {Floats} misfit Gives nodal values. */
  adjoint(misfit) {
    return this.modes.nodal(this.modes.march(misfit, this.tau, true));
  }

  /** @param {Floats} misfit S* y. */
  pullBack(misfit) {
    return this.space.cellMeans(this.adjoint(misfit));
  }

  /** @type {(u: Floats, v: Floats) => number} */
  stateProduct(u, v) {
    return this.tau * dot(u, v);
  }

  /** @type {(z: Floats, w: Floats) => number} */
  controlProduct(z, w) {
    const { volumes } = this.space;
    const steps = z.length / volumes.length;
    let sum = 0;
    for (let cell = 0, at = 0; cell < volumes.length; cell++) {
      for (let k = 0; k < steps; k++, at++) sum += volumes[cell] * z[at] * w[at];
    }
    return this.tau * sum;
  }
}

/** @type {(problem: Reduced, control: Floats) => Floats} */
export function clip({ lower, upper }, control) {
  const result = new Float64Array(control.length);
  for (let i = 0; i < control.length; i++) {
    const value = control[i] < lower[i] ? lower[i] : control[i];
    result[i] = value > upper[i] ? upper[i] : value;
  }
  return result;
}

/** @type {(problem: Reduced, control: Floats) => Floats} U − u_d. */
export const misfitOf = ({ heat, freeMisfit }, control) => plus(freeMisfit, 1, heat.state(control));
