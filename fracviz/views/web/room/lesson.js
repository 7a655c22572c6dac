// The words of a lesson's step, the class's prediction, and the verdict on it one step later.

import { element, find, findInput, isPage, rich, setText } from "../base/dom.js";

/** @typedef {{text: string, question: string, choices: string[], answer: number | null}} Step */
/** @typedef {{title: string, steps: Step[]}} Lesson */

const LONG_TEXT = 330; // Letters, with the question. More get the smallest type.

export class LessonBar {
  /** @type {Lesson | null} */
  lesson = null;
  step = 0;
  /** @type {(step: number) => void} */
  onStep = () => {};
  /** @type {{text: string, take: () => void} | null} What is offered after the last step. */
  sequel = null;
  /** @type {number[]} */
  #predictions = [];
  #box;
  #offer;

  /** @param {HTMLElement} root */
  constructor(root) {
    this.root = root;
    this.#box = find("#lesson", root);
    this.#offer = find("#lesson-offer", root);
    find("#lesson-back", this.root).onclick = () => this.move(-1);
    find("#lesson-next", this.root).onclick = () => this.move(+1);
    find("button", this.#offer).onclick = () => this.sequel?.take();
    // On a phone the cards get what the lesson leaves of the screen.
    const measure = () => root.style.setProperty("--lesson-height", `${this.#box.offsetHeight}px`);
    new ResizeObserver(() => requestAnimationFrame(measure)).observe(this.#box);
  }

  /** @param {number} direction */
  move(direction) {
    const step = this.step + direction;
    if (!this.lesson || step < 0) return;
    if (direction < 0 && !this.#offer.hidden) this.#offer.hidden = true;
    else if (step < this.lesson.steps.length) this.onStep(step);
    else if (this.#offer.hidden) this.#offer.hidden = !this.sequel;
    else this.sequel?.take();
  }

  /** @type {(lesson: Lesson | null, step: number) => void} */
  show(lesson, step) {
    if (lesson?.title !== this.lesson?.title) this.#predictions = [];
    this.lesson = lesson;
    this.step = step;
    this.#box.hidden = !lesson;
    this.#offer.hidden = true;
    this.root.toggleAttribute("data-lesson", Boolean(lesson));
    if (!lesson) return;
    const { text, question, choices } = lesson.steps[step];
    setText(find("h2", this.#box), `${lesson.title} · ${step + 1}\u00a0of\u00a0${lesson.steps.length}`);
    setText(find("button", this.#offer), this.sequel?.text ?? "");
    findInput("#lesson-back", this.root).disabled = step === 0;
    findInput("#lesson-next", this.root).disabled = step === lesson.steps.length - 1 && !this.sequel;
    this.#box.classList.toggle("long", [text, question, ...choices].join().length > LONG_TEXT);

    const [predicted, asked] = [this.#predictions[step - 1], lesson.steps[step - 1]];
    const verdict = predicted === asked?.answer ? "✓ As you predicted. " : "✗ Not as you predicted. ";
    find("#lesson-text", this.root).replaceChildren(predicted && asked.answer ? element("b", {}, verdict) : "", ...unbroken(text));

    const buttons = choices.map((choice, index) => {
      const button = element(
        "button",
        { ariaPressed: String(this.#predictions[step] === index + 1) },
        ...unbroken(choice),
      );
      button.onclick = () => {
        this.#predictions[step] = index + 1;
        for (const other of buttons) other.ariaPressed = String(other === button);
      };
      return button;
    });
    find("#lesson-question", this.root).replaceChildren(element("b", {}, ...unbroken(question)), element("span", {}, ...buttons));
    find("#lesson-question", this.root).hidden = !question;
    if (isPage(this.root)) scrollTo(0, 0);
  }
}

/**
 * Rich text in which no line ends within "s = 0.2".
 * @param {string} text
 */
const unbroken = (text) => rich(text.replace(/ ([=+−]) /g, "\u00a0$1\u00a0"));
