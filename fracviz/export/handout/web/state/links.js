// As dashboard/links.py: the page's state as the part of its address after "#".

/** @import {DisplayOptions} from "../../../../views/web/model/types.js" */
/** @import {Bookmark, Scenario, Setting, Texts} from "./types.js" */
import { PLAIN_LOOK, readLook } from "../../../../views/web/model/look.js";
import { catalogue } from "./catalogue.js";
import { choice, decoded, names, number, quoted, same } from "../../../../views/web/base/checks.js";
import { ELSEWHERE, baseOf, familyOf, misfits } from "./reach.js";
import { around, has, last, settingOf, viewOf } from "./setting.js";
import { NO_ATTEMPT, PLAIN, attemptOf, attemptTexts, readValue, textsOf, writeValue } from "./spelling.js";

/** @typedef {{setting: Setting, look: DisplayOptions, bookmark: Bookmark | null}} Place */
/** @typedef {(work: () => void) => void} Tolerating Turns a bad value into a complaint. */

const PINNED = "pin.";
const VIEW_KEYS = /** @type {const} */ (["fields", "chart", "cards", "lead", "start"]);
const ATTEMPT_KEYS = ["attempt", "moves"];
const FORMULAS = ["target", "source", "initial"];
const WITHOUT_EFFECT = ["optimiser", "operator", "placement"]; // The first two leave the optimum as it is.

/** @type {(bookmark: Bookmark | null) => Place} A lesson's step, or else what was exported. */
export function placeOf(bookmark) {
  if (!bookmark) return { setting: settingOf(catalogue.opening), look: catalogue.look, bookmark };
  const { settings, content } = catalogue.lessons[bookmark.name];
  return { setting: settingOf(settings[bookmark.step]), look: content.steps[bookmark.step].look, bookmark };
}

/** @type {(setting: Setting, bookmark: Bookmark | null) => string} It always names the problem, and so is complete. */
export function write(setting, bookmark) {
  /** @type {Texts} */
  const query = bookmark ? { lesson: bookmark.name, step: String(bookmark.step + 1) } : {};
  const [view, plain] = [viewOf(setting), around(PLAIN)];
  setting.runs.toReversed().forEach((run, place) => {
    const start = { ...startOf(run.problem, true), level: PLAIN.level };
    const blank = run.problem === "custom" && !FORMULAS.some((name) => Reflect.get(run, name));
    const attempt = has(view, "game") ? attemptTexts(setting.attempts.toReversed()[place]) : {};
    const texts = { problem: run.problem, ...textsOf(run, start), ...(blank && { target: "" }), ...attempt };
    for (const [key, text] of Object.entries(texts)) query[(place ? PINNED : "") + key] = text;
  });
  for (const key of VIEW_KEYS) {
    if (!same(setting[key], plain[key]) && (key !== "start" || has(view, "particles")))
      query[key] = String(setting[key]);
  }
  return Object.entries(query)
    .map(([key, text]) => `${key}=${encodeURIComponent(text).replaceAll("%2C", ",")}`)
    .join("&");
}

/** @type {(text: string) => Place & {complaints: string[]}} Everything in it that can be used. */
export function read(text) {
  /** @type {string[]} */
  const complaints = [];
  /** @type {Tolerating} */
  const tolerating = (work) => {
    try {
      work();
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      complaints.push(error.message);
    }
  };
  const query = decoded(text);
  let bookmark = catalogue.lesson && !("problem" in query) ? { name: catalogue.lesson, step: 0 } : null;
  tolerating(() => {
    if ("lesson" in query) bookmark = { name: choice("lesson", query.lesson, Object.keys(catalogue.lessons)), step: 0 };
    if (!bookmark) return;
    bookmark.step = number("step", query.step ?? "1", [1, catalogue.lessons[bookmark.name].settings.length], true) - 1;
  });
  const base = "problem" in query ? { setting: around(PLAIN), look: PLAIN_LOOK } : placeOf(bookmark);
  const [setting, look] = [{ ...base.setting }, { ...base.look }];

  const entries = Object.entries(query);
  const others = [...VIEW_KEYS, ...Object.keys(PLAIN_LOOK), "lesson", "step"];
  const own = entries.filter(([key]) => !others.includes(key) && !key.startsWith(PINNED));
  const pinned = entries.flatMap(([key, value]) => (key.startsWith(PINNED) ? [[key.slice(PINNED.length), value]] : []));
  const [run, attempt] = readRun(Object.fromEntries(own), last(setting.runs), last(setting.attempts), tolerating);
  const pin = pinned.length ? readRun(Object.fromEntries(pinned), PLAIN, NO_ATTEMPT, tolerating) : null;
  setting.runs = [...(pin ? [pin[0]] : setting.runs.slice(0, -1)), run];
  setting.attempts = [...(pin ? [pin[1]] : setting.attempts.slice(0, -1)), attempt];

  const plays = ATTEMPT_KEYS.some((key) => key in query);
  if (["fields", "chart", "cards"].some((key) => key in query)) Object.assign(setting, { cards: [], lead: "" });
  else if (!bookmark && (plays || "start" in query)) {
    const { cards, lead } = catalogue.names.activities[plays ? "game" : "particles"];
    Object.assign(setting, { cards, lead });
  }
  for (const key of others.slice(0, -2).filter((key) => key in query)) {
    tolerating(() => Reflect.set(key in look ? look : setting, key, readView(key, query[key], setting)));
  }
  return { setting, look, bookmark, complaints };
}

