// As dashboard/explorer.py: holds the setting, and answers the tools' messages. It needs no document.

/** @import {DisplayOptions, Pair} from "../../../../views/web/model/types.js" */
/** @import {Stroke} from "../../../../views/web/tools/strokes.js" */
/** @import {Press} from "./game.js" */
/** @import {Place} from "./links.js" */
/** @import {Bookmark, Scenario, Setting, Texts} from "./types.js" */
import { PLAIN_LOOK } from "../../../../views/web/model/look.js";
import { withPageLabels } from "./catalogue.js";
import { decoded, same } from "../../../../views/web/base/checks.js";
import { Game, withAttempt } from "./game.js";
import { checkOrder, placeOf, read, readSlider } from "./links.js";
import { entryOf, switched } from "./problems.js";
import { ELSEWHERE, familyOf, holds, levelsOf, nearest, nearestTogether, ordersOf } from "./reach.js";
import { around, last, storedPlace, withCards, withChart, withFields, withPinned, withRun } from "./setting.js";
import { NO_ATTEMPT, PLAIN, checkedStrokes } from "./spelling.js";

const MAX_COMPLAINTS = 4;

export class State {
  /** What was asked for. Its levels may be beyond the file at its s. */
  #wanted = placeOf(null).setting;
  /** What the file makes of that. */
  setting = this.#wanted;
  /** Why the two differ. */
  notice = "";
  message = "";
  /** @type {Bookmark | null} */
  bookmark = null;
  /** @type {[DisplayOptions, number] | undefined} */
  look;
  counts = { messages: 0, places: 0, problems: 0, returns: 0, choices: 0, echo: 0 };
  /** @type {Setting | null} */
  #beforeLesson = null;
  /** @type {Map<string, Scenario>} The paint that each problem was left with. */
  #leftBehind = new Map();
  /** @type {Stroke[][]} */
  #earlierPaint = [];

  /**
   * @param {string} query
   * @param {Record<string, Texts>} attempts Those that the browser kept from before a reload.
   */
  constructor(query, attempts = {}) {
    this.game = new Game(attempts);
    this.#openLink(query);
  }

  /** @type {(action: string, details?: object) => void} Whatever is refused becomes a message, and changes nothing. */
  receive(action, details = {}) {
    this.message = "";
    this.counts.messages += 1;
    try {
      this.#handlers[action](details);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.message = withPageLabels(error.message);
    }
  }

  get #run() {
    return last(this.#wanted.runs);
  }

  /** @type {Record<string, (details: any) => void>} */
  #handlers = {
    edit: ({ texts }) => this.#edit(texts),
    problem: ({ entry }) => this.#choose(entry),
    move: (/** @type {Press} */ press) => this.#request(this.game.moved(this.#wanted, press)),
    activity: ({ name }) => this.#request(this.game.switched(this.#wanted, name)),
    start: (/** @type {{point: Pair | null}} */ { point }) => this.#request({ ...this.#wanted, start: point }),
    pin: () => this.#request(withPinned(this.#wanted, this.#wanted.runs[1] ? null : this.#run)),
    ordinary: () => {
      const [first, second] = this.#wanted.runs;
      this.#request(withPinned(this.#wanted, second && first.s === 1 ? null : this.#held({ ...this.#run, s: 1 })));
    },
    view: ({ cards, lead = "", fields, chart, replaced, count = this.counts.choices }) => {
      this.counts.choices = count;
      let setting = cards ? withCards(this.#wanted, cards, lead) : this.#wanted;
      if (fields) setting = withFields(setting, fields);
      this.#request(chart ? withChart(setting, chart, replaced) : setting);
    },
    paint: ({ stroke }) => {
      const before = this.#run.strokes;
      if (!stroke && !before.length) return;
      this.#paint(stroke ? checkedStrokes([...before, stroke]) : []);
      this.#earlierPaint.push(before);
    },
    undo: () => this.#paint(this.#earlierPaint.pop() ?? this.#run.strokes.slice(0, -1)),
    reset: () => {
      if (this.bookmark) {
        const place = placeOf(this.bookmark);
        // If the step has no attempt of its own, the player's one stays.
        return this.#open(same(last(place.setting.attempts), NO_ATTEMPT) ? this.#resumed(place) : place, true);
      }
      const exported = last(placeOf(null).setting.runs);
      const { s, mu, lower, upper, level } = familyOf(exported) === familyOf(this.#run) ? exported : PLAIN;
      this.#request(withRun(this.#wanted, { ...this.#run, s, mu, lower, upper, level }));
      this.counts.places += 1;
    },
    afresh: () => this.#open(this.#resumed(placeOf(null)), true),
    echo: ({ number }) => (this.counts.echo = number),
    lesson: ({ name, step = 0 }) => this.#turnTo(name && { name, step }),
    return: ({ query }) => {
      this.counts.returns += 1;
      this.#openLink(query);
    },
    failure: ({ reason, drawn }) => {
      if (drawn) this.#request(drawn);
      else this.#open(placeOf(null));
      this.message = reason;
    },
  };

  /** @param {Texts} texts */
  #edit(texts) {
    const values = Object.entries(texts).map(([name, text]) => [name, readSlider(name, text)]);
    const run = { ...this.#run, ...Object.fromEntries(values) };
    checkOrder(run);
    const levels = levelsOf(run);
    if (
      "level" in texts &&
      levels.length &&
      !levels.includes(run.level) &&
      storedPlace(withRun(this.#wanted, run)) < 0
    ) {
      const rest = run.level > last(levels) ? `; a finer one ${ELSEWHERE}` : "";
      const shown = last(this.setting.runs);
      const stored = holds(shown) ? "" : ` Level ${shown.level} was computed beforehand.`;
      throw new RangeError(`Here the level goes from ${levels[0]} to ${last(levels)}${rest}.${stored}`);
    }
    const { s } = "s" in texts ? nearest(run) : run;
    this.#request(withRun(this.#wanted, { ...run, s }));
    if (s !== run.s) this.message = nearestOrder(run, s);
  }

  /** @param {Scenario} run It is refused unless the file has its s. */
  #held(run) {
    if (nearest(run).s === run.s) return run;
    throw new RangeError(`This file has no s = ${run.s} on this domain; that ${ELSEWHERE}.`);
  }

  /** @param {string} entry */
  #choose(entry) {
    // Nothing of a lesson may leak into a problem that is chosen during it.
    const base = this.bookmark ? around(PLAIN) : this.setting;
    if (!this.bookmark) this.#leftBehind.set(entryOf(this.#run), this.#run);
    let run = switched(last(base.runs), entry);
    const left = this.#leftBehind.get(entry);
    if (left?.strokes.length)
      run = { ...left, s: run.s, mu: run.mu, level: left.domain === run.domain ? run.level : left.level };
    const exported = placeOf(null).setting;
    // The exported run may be one that was computed beforehand, and nothing else in its family.
    const chosen = levelsOf(run).length
      ? withAttempt({ ...withRun(base, nearest(run)), start: null }, NO_ATTEMPT)
      : exported;
    const setting = this.game.resumed(chosen, null);
    if (this.bookmark) return this.#open({ setting, look: PLAIN_LOOK, bookmark: null }, true);
    this.#request(setting);
    this.#earlierPaint = [];
    this.counts.places += 1;
    this.counts.problems += 1;
  }

  /** @param {Stroke[]} strokes */
  #paint(strokes) {
    this.#request(withRun(this.#wanted, { ...this.#run, strokes }));
  }

