// Which runs the file can solve, and the nearest to one that it cannot.

/** @import {Family, Scenario} from "./types.js" */
import { catalogue } from "./catalogue.js";
import { quoted, same } from "../../../../views/web/base/checks.js";
import { FIELDS, scenarioOf } from "./spelling.js";

export const ELSEWHERE = "needs the full fracviz program";

/** @type {WeakMap<Family, Scenario>} */
const bases = new WeakMap();

/** @type {(family: Family) => Scenario} One of its members. */
export function baseOf(family) {
  const base = bases.get(family) ?? scenarioOf(family.texts);
  bases.set(family, base);
  return base;
}

/** @type {(run: Scenario, family: Family) => (keyof Scenario)[]} The fields that keep a run out of a family. */
export function misfits(run, family) {
  /** @param {keyof Scenario} name */
  const isFree = (name) =>
    ["s", "mu", "level"].includes(name) ||
    (["lower", "upper"].includes(name) && typeof run[name] === "number") ||
    (name === "strokes" && family.paintable);
  return FIELDS.filter((name) => !isFree(name) && !same(run[name], baseOf(family)[name]));
}

/** @type {(family: Family, run: Scenario) => boolean} */
const hasModes = (family, { level, s }) => Boolean(family.levels[level]?.includes(s));

/** @param {Scenario} run */
const familiesOf = (run) => catalogue.families.filter((family) => !misfits(run, family).length);

/** @type {(run: Scenario) => Family} */
export function familyOf(run) {
  const found = familiesOf(run);
  if (found.length) return found.find((family) => hasModes(family, run)) ?? found[0];
  const formula = [run.lower, run.upper].findLast((bound) => typeof bound === "string");
  if (formula === undefined) throw new RangeError(`This file holds no such problem; that ${ELSEWHERE}.`);
  throw new RangeError(`A bound must be a number here, not ${quoted(formula)}; a new formula ${ELSEWHERE}.`);
}

/** @type {(run: Scenario) => boolean} */
export const holds = (run) => familiesOf(run).some((family) => hasModes(family, run));

/** @type {(run: Scenario) => number[]} Those of its family, rising. */
export const ordersOf = (run) => [...new Set(Object.values(familyOf(run).levels).flat())].sort((a, b) => a - b);

/** @type {(run: Scenario) => number[]} Those of its family, at any s. */
export const levelsOf = (run) => Object.keys(familyOf(run).levels).map(Number);

/** @type {(values: number[], wanted: number) => number} */
export const nearestOf = (values, wanted) =>
  values.reduce((best, value) => (Math.abs(value - wanted) < Math.abs(best - wanted) ? value : best));

/** @type {(run: Scenario) => Scenario} With the nearest s that the file holds, and for that the nearest level. */
export function nearest(run) {
  if (holds(run)) return run;
  if (!levelsOf(run).length) {
    throw new RangeError(`This mesh is too large to solve here, so it was computed beforehand; a change ${ELSEWHERE}.`);
  }
  const s = nearestOf(ordersOf(run), run.s);
  const levels = levelsOf(run).filter((level) => holds({ ...run, s, level }));
  return { ...run, s, level: nearestOf(levels, run.level) };
}

/** @type {(runs: Scenario[]) => Scenario[]} Runs that are compared on one level stay on one. */
export function nearestTogether(runs) {
  const found = runs.map(nearest);
  const level = Math.min(...found.map((run) => run.level));
  const even = found.map((run) => ({ ...run, level }));
  return runs.every((run) => run.level === runs[0].level) && even.every(holds) ? even : found;
}

/** @type {(run: Scenario) => number} */
export const meshSize = (run) => familyOf(run).h / 2 ** run.level;

/** @type {(run: Scenario) => number} The theorem's, for the control. */
export const expectedRate = ({ s }) => Math.min(1, s + 0.5);

/** @type {(run: Scenario) => number} */
export const stepCount = (run) => run.steps || Math.ceil(run.T * meshSize(run) ** -expectedRate(run) - 1e-9) || 1;

/** @type {(run: Scenario) => boolean} */
export const onBall = ({ domain }) => domain === "disc" || domain === "interval";

/** @type {(run: Scenario) => boolean} */
export const hasExactSolution = (run) => onBall(run) && familyOf(run).manufactured;
