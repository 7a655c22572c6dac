// As dashboard/game.py: what the buttons of the game and the particles make of a setting.

/** @import {Stroke} from "../../../../views/web/tools/strokes.js" */
/** @import {Attempt, Setting} from "./types.js" */
import { catalogue } from "./catalogue.js";
import { same } from "../../../../views/web/base/checks.js";
import { activityOf, last, viewOf, withCards } from "./setting.js";
import { NO_ATTEMPT, checkedAttempt } from "./spelling.js";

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