/** @type {(problem: string, hasData: boolean) => Scenario} Without any data, "custom" is the lecturer's. */
function startOf(problem, hasData) {
  const exported = last(placeOf(null).setting.runs);
  if (problem === "custom" && !hasData && exported.problem === problem) return exported;
  return { ...PLAIN, problem, domain: problem === "1d" ? "interval" : PLAIN.domain };
}

/** @type {(texts: Texts, base: Scenario, attempt: Setting["attempts"][0], tolerating: Tolerating) => [Scenario, typeof attempt]} */
function readRun(texts, base, attempt, tolerating) {
  let run = base;
  const hasData = [...FORMULAS, "strokes"].some((name) => name in texts);
  tolerating(() => "problem" in texts && (run = startOf(readValue("problem", texts.problem), hasData)));
  const start = run;
  for (const [name, text] of Object.entries(texts)) {
    if (["problem", ...ATTEMPT_KEYS, ...WITHOUT_EFFECT].includes(name)) continue;
    tolerating(() => {
      if (!Object.hasOwn(PLAIN, name)) throw new RangeError(`${quoted(name)} is not a known setting`);
      run = { ...run, [name]: readSlider(name, text) };
    });
  }
  if (run.problem === "1d" && run.domain === "disc") run = { ...run, domain: "interval" };
  if (run.domain.startsWith("own") && !("level" in texts) && run.domain !== start.domain) run = { ...run, level: 0 };
  run = inFamily(run, texts, tolerating);
  tolerating(() => {
    if (!(Number(run.lower) > Number(run.upper))) return;
    const { lower, upper } = run;
    run = { ...run, lower: start.lower, upper: start.upper };
    checkOrder({ ...run, lower, upper });
  });
  const playable = Object.keys(familyOf(run).attempts);
  if (!playable.includes(attempt.formula)) attempt = { ...attempt, formula: "" };
  tolerating(() => (attempt = attemptOf("moves" in texts ? { moves: texts.moves } : {}, attempt)));
  tolerating(() => {
    if (!("attempt" in texts)) return;
    const formula = ["", ...playable].find((each) => spells(texts.attempt, each));
    if (formula === undefined)
      throw new RangeError(`attempt ${quoted(texts.attempt)} is a new formula, which ${ELSEWHERE}`);
    attempt = { ...attempt, formula };
  });
  return [run, attempt];
}

/** @type {(name: string, text: string) => unknown} s and μ keep to the sliders' ranges, or to what was exported. */
export function readSlider(name, text) {
  const wasExported = catalogue.opening.runs.some((texts) => Number(texts[name]) === Number(text));
  return readValue(name, text, wasExported ? undefined : catalogue.ranges[name]);
}

/** @param {Scenario} run */
export function checkOrder({ lower, upper }) {
  if (Number(lower) > Number(upper)) {
    throw new RangeError(`lower must not exceed upper, but lower is ${lower} and upper is ${upper}`);
  }
}

/** @type {(text: unknown, formula: unknown) => boolean} In a link, + can stand for a space. */
function spells(text, formula) {
  if (typeof text !== "string" || typeof formula !== "string") return false;
  return (
    [/\s/g, /[\s+]/g].some((gaps) => text.replace(gaps, "") === formula.replace(/\s/g, "")) ||
    text.replaceAll("+", " ") === formula
  );
}

/** @type {(run: Scenario, texts: Texts, tolerating: Tolerating) => Scenario} In the family that is nearest. */
function inFamily(run, texts, tolerating) {
  const ranked = catalogue.families.map((family) => {
    const [base, differing] = [baseOf(family), misfits(run, family)];
    const lost = differing.filter((name) => !spells(run[name], base[name]));
    /** @param {string} name What the link does not name costs less. */
    const weight = (name) => (name === "problem" ? 1000 : name in texts ? 10 : 1);
    return { base, differing, lost, cost: lost.reduce((sum, name) => sum + weight(name), 0) };
  });
  // A formula that is not here gives way to none, and not to another problem's.
  const { base, differing, lost } = ranked
    .filter(({ base: own }) =>
      FORMULAS.every(
        (name) => !Reflect.get(own, name) || !(name in texts) || spells(Reflect.get(run, name), Reflect.get(own, name)),
      ),
    )
    .reduce((best, each) => (each.cost < best.cost ? each : best));
  for (const name of lost.filter((each) => each in texts)) {
    tolerating(() => {
      const isFormula = [...FORMULAS, "lower", "upper"].includes(name);
      const reason = isFormula ? "is a new formula, which" : "is not in this file, and";
      throw new RangeError(`${name} ${quoted(writeValue(run[name]))} ${reason} ${ELSEWHERE}`);
    });
  }
  return { ...run, ...Object.fromEntries(differing.map((name) => [name, base[name]])) };
}

/** @type {(key: string, text: string, setting: Setting) => unknown} */
function readView(key, text, setting) {
  const { cards, members, most } = catalogue.names;
  const charts = Object.keys(cards).filter((name) => cards[name][0] === "chart");
  /** @type {Record<string, () => unknown>} */
  const readers = {
    fields: () => choice(key, text, Object.keys(members)),
    chart: () => choice(key, text, charts),
    cards: () => names(key, text, Object.keys(cards), most.cards),
    lead: () => text && choice(key, text, viewOf(setting).cards),
  };
  return key in readers ? readers[key]() : readLook(key, text, catalogue.names);
}
