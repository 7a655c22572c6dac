// As dashboard/game.py: what the buttons of the game and the particles make of a setting.

/** @import {Stroke} from "../../../../views/web/tools/strokes.js" */
/** @import {Attempt, Bookmark, Setting, Texts} from "./types.js" */
import { catalogue } from "./catalogue.js";
import { same } from "../../../../views/web/base/checks.js";
import { placeOf } from "./links.js";
import { entryOf } from "./problems.js";
import { familyOf } from "./reach.js";
import { activityOf, last, viewOf, withCards } from "./setting.js";
import { NO_ATTEMPT, attemptOf, attemptTexts, checkedAttempt } from "./spelling.js";

/** @typedef {{move: string, stretch: number, stroke: Stroke}} Press */

/** @type {(setting: Setting, attempt: Attempt) => Setting} */
export const withAttempt = (setting, attempt) => ({
  ...setting,
  attempts: [...setting.attempts.slice(0, -1), attempt],
});

export class Game {
  /** @type {[before: Attempt, after: Attempt][]} */
  #earlier = [];
  /** @type {{cards: string[], lead: string}} */
  #leftBehind = { cards: [], lead: "" };

  /** @param {Record<string, Texts>} texts The attempt of each lesson step and problem. The browser keeps them over a reload. */
  constructor(texts) {
    this.texts = { ...texts };
  }

  /** @type {(setting: Setting, bookmark: Bookmark | null) => void} Store the attempt, unless the place starts with it. */
  keep(setting, bookmark) {
    const [key, attempt] = [keyOf(setting, bookmark), last(setting.attempts)];
    if (same(attempt, bookmark ? last(placeOf(bookmark).setting.attempts) : NO_ATTEMPT)) delete this.texts[key];
    else this.texts[key] = attemptTexts(attempt);
  }

  /** @type {(setting: Setting, bookmark: Bookmark | null) => Setting} With the attempt that was last made at this place. */
  resumed(setting, bookmark) {
    const texts = this.texts[keyOf(setting, bookmark)];
    if (!texts || (texts.attempt && !(texts.attempt in familyOf(last(setting.runs)).attempts))) return setting;
    return withAttempt(setting, attemptOf(texts));
  }

  /** @type {(setting: Setting, bookmark: Bookmark | null) => void} Let Undo bring back the attempt that the setting replaces. */
  allowUndo(setting, bookmark) {
    const [before, after] = [this.resumed(setting, bookmark), setting].map(({ attempts }) => last(attempts));
    if (!same(before, after)) this.#earlier.push([before, after]);
  }

  /** @type {(setting: Setting, activity: string) => Setting} With its cards or, if they show, with those from before. */
  switched(setting, activity) {
    const now = activityOf(viewOf(setting));
    if (!now) this.#leftBehind = setting;
    const { cards, lead } = now === activity ? this.#leftBehind : catalogue.names.activities[activity];
    return withCards(setting, cards, lead);
  }

  /** @type {(setting: Setting, press: Press) => Setting} */
  moved(setting, { move, stretch, stroke }) {
    const before = last(setting.attempts);
    if (move === "hint" || move === "reveal") return toggled(setting, move === "hint" ? move : "control");
    if (move === "undo") return withAttempt(setting, this.#undone(before));
    const made = move === "improve" ? move : { stretch, stroke };
    const after = move === "clear" ? NO_ATTEMPT : checkedAttempt({ ...before, moves: [...before.moves, made] });
    if (!same(before, after)) this.#earlier.push([before, after]);
    return withAttempt(setting, after);
  }

  /** @type {(attempt: Attempt) => Attempt} Changes that a link or a lesson has since replaced no longer count. */
  #undone(attempt) {
    for (let change; (change = this.#earlier.pop());) if (same(change[1], attempt)) return change[0];
    return attempt.moves.length ? { ...attempt, moves: attempt.moves.slice(0, -1) } : NO_ATTEMPT;
  }
}

/** @type {(setting: Setting, bookmark: Bookmark | null) => string} */
const keyOf = ({ runs }, bookmark) =>
  bookmark ? `lesson ${bookmark.name} ${bookmark.step}` : `${entryOf(last(runs))} ${last(runs).domain}`;

/** @type {(setting: Setting, name: string) => Setting} The optimal control takes the target's place, and gives it back. */
function toggled(setting, name) {
  const cards = [...viewOf(setting).cards];
  if (cards.includes(name)) {
    cards[cards.indexOf(name)] = name === "control" && !cards.includes("target") ? "target" : "";
  } else if (name === "control" && cards.includes("target")) {
    cards[cards.indexOf("target")] = name;
  } else {
    const spare = cards.findLastIndex((card) => !["attempt", "score", "control", "hint"].includes(card));
    if (cards.length === catalogue.names.most.cards) cards.splice(spare, 1);
    cards.splice(cards.findLastIndex((card) => ["attempt", "target", "control"].includes(card)) + 1, 0, name);
  }
  return withCards(setting, cards.filter(Boolean));
}