  /** @param {Bookmark | null} bookmark */
  #turnTo(bookmark) {
    if (!bookmark) {
      const setting = this.#beforeLesson ?? placeOf(null).setting;
      return this.#open({ setting, look: PLAIN_LOOK, bookmark }, true);
    }
    const before = this.bookmark ? this.#beforeLesson : this.#wanted;
    this.#open(this.#resumed(placeOf(bookmark)), true);
    this.#beforeLesson = before;
  }

  /** @type {(place: Place) => Place} */
  #resumed(place) {
    return { ...place, setting: this.game.resumed(place.setting, place.bookmark) };
  }

  /** @param {string} query */
  #openLink(query) {
    const { complaints, ...place } = read(query);
    try {
      this.#open(["attempt", "moves"].some((key) => key in decoded(query)) ? place : this.#resumed(place));
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      complaints.push(error.message.replace(/\.$/, ""));
      this.#open(placeOf(null));
    }
    const changes = this.#wanted.runs.flatMap((run, index) => {
      const { s, level } = this.setting.runs[index];
      return [
        s !== run.s && nearestOrder(run, s),
        level !== run.level && /(^|&)(pin\.)?level=/.test(query) && this.notice,
      ];
    });
    const ignored =
      complaints.length && `Part of the link was ignored: ${complaints.slice(0, MAX_COMPLAINTS).join("; ")}.`;
    this.message = [...new Set([ignored, ...changes])].filter(Boolean).join(" ");
    this.#request(this.setting);
  }

  /** @type {(place: Place, isNewEntry?: boolean) => void} Go to a setting that did not come from the tools. */
  #open({ setting, look, bookmark }, isNewEntry = false) {
    this.game.allowUndo(setting, bookmark);
    this.#request(setting, bookmark);
    if (!this.bookmark) this.#beforeLesson = null;
    this.bookmark = bookmark;
    this.#earlierPaint = [];
    this.look = [look, (this.look?.[1] ?? 0) + 1];
    this.counts.places += Number(isNewEntry);
  }

  /** @type {(wanted: Setting, bookmark?: Bookmark | null) => void} */
  #request(wanted, bookmark = this.bookmark) {
    const asItIs = wanted.runs.every(holds) || storedPlace(wanted) >= 0;
    const runs = asItIs ? wanted.runs : nearestTogether(wanted.runs);
    const lowered = runs.findLast(
      (_, index) => !asItIs && nearest(wanted.runs[index]).level !== wanted.runs[index].level,
    );
    const here = lowered && lowered.level < last(levelsOf(lowered)) ? ` at s = ${lowered.s}` : "";
    this.notice = lowered
      ? `This file solves up to level ${last(levelsOf(lowered).filter((level) => holds({ ...lowered, level })))}${here}.`
      : "";
    this.#wanted = wanted;
    this.game.keep(wanted, bookmark);
    if (!same(this.setting, { ...wanted, runs })) this.setting = { ...wanted, runs };
  }
}

/** @type {(run: Scenario, s: number) => string} */
function nearestOrder(run, s) {
  const orders = ordersOf(run);
  const held = orders.length >= 20 ? "in steps of 0.05" : `at ${orders.join(", ")} on this domain`;
  return `This file has s ${held}, so it shows ${s} for ${run.s}.`;
}
