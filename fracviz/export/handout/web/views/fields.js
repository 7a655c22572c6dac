// As views/fields.py: the fields that can be animated, by name.

/** @import {Pair} from "../../../../views/web/model/types.js" */
/** @import {Outcome, Solution} from "../solver/solving.js" */
/** @import {Attempt} from "../state/types.js" */
import { clamp, spanOf } from "../../../../views/web/base/numbers.js";
import { asRows, filled, plus, total } from "../control/arrays.js";
import { atTimes, drawnTarget } from "../solver/data.js";
import { summed, taken, waveAt } from "../solver/exact.js";
import { played } from "../solver/game.js";
import { partsOf } from "../solver/stored.js";
import { spreading } from "../solver/spreading.js";
import { ELSEWHERE, hasExactSolution, onBall } from "../state/reach.js";
import { overshoot } from "./overshoot.js";
import { figure } from "./wording.js";

/** @typedef {{attempt: Attempt, start: Pair | null}} Play */
/** @typedef {typeof PLAIN & {values: Float32Array}} Animated */

const PLAIN = {
  ...{ on: "vertices", role: "", scale: "", caption: "", zoom: 1, span: [0, 0], ceiling: Infinity, decades: 0 },
  overshoot: /** @type {Int8Array | null} */ (null),
};

/** This run has no such fields; the message says why. */
export class Unavailable extends RangeError {}

/** @type {(outcome: Outcome) => Record<"state" | "adjoint" | "control", Float32Array>} With a row for each time. */
export const rowsOf = ({ space, steps, initial, state, adjoint, control }) => ({
  state: space.onVertices(initial, state),
  adjoint: space.onVertices(adjoint, new Float64Array(space.size)),
  control: asRows(control, steps),
});

/** @param {Solution} optimum About the size of its control. */
export const reach = ({ control }) => Number(Math.max(...spanOf(control).map(Math.abs)).toPrecision(1)) || 1;

/**
 * A very coarse mesh has fewer eigenfunctions, and those are left out.
 * @param {string[]} names
 * @param {Solution} solution
 * @param {ReturnType<typeof rowsOf>} rows
 * @param {Play} play
 * @returns {Map<string, Animated>}
 */
export function fieldsNamed(names, solution, rows, play) {
  const { run, space, problem } = solution;
  /** @type {(values: Float32Array, scale?: string) => Partial<Animated>} */
  const computed = (values, scale = "") => ({ values, scale, overshoot: overshoot(space, values) });
  /** @param {Float32Array} other */
  const stateLess = (other) => rows.state.map((value, i) => value - other[i]);
  const target = () =>
    drawnTarget(run) ?? unavailable("The target is not finite at every vertex, so it cannot be drawn.");
  const free = () =>
    space.onVertices(solution.initial, solution.modes.nodal(plus(problem.freeMisfit, 1, problem.target)));
  const own = () => rowsOf(played(solution, play.attempt));
  /** @type {Record<string, () => Partial<Animated> | undefined>} */
  const makers = {
    state: () => computed(rows.state, "state"),
    control: () => ({ values: rows.control, on: "cells", role: "control", scale: "control" }),
    adjoint: () => computed(rows.adjoint),
    target: () => ({ values: target(), role: "target", scale: "state" }),
    misfit: () => ({ values: stateLess(target()), scale: "state" }),
    uncontrolled: () => computed(free(), "state"),
    added: () => ({ values: stateLess(free()) }),
    faint: () => ({ values: rows.state, zoom: 40 }),
    "state-error": () => ({ values: stateError(solution, "state", rows.state) }),
    "adjoint-error": () => ({ values: stateError(solution, "adjoint", rows.adjoint) }),
    "control-error": () => ({ values: controlError(solution), on: "cells" }),
    attempt: () => ({
      values: own().control,
      on: "cells",
      scale: "control",
      span: [-reach(solution), reach(solution)],
    }),
    "attempt-state": () => ({ ...computed(own().state, "state"), span: spanOf(drawnTarget(run) ?? []) }),
    "attempt-adjoint": () => computed(own().adjoint),
    hint: () => ({
      values: asRows(played(solution, play.attempt).gradient, solution.steps),
      on: "cells",
      caption: "blue: heating lowers J",
    }),
    density: () => density(solution, play.start),
  };
  const found = names.flatMap((name) => {
    const field = name.startsWith("mode-") ? eigenfunction(solution, Number(name.slice(5)) - 1) : makers[name]();
    return field ? [/** @type {[string, Animated]} */ ([name, { ...PLAIN, ...field }])] : [];
  });
  return new Map(found);
}

