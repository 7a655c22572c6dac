// As views/wording.py and views/symbols.py: numbers and runs in words.

/** @import {Solution} from "../solver/solving.js" */
/** @import {Scenario} from "../state/types.js" */
import { partsOf } from "../solver/stored.js";
import { catalogue } from "../state/catalogue.js";
import { familyOf, stepCount } from "../state/reach.js";
import { textsOf } from "../state/spelling.js";

const LABEL_LETTERS = 18;

/** @type {(value: number, digits: number) => string} With an exponent of at least two digits. */
const exponential = (value, digits) => value.toExponential(digits - 1).replace(/(?<=e.)\d$/, "0$&");

/** @type {(value: number, digits?: number) => string} As Python's format "g" has it, with a true minus sign. */
export function figure(value, digits = 4) {
  if (!Number.isFinite(value)) return String(value).replace("Infinity", "∞").replace("-", "−");
  const power = Number(value.toExponential(digits - 1).split("e")[1]);
  const plain = power >= -4 && power < digits;
  const text = plain ? String(Number(value.toPrecision(digits))) : exponential(value, digits).replace(/\.?0*e/, "e");
  return text.replaceAll("-", "−");
}

/** @param {number} value */
export const slope = (value) => (Number(value.toFixed(2)) + 0).toFixed(2).replace("-", "−");

/** @param {number} whole `toLocaleString` would delay the first picture, because it must load its tables. */
const grouped = (whole) => String(whole).replace(/\B(?=(\d{3})+$)/g, ",");

/** @param {number} share */
const percent = (share) => `${(100 * share).toFixed(1)}%`;

/** @type {(run: Scenario, field: string) => string} */
function phrase(run, field) {
  const { symbols, titles } = catalogue.names;
  if (field === "problem" || field === "domain")
    return field === "domain" ? familyOf(run).domain : titles.problem[run.problem];
  const value = { steps: stepCount(run), strokes: run.strokes.length }[field] ?? Reflect.get(run, field);
  const text = typeof value === "number" ? figure(value, 10) : value || "none";
  return `${new Map(symbols).get(field)} = ${text.length <= LABEL_LETTERS ? text : `${text.slice(0, LABEL_LETTERS - 1)}…`}`;
}

/** @type {(runs: Scenario[]) => string[]} Short names that tell a pinned run from the current one. */
export function labels(runs) {
  if (runs.length === 1) return [""];
  const texts = textsOf(runs[0], runs[1]);
  const differing = catalogue.names.symbols.map(([field]) => field).filter((field) => field in texts);
  const names = runs.map((run) =>
    differing
      .slice(0, 2)
      .map((field) => phrase(run, field))
      .join(", "),
  );
  return names[0] !== names[1] ? names : ["pinned", "current"];
}

/** @type {(solution: Solution) => [string, string][]} */
export const facts = ({ cost, activeShare, space }) => [
  ["Cost J", figure(cost)],
  ["Active share", percent(activeShare)],
  ["Unknowns", grouped(space.size)],
];

/** @type {(solutions: Solution[]) => string[][]} */
export function results(solutions) {
  const names = ["Tracking cost ½‖ū\u00a0−\u00a0u_d‖²", "Control cost (μ/2)‖z̄‖²", "Cost J, their sum"];
  const costs = names.map((_, part) => solutions.map(({ parts, cost }) => parts[part] ?? cost));
  const rows = costs.map((values, part) => [names[part], ...values.map((value) => figure(value))]);
  const shares = ["Active overall", ...solutions.map(({ activeShare }) => percent(activeShare))];
  if (solutions.length === 1) return [...rows, shares];
  costs.forEach(([pinned, current], part) => rows[part].push(pinned ? change(100 * (current / pinned - 1)) : ""));
  return [["", ...labels(solutions.map(({ run }) => run)), "change"], ...rows, [...shares, ""]];
}

/** @param {number} rise In percent. */
function change(rise) {
  const size = Math.abs(rise) >= 10 ? grouped(Math.round(Math.abs(rise))) : figure(Math.abs(rise), 2);
  return Math.abs(rise) < 1e-4 ? "none" : `${rise > 0 ? "+" : "−"}${size}%`;
}

/** @type {(solution: Solution) => string} What must be said before anyone trusts this picture. */
export function warning({ run, steps, converged, residual }) {
  const stopped = `Not converged: the optimiser stopped at a residual of ${exponential(residual, 2)}.`;
  return [...(converged ? [] : [stopped]), ...partsOf(run).tables.cautions[steps]].join(" ");
}

/** @type {(run: Scenario) => [string, string][]} The problem's data, under two headings. */
export function data(run) {
  const family = familyOf(run);
  const [a, b] = [run.lower, run.upper].map((bound) =>
    typeof bound === "string" ? family.written[bound] : figure(bound),
  );
  const values = `${family.domain},  s = ${figure(run.s)},  μ = ${figure(run.mu)},  a = ${a},  b = ${b},  T = ${figure(run.T)}.`;
  return [
    [phrase(run, "problem"), family.data[run.strokes.length ? 1 : 0]],
    ["Ω and values", values],
  ];
}
