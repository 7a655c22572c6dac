// As solver/game.py: play out an attempt, and score it between doing nothing and the optimum.

/** @import {Floats} from "../control/arrays.js" */
/** @import {Attempt} from "../state/types.js" */
/** @import {Outcome, Solution} from "./solving.js" */
import { addOuter, filled, plus } from "../control/arrays.js";
import { descend } from "../control/descent.js";
import { clip, misfitOf } from "../control/reduced.js";
import { catalogue } from "../state/catalogue.js";
import { NO_ATTEMPT, textsOf } from "../state/spelling.js";
import { cached, expanded, partsOf, peek } from "./stored.js";
import { cover } from "./paint.js";
import { outcomeOf } from "./solving.js";

const SAME_COST = 1e-12; // Relative.

/** @type {(optimum: Solution, attempt?: Attempt) => Outcome & {gradient: Floats}} */
export function played({ run, problem, space, steps }, { formula, moves } = NO_ATTEMPT) {
  /** @param {number} count */
  const key = (count) => ["attempt", textsOf(run), formula, moves.slice(0, count)];
  return cached(key(moves.length), () => {
    const done = moves.findLastIndex((_, count) => peek(key(count)));
    const start = () => (formula ? expanded(partsOf(run).tables.attempts[formula], steps) : problem.lower.map(() => 0));
    let control = clip(problem, done < 0 ? start() : peek(key(done)).control);
    for (const move of moves.slice(Math.max(done, 0))) {
      if (move === "improve") {
        control = descend(problem, control);
        continue;
      }
      /** @param {number} step It belongs to the stretch that holds its middle. */
      const stretchOf = (step) => Math.floor((catalogue.names.most.stretches * (2 * step + 1)) / (2 * steps)) + 1;
      const amounts = filled(steps, (step) =>
        !move.stretch || stretchOf(step) === move.stretch ? move.stroke.value : 0,
      );
      control = clip(
        problem,
        addOuter(control, cover(move.stroke, space.coordinates(space.centres), space.dim), amounts),
      );
    }
    const misfit = misfitOf(problem, control);
    const adjoint = problem.heat.adjoint(misfit);
    return {
      ...outcomeOf(problem, { control, misfit, adjoint }),
      gradient: plus(space.cellMeans(adjoint), run.mu, control),
    };
  });
}

/** @param {Solution} optimum How much less it costs than the admissible control nearest zero. */
export function roomToGain(optimum) {
  const idle = played(optimum).cost;
  return idle - optimum.cost > SAME_COST * idle ? idle - optimum.cost : 0;
}

/** @type {(optimum: Solution, cost: number) => number} */
export function score(optimum, cost) {
  const room = roomToGain(optimum);
  if (room) return 100 * (1 - (cost - optimum.cost) / room);
  return cost <= optimum.cost * (1 + 2 * SAME_COST) ? 100 : -Infinity;
}
