// As forms/spelling.py and forms/attempts.py: scenarios and attempts as the texts of a link.

/** @import {Pair} from "../../../../views/web/model/types.js" */
/** @import {Stroke} from "../../../../views/web/tools/strokes.js" */
/** @import {Attempt, Scenario, Texts} from "./types.js" */
import { catalogue } from "./catalogue.js";
import { choice, number, parsed, quoted } from "../../../../views/web/base/checks.js";

/** @type {Scenario} */
export const PLAIN = {
  ...{
    problem: "I",
    s: 0.75,
    mu: 0.1,
    lower: -0.5,
    upper: 0.5,
    level: 4,
    steps: null,
    T: 1,
    domain: "disc",
    grading: 1,
  },
  ...{ u_mode: "", v_mode: "", target: "", source: "", initial: "", strokes: [] },
};
export const FIELDS = /** @type {(keyof Scenario)[]} */ (Object.keys(PLAIN));
/** @type {Attempt} */
export const NO_ATTEMPT = { formula: "", moves: [] };

const LARGEST = 1e12;
/** @type {Record<string, number[]>} */
const RANGES = { s: [0.01, 1], mu: [1e-8, 1e8], level: [0, 12], steps: [1, 100_000], T: [1e-3, 100], grading: [1, 2] };

/** @type {(name: string, text: string, range?: number[]) => any} A field's value. */
export function readValue(name, text, range = RANGES[name]) {
  if (name === "problem") {
    const held = new Set(catalogue.families.map(({ texts }) => texts.problem ?? PLAIN.problem));
    return choice(
      name,
      text,
      Object.keys(catalogue.names.titles.problem).filter((each) => held.has(each)),
    );
  }
  if (name === "strokes") return checkedStrokes(items(text).map((item) => readStroke(name, item)));
  if (name === "steps" && /^\s*(auto|none)?\s*$/i.test(text)) return null;
  if (name in RANGES) return number(name, text, range, name === "level" || name === "steps");
  if (name !== "lower" && name !== "upper") return name === "domain" ? text.trim().toLowerCase() : text.trim();
  const value = parsed(text);
  if (Number.isNaN(value) && /[a-zθπ]/i.test(text)) return text.trim();
  return value === (name === "lower" ? -Infinity : Infinity) ? value : number(name, text, [-LARGEST, LARGEST]);
}

/** @type {(value: unknown) => string} */
export function writeValue(value) {
  if (Array.isArray(value)) return value.map(writeStroke).join("~");
  return typeof value === "number" ? String(value).replace("Infinity", "inf") : String(value ?? "auto");
}

/** @type {(texts: Texts) => Scenario} */
export function scenarioOf(texts) {
  const values = Object.entries(texts).map(([name, text]) => [name, readValue(name, text)]);
  return { ...PLAIN, ...Object.fromEntries(values) };
}

/** @type {(run: Scenario, base?: Scenario) => Texts} Where it differs from the base. */
export function textsOf(run, base = PLAIN) {
  const differing = FIELDS.filter((name) => writeValue(run[name]) !== writeValue(base[name]));
  return Object.fromEntries(differing.map((name) => [name, writeValue(run[name])]));
}

/** @type {(strokes: Stroke[]) => Stroke[]} */
export function checkedStrokes(strokes) {
  const { most } = catalogue.names;
  if (strokes.length <= most.strokes && strokes.flatMap(({ path }) => path).length <= most.points) return strokes;
  throw new RangeError(`at most ${most.strokes} strokes with ${most.points} points in total are allowed; remove some`);
}

/** @type {(attempt: Attempt) => Attempt} */
export function checkedAttempt(attempt) {
  const strokes = checkedStrokes(attempt.moves.flatMap((move) => (move === "improve" ? [] : [move.stroke])));
  const { improvements } = catalogue.names.most;
  if (attempt.moves.length - strokes.length <= improvements) return attempt;
  throw new RangeError(`an attempt may be improved ${improvements} times, and no more`);
}

/** @type {(texts: Texts, base?: Attempt) => Attempt} */
export function attemptOf({ attempt, moves }, base = NO_ATTEMPT) {
  const made = moves === undefined ? base.moves : items(moves).flatMap(readMoves);
  return checkedAttempt({ formula: attempt?.trim() ?? base.formula, moves: made });
}

/** @type {(attempt: Attempt) => Texts} */
export function attemptTexts({ formula, moves }) {
  const each = moves.map((move) => (move === "improve" ? "i" : `${move.stretch}_${writeStroke(move.stroke)}`));
  const text = each.join("~").replace(/i(~i)*/g, (run) => `i${(run.length + 1) / 2}`);
  return { ...(formula && { attempt: formula }), ...(text && { moves: text }) };
}

/** @param {string} text */
const items = (text) => text.trim().split("~").filter(Boolean);

/** @param {Stroke} stroke */
const writeStroke = ({ value, radius, path }) => [value, radius, ...path.flat()].join("_");

/** @type {(name: string, text: string) => Stroke} */
function readStroke(name, text) {
  const [value, radius, ...rest] = text.split("_");
  if (rest.length < 2 || rest.length % 2) {
    throw new RangeError(`each of ${name} must be value_radius_x_y…, not ${quoted(text)}`);
  }
  const places = rest.map((entry) => number("a coordinate", entry, [-1e9, 1e9]));
  return {
    value: number("a stroke's value", value, [-1e3, 1e3]),
    radius: number("a stroke's radius", radius, [1e-3, 1e3]),
    path: places.flatMap((x, i) => (i % 2 ? [] : [/** @type {Pair} */ ([x, places[i + 1]])])),
  };
}

/** @type {(item: string) => Attempt["moves"]} */
function readMoves(item) {
  if (/^i\d{0,3}$/.test(item)) return Array(Number(item.slice(1) || 1)).fill("improve");
  const [stretch, ...rest] = item.split("_");
  if (rest.length < 4 || rest.length % 2) {
    throw new RangeError(`each of moves must be stretch_value_radius_x_y…, or such as i3, not ${quoted(item)}`);
  }
  const range = [0, catalogue.names.most.stretches];
  return [{ stretch: number("a stroke's stretch", stretch, range, true), stroke: readStroke("moves", rest.join("_")) }];
}