/** @type {(reason: string) => never} */
function unavailable(reason) {
  throw new Unavailable(reason);
}

/** @param {Solution} solution */
function exactOf({ run }) {
  if (!onBall(run)) unavailable("There is no exact solution on this domain, so there is no error to show.");
  const exact = hasExactSolution(run) && partsOf(run).exact;
  return exact || unavailable(`This problem has no exact solution, and its error ${ELSEWHERE}. Problem I has one.`);
}

/** @type {(solution: Solution, name: "state" | "adjoint", rows: Float32Array) => Float32Array} */
function stateError(solution, name, rows) {
  const { run, space, steps } = solution;
  const values = summed(exactOf(solution)[name], space.stored.mesh.points, space.dim, atTimes(run, steps + 1));
  const exact = space.onVertices(taken(values, steps + 1, space.stored.interior));
  return rows.map((value, i) => value - exact[i]);
}

/** @param {Solution} solution At the middle of each cell and step. */
function controlError(solution) {
  const { run, space, steps, control } = solution;
  const adjoint = summed(exactOf(solution).adjoint, space.coordinates(space.centres), space.dim, (wave) =>
    filled(steps, (k) => waveAt(wave, ((k + 0.5) * run.T) / steps)),
  );
  return asRows(
    control.map((value, i) => value - clamp(adjoint[i] / -run.mu, Number(run.lower), Number(run.upper))),
    steps,
  );
}

/** @type {(solution: Solution, place: number) => Partial<Animated> | undefined} A repeated eigenvalue counts once. */
function eigenfunction({ space, modes }, place) {
  const { eigenvalues } = modes;
  const order = [...eigenvalues.keys()].sort((i, j) => eigenvalues[i] - eigenvalues[j]);
  const mode = order.filter((i, at) => !at || Math.log(eigenvalues[i] / eigenvalues[order[at - 1]]) > 1e-9)[place];
  if (mode === undefined) return undefined;
  const values = space.onVertices(modes.nodal(filled(space.size, (i) => Number(i === mode))));
  const { dim, points } = space.mesh;
  // A lopsided weight fixes the sign, so that the picture does not flip as s moves.
  const lean = total(
    values.map((value, i) => value * Math.exp(3 * points[i * dim] + (dim - 1) * 1.3 * points[i * dim + dim - 1])),
  );
  const peak = Math.max(...spanOf(values).map(Math.abs)) * (lean < 0 ? -1 : 1);
  return { values: values.map((value) => value / peak), caption: `λ = ${figure(eigenvalues[mode])}` };
}

/** @type {(solution: Solution, start: Pair | null) => Partial<Animated>} */
function density(solution, start) {
  const [{ run, space }, spread] = [solution, spreading(solution, start)];
  const plane = space.dim === 2;
  const place = spread.start
    ?.slice(0, space.dim)
    .map((x) => figure(x + 0, 3))
    .join(", ");
  const origin = place ? (plane ? `(${place})` : `x = ${place}`) : spread.whole ? "u₀" : "max(u₀, 0)";
  const hasSource = run.problem === "custom" ? run.source : run.problem !== "rotating";
  const evenly = spread.heat / total(space.volumes);
  return {
    values: spread.density,
    caption: `starts from ${origin}${hasSource ? ", f = 0" : ""}${plane ? "; log scale" : ""}`,
    ceiling: plane ? Number((3 * evenly).toPrecision(1)) : spread.start ? 8 * evenly : Infinity,
    decades: plane ? 2 : 0,
  };
}
