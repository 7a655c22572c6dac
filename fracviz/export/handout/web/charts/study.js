// A convergence study on the levels that the file holds: against the exact solution, or from each level to the next.

/** @import {Errors} from "../solver/errors.js" */
/** @import {Scenario} from "../state/types.js" */
import { difference, exactErrors } from "../solver/errors.js";
import { partsOf } from "../solver/stored.js";
import { solve } from "../solver/solving.js";
import { ELSEWHERE, expectedRate, familyOf, hasExactSolution, holds, levelsOf, meshSize } from "../state/reach.js";
import { last } from "../state/setting.js";
import { slope } from "../views/wording.js";

/**
 * @typedef {object} Study
 * @property {Scenario} run
 * @property {boolean} exact
 * @property {number[]} levels One that served only as the reference is not among them.
 * @property {number[]} sizes
 * @property {Errors[]} rows
 * @property {string[]} cautions
 */

/**
 * Work that pauses between solves, so that a newer request can replace it.
 * @template Result
 * @typedef {Generator<void, Result, void>} Work
 */

/** @type {Record<string, string>} Of the control's error. */
export const PARTS = {
  steps: "the time steps",
  boundary: "the boundary cells",
  inner: "the inner cells",
  scheme: "the heat solver",
};
export const COARSE = "On coarse meshes, the slope can differ from the theory.";
const NEAR = 0.1; // A slope this close to theory's needs no excuse.

/** @type {(run: Scenario) => Scenario[]} Its time steps are tied to h. */
export const studyRuns = (run) =>
  levelsOf(run)
    .map((level) => ({ ...run, level, steps: null }))
    .filter(holds);

/**
 * @param {Scenario} run
 * @param {number} most Of the finest levels.
 * @returns {Work<Study>}
 */
export function* study(run, most = Infinity) {
  const [runs, exact] = [studyRuns(run), hasExactSolution(run)];
  if (runs.length < (exact ? 1 : 2)) {
    throw new RangeError(`There is no exact solution, and at this s the file has no second level to compare with.`);
  }
  const [solutions, rows] = [/** @type {ReturnType<typeof solve>[]} */ ([]), /** @type {Errors[]} */ ([])];
  for (const each of runs.slice(-most - Number(!exact))) {
    const [coarser, solution] = [solutions.at(-1), solve(each)];
    solutions.push(solution);
    yield;
    if (exact || coarser) rows.push(coarser && !exact ? difference(coarser, solution) : exactErrors(solution));
    yield;
  }
  const measured = solutions.slice(0, rows.length);
  const cautions = [];
  if (solutions.some(({ converged }) => !converged))
    cautions.push("A solve did not converge, so these errors are unreliable.");
  const coarser = measured.at(-2);
  if (coarser && partsOf(coarser.run).tables.cautions[coarser.steps].length) {
    cautions.push(`Level ${coarser.run.level} does not resolve the data, so the slopes are unreliable.`);
  }
  const [levels, sizes] = [measured.map((each) => each.run.level), measured.map((each) => meshSize(each.run))];
  return { run, exact, levels, sizes, rows, cautions };
}

/** @type {(study: Study, norm: string, place?: number) => number} Up to a level, by default the last; NaN beside a zero. */
export function rate({ rows, sizes }, norm, place = rows.length - 1) {
  const [before, after] = [rows[place - 1]?.[norm], rows[place][norm]];
  return before && after ? Math.log(after / before) / Math.log(sizes[place] / sizes[place - 1]) : NaN;
}

/** @type {(study: Study, norm: string) => number | null} Theory's slope, where the theorem holds. */
export function expected({ run }, norm) {
  if (familyOf(run).notCovered) return null;
  return norm === "state_hs" ? (run.s === 1 ? 1 : 0.5) : expectedRate(run);
}

/** @type {(study: Study) => string} What is measured against what. */
function basis({ exact, levels, rows }) {
  const compared = `Each level is compared with the ${exact ? "exact solution" : "next finer level"}.`;
  if (levels.length < 2 || !rows.some(({ state }) => state)) return compared;
  return `${compared} The slopes use levels ${levels.slice(-2).join(" and ")}.`;
}

/** @type {(study: Study, norms: string[]) => string[]} A short card shows only the first of them. */
export function sentences(found, norms) {
  const [{ run, levels, rows, cautions }, { notCovered }] = [found, familyOf(found.run)];
  const astray = norms.filter((norm) => Math.abs(rate(found, norm) - (expected(found, norm) ?? NaN)) > NEAR);
  const beating = astray.filter((norm) => ["state", "adjoint"].includes(norm) && run.s >= 0.5 && rate(found, norm) > 1);
  const coarse = astray.length > beating.length;
  const said = [...cautions, ...(coarse ? [COARSE] : []), basis(found)];
  if (notCovered) said.push(`The theorem does not cover ${notCovered}.`);
  // Distances between coarse levels point to other causes than the true errors do.
  if (astray.includes("control") && found.exact) said.push(`In the control's error, ${pullingPart(found)}.`);
  if (coarse) said.push(`Going beyond level ${last(studyRuns(run)).level} ${ELSEWHERE}.`);
  if (beating.length)
    said.push(`For s ≥ ½, ${beating.map((norm) => `the ${norm}'s error`).join(" and ")} in L² can fall faster than predicted.`);
  const omissions = [];
  for (const norm of norms) {
    const zero = levels.filter((_, place) => !rows[place][norm]);
    const where = zero.length < levels.length ? ` at level ${zero.join(", ")}` : "";
    const error = norm === "state_hs" ? "state's error in Hˢ" : `${norm}'s error`;
    if (zero.length) omissions.push(`The ${error} is zero${where}, so it is not plotted.`);
    if (zero.length && norm === "control") omissions.push("This happens if the control is constant, for example at a bound everywhere.");
  }
  said.splice(cautions.length, 0, ...omissions);
  return run.steps === null ? said : [...said, "This chart chooses its own time steps for each mesh."];
}

/** @param {Study} found As in study/diagnosis.py, the part that pulls the error's slope furthest from theory's. */
function pullingPart(found) {
  const [[coarse, fine], wanted] = [found.rows.slice(-2), expectedRate(found.run)];
  const side = Math.sign(rate(found, "control") - wanted);
  /** @param {string} part */
  const pull = (part) => side * (coarse[part] ** 2 - 4 ** wanted * fine[part] ** 2);
  const part = Object.keys(PARTS).reduce((most, each) => (pull(each) > pull(most) ? each : most));
  const [share, measured] = [Math.round(100 * (fine[part] / fine.control) ** 2), rate(found, part)];
  return `${share}% comes from ${PARTS[part]}${Number.isNaN(measured) ? "" : `, with slope ${slope(measured)}`}`;
}
