// Shows the class's votes in the lesson bar, and lets the clicker reveal them.

/** @import {Send} from "../../../views/web/base/status.js" */
/** @import {LessonBar, Step} from "../../../views/web/room/lesson.js" */
import { element, find, findInput, setText } from "../../../views/web/base/dom.js";
import { typeset } from "../../../views/web/base/mathml.js";
import { Changes } from "../../../views/web/base/status.js";
import { letterOf } from "./letters.js";

/** @typedef {{number: number, counts: number[]}} Round */
/** @typedef {{state: "open" | "shown" | "marked", number: number, total: number, rounds: Round[]}} Poll */
/** @typedef {{place: [string, number] | null, question: Poll | null, previous: Poll | null}} Polls */

const NO_POLLS = { place: null, question: null, previous: null };

export class Votes {
  /** @type {Polls} */
  #newest = NO_POLLS;
  #place = "";
  #changes = new Changes();

  /**
   * @param {LessonBar} lessonBar
   * @param {Send} send
   */
  constructor(lessonBar, send) {
    this.lessonBar = lessonBar;
    this.root = lessonBar.root;
    this.send = send;
    find("#show-votes", this.root).onclick = () => send("poll", { command: "reveal" });
    find("#ask-again", this.root).onclick = () => send("poll", { command: "again" });
    lessonBar.onEnd = () => send("poll", { command: "mark" });
  }

  /** @type {(direction: number) => boolean} Use a key of the clicker if the poll needs it, and say whether it did. */
  takesKey(direction) {
    const { state, total } = this.#polls.question ?? {};
    const command = direction > 0 ? state === "open" && total && "reveal" : state === "shown" && "again";
    if (command) this.send("poll", { command });
    return Boolean(command);
  }

  /** The votes and the lesson's step arrive separately. Votes on another step must not be shown. */
  get #polls() {
    return String(this.#newest.place) === this.#place ? this.#newest : NO_POLLS;
  }

  /** @param {{name: string, step: number} | null} lesson */
  setPlace(lesson) {
    this.#place = String(lesson && [lesson.name, lesson.step]);
    this.show(this.#newest);
  }

  /** @param {Polls} polls */
  show(polls) {
    this.#newest = polls;
    if (!this.#changes.isNew("polls", this.#polls)) return;
    const [{ root }, { lesson, step }, { question, previous }] = [this, this.lessonBar, this.#polls];
    find("#poll", root).hidden = !question;
    if (question) {
      const { state, number, total } = question;
      setText(find("#vote-count", root), `${number > 1 ? `Round ${number}: ` : ""}${total} vote${total === 1 ? "" : "s"}`);
      Object.assign(findInput("#show-votes", root), { hidden: state !== "open", disabled: !total });
      find("#ask-again", root).hidden = state === "open";
    }
    const bars = lesson && question?.rounds.length ? barsOf(lesson.steps[step], question) : [];
    const strip = lesson && previous?.state === "marked" ? stripOf(lesson.steps[step - 1], previous) : [];
    for (const [id, parts] of Object.entries({ votes: bars, "previous-votes": strip })) {
      find(`#${id}`, root).replaceChildren(...parts);
      find(`#${id}`, root).hidden = !parts.length;
    }
  }
}

/** @type {(round: Round, index: number) => number} */
const percentOf = ({ counts }, index) => Math.round((100 * counts[index]) / (counts.reduce((sum, count) => sum + count) || 1));

/** @type {(step: Step, poll: Poll, index: number) => {className: string, label: (Node | string)[]}} */
function choiceOf({ choices, answer }, { state }, index) {
  const isRight = state === "marked" && answer === index + 1;
  const label = [element("b", {}, `${isRight ? "✓ " : ""}${letterOf(index + 1)}`), "\u2002", ...typeset(choices[index])];
  return { className: isRight ? "right" : "", label };
}

/** @type {(step: Step, poll: Poll) => HTMLElement[]} A row for each choice, and a column of bars for each round. */
function barsOf(step, poll) {
  const { rounds } = poll;
  const rows = step.choices.map((_, index) => {
    const { className, label } = choiceOf(step, poll, index);
    const cells = rounds.map((round) => {
      const percent = percentOf(round, index);
      const bar = element("i", { style: `--share: ${percent}%` });
      return element("td", {}, element("div", {}, `${round.counts[index]} (${percent}%)`, bar));
    });
    return element("tr", { className }, element("th", { scope: "row" }, element("div", {}, ...label)), ...cells);
  });
  const titles = rounds.map(({ number }) => element("th", {}, `Round ${number}`));
  const head = element("thead", {}, element("tr", {}, element("td"), ...titles));
  return [...(rounds.length > 1 ? [head] : []), element("tbody", {}, ...rows)];
}

/** @type {(step: Step, poll: Poll) => (HTMLElement | string)[]} One line, which leaves the room to the new step. */
function stripOf(step, poll) {
  const parts = step.choices.map((_, index) => {
    const { className, label } = choiceOf(step, poll, index);
    const percents = poll.rounds.map((round) => `${percentOf(round, index)}%`);
    const words = className ? label : label.slice(0, 1); // A wrong choice has only its letter.
    return element("span", { className, style: `--share: ${percents.at(-1)}` }, ...words, `: ${percents.join(" → ")}`);
  });
  return ["Votes on the previous question:", ...parts];
}
