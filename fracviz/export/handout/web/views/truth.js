// As views/truth.py, for manufactured problems: the true J, and the exact control along any cut.

/** @import {Projection, Truths} from "../../../../views/web/model/types.js" */
/** @import {Scenario} from "../state/types.js" */
import { filled } from "../control/arrays.js";
import { controlMoments, shapeAt, waveAt } from "../solver/exact.js";
import { partsOf } from "../solver/stored.js";
import { onBall } from "../state/reach.js";
import { textsOf } from "../state/spelling.js";
import { figure } from "./wording.js";

const RADII = filled(161, (i) => Math.sin((Math.PI / 2) * (i / 160))); // Dense where z̄ is steep.

/** @type {(run: Scenario) => string | null} */
export const truthKey = (run) => (onBall(run) ? JSON.stringify(textsOf(run)) : null);

/** @type {(runs: Scenario[]) => Truths} Finding any other problem's takes the served page. */
export function truths(runs) {
  const found = runs.filter(onBall).map((run) => {
    const { exact, ball, space } = partsOf(run);
    if (!exact) return [truthKey(run), { cost: "unknown" }];
    const [{ wave, shape }] = exact.adjoint;
    const { means, variances } = controlMoments(wave, shapeAt(shape, ball.points, space.dim), run, 1);
    const square = ball.weights.reduce((sum, weight, i) => sum + weight * (means[i] ** 2 + variances[i]), 0);
    return [truthKey(run), { cost: figure(exact.tracking + (run.mu / 2) * run.T * square) }];
  });
  return Object.fromEntries(found);
}

/** @type {(run: Scenario) => Projection["exact"]} */
export function knownControl(run) {
  const { exact } = partsOf(run);
  if (!exact || !onBall(run)) return null;
  const [[{ wave, shape }], count] = [exact.adjoint, Math.ceil(64 * run.T)];
  return {
    name: "exact z̄",
    radii: RADII,
    unclipped: {
      ranks: [1, 1, 1],
      core: [1],
      angles: filled(shape.ell ? 360 : 1, (degrees) => Math.cos((shape.ell * degrees * Math.PI) / 180)),
      radii: shapeAt(shape, RADII, 1),
      times: filled(count + 1, (i) => waveAt(wave, (i * run.T) / count) / -run.mu),
    },
    bounds: [run.lower, run.upper].map((bound) => (Number.isFinite(bound) ? Number(bound) : null)),
  };
}
