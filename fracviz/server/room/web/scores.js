// The dialog "Scores", with the best attempts and the distribution of the scores.

/** @import {Send} from "../../../views/web/base/status.js" */
import { element, find, findInput, setText } from "../../../views/web/base/dom.js";

/** @typedef {{id: number, name: string | null, score: number, improved: boolean, revealed: boolean}} Attempt */
/** @typedef {{key: string, title: string, is_current: boolean, attempts: Attempt[]}} Problem The best attempt is first. */

const BINS = 10;
const HIDDEN = "Name hidden";

export class Scores {
  /** @type {Problem[]} */
  #problems = [];
  /** @type {number | null} */
  #shown = null;
  /** The presenter has chosen the list of this problem. */
  #chosen = "";
  /** @type {Map<number, Attempt>} The attempt on the stage leaves the list if its player hands in a better one. */
  #known = new Map();
  /** While the pointer is pressed, a new list would put another attempt under it. */
  #isPressed = false;

  /**
   * @param {HTMLElement} root
   * @param {Send} send
   */
  constructor(root, send) {
    this.root = root;
    this.send = send;
    const menu = findInput("#scored-problem", root);
    menu.onchange = () => {
      this.#chosen = menu.value;
      this.#draw();
    };
    find("#scores", root).onclose = () => {
      this.#chosen = "";
      this.#draw();
    };
    find("#ranking", root).onpointerdown = () => (this.#isPressed = true);
    const release = () => {
      if (this.#isPressed) setTimeout(() => this.#draw());
      this.#isPressed = false;
    };
    for (const kind of ["pointerup", "pointercancel"]) addEventListener(kind, release);
  }

  /** @param {Problem[]} problems */
  show(problems) {
    this.#problems = problems;
    if (!problems.length) this.#known.clear();
    for (const attempt of problems.flatMap(({ attempts }) => attempts)) this.#known.set(attempt.id, attempt);
    if (!this.#isPressed) this.#draw();
    this.setShown(this.#shown);
  }

  /** @param {number | null} id This attempt is on the stage. */
  setShown(id) {
    this.#shown = id;
    const [label, attempt] = [find("#shown-attempt", this.root), this.#known.get(id ?? 0)];
    label.hidden = !attempt;
    setText(find("b", label), attempt?.name ? `Attempt by ${attempt.name}` : "A student's attempt");
    find("span", label).replaceChildren(...(attempt ? marksOf(attempt) : []));
  }

  /** Return to the presenter's own view if an attempt is on the stage, and say whether one was. */
  closeAttempt() {
    if (this.#shown) this.send("close_attempt");
    return Boolean(this.#shown);
  }

  #draw() {
    const { root } = this;
    const problem = this.#problems.find(({ key }) => key === this.#chosen) ?? this.#problems[0];
    setText(find("#open-scores", root), problem?.is_current ? `Scores (${problem.attempts.length})` : "Scores");
    const menu = findInput("#scored-problem", root);
    find("#no-scores", root).hidden = Boolean(problem);
    find("#results", root).hidden = menu.hidden = !problem;
    if (!problem) return;
    const isAlone = this.#problems.length === 1;
    menu.replaceChildren(
      ...this.#problems.map(({ key, title, is_current: isCurrent, attempts }) => {
        const text = `${isCurrent ? "" : "Other settings: "}${title}${isAlone ? "" : ` (${players(attempts.length)})`}`;
        return element("option", { value: key, selected: key === problem.key }, text);
      }),
    );
    menu.disabled = isAlone;
    const [list, { attempts }] = [find("#ranking", root), problem];
    const focused = list.contains(document.activeElement) && document.activeElement?.id;
    list.replaceChildren(...attempts.map((attempt) => this.#row(attempt, attempts)));
    // The focus must stay in the dialog, where the clicker's keys are heard.
    if (focused) (find(`#${focused}`, list) ?? find("#scores [data-closes]", root)).focus({ preventScroll: true });
    this.#drawHistogram(attempts);
  }

  /** @type {(attempt: Attempt, all: Attempt[]) => HTMLElement} */
  #row(attempt, all) {
    const { id, name, score } = attempt;
    const show = element(
      "button",
      { id: `attempt-${id}`, className: "attempt", onclick: () => this.send("show_attempt", { number: id }) },
      element("span", { className: "place" }, `${1 + all.findIndex((other) => other.score === score)} `),
      element("bdi", { className: name === null ? "anonymous" : "" }, name ?? HIDDEN),
      " ",
      ...marksOf(attempt),
      element("b", {}, score.toFixed(1)),
    );
    show.dataset.closes = "";
    const hide = element(
      "button",
      { id: `hide-${id}`, className: "quiet", ariaLabel: name === null ? "Show this name" : `Hide the name ${name}` },
      name === null ? "Show" : "Hide",
    );
    hide.onclick = () => this.send("hide_name", { number: id, is_hidden: name !== null });
    return element("li", {}, show, hide);
  }

  /** @param {Attempt[]} attempts */
  #drawHistogram(attempts) {
    const bins = Array.from({ length: BINS }, (_, bin) =>
      attempts.filter(({ score }) => Math.min(Math.floor((score * BINS) / 100), BINS - 1) === bin),
    );
    const most = Math.max(...bins.map(({ length }) => length));
    /** @type {(count: number, className?: string) => HTMLElement} */
    const bar = (count, className = "") => element("i", { className, style: `--share: ${(100 * count) / most}%` });
    const columns = bins.map((own, bin) => {
      const helped = own.filter(wasHelped).length;
      const column = element("div", {}, element("span", {}, String(own.length || "")), bar(helped, "helped"), bar(own.length - helped));
      column.dataset.from = String((100 * bin) / BINS);
      return column;
    });
    const histogram = find("#histogram", this.root);
    histogram.replaceChildren(...columns);
    histogram.ariaLabel = `Players in each tenth of the scale from 0 to 100: ${bins.map(({ length }) => length).join(", ")}`;
    const middle = (attempts.length - 1) / 2;
    const median = (attempts[Math.floor(middle)].score + attempts[Math.ceil(middle)].score) / 2;
    const help = attempts.some(wasHelped) ? " Orange marks those who used Improve or Reveal." : "";
    setText(find("#score-summary", this.root), `The median score of ${players(attempts.length)} is ${median.toFixed(1)}.${help}`);
  }
}

/** @param {Attempt} attempt */
const wasHelped = ({ improved, revealed }) => improved || revealed;

/** @param {Attempt} attempt */
const marksOf = ({ improved, revealed }) =>
  [improved && "Improve", revealed && "Reveal"].flatMap((help) =>
    help ? [element("mark", { title: `This student used “${help}”` }, help), " "] : [],
  );

/** @param {number} count */
const players = (count) => `${count} player${count === 1 ? "" : "s"}`;
