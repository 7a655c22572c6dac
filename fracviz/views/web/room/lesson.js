// Shows the words of a lesson's step, takes the class's prediction, and judges it one step later.

/** @import {Piece} from "../base/mathml.js" */
import { element, find, findInput, isPage, setText } from "../base/dom.js";
import { typeset } from "../base/mathml.js";

/** @typedef {{text: Piece[], question: Piece[], choices: Piece[][], answer: number | null}} Step */
/** @typedef {{title: string, steps: Step[]}} Lesson */

const LONG_TEXT = 330; // A step with more letters than this gets the smallest type.

export class LessonBar {
  /** @type {Lesson | null} */
  lesson = null;
  step = 0;
  /** @type {(step: number) => void} */
  onStep = () => {};
  /** @type {(direction: number) => boolean} A presenter's poll can use a key of the clicker before the lesson does. */
  takesKey = () => false;
  /** This is called when the answer to the last step's question is given. */
  onEnd = () => {};
  /** @type {{text: string, take: () => void} | null} What is offered after the last step. */
  sequel = null;
  /** @type {number[]} */
  #predictions = [];
  #box;
  #ending;

  /** @param {HTMLElement} root */
  constructor(root) {
    this.root = root;
    this.#box = find("#lesson", root);
    this.#ending = find("#lesson-offer", root);
    find("#lesson-back", this.root).onclick = () => this.move(-1);
    find("#lesson-next", this.root).onclick = () => this.move(+1);
    find("button", this.#ending).onclick = () => this.sequel?.take();
    // On a phone the cards get what the lesson leaves of the screen.
    const measure = () => root.style.setProperty("--lesson-height", `${this.#box.offsetHeight}px`);
    new ResizeObserver(() => requestAnimationFrame(measure)).observe(this.#box);
  }

  /** @param {number} direction */
  move(direction) {
    const step = this.step + direction;
    if (!this.lesson || step < 0) return;
    if (direction < 0 && !this.#ending.hidden) this.#ending.hidden = true;
    else if (step < this.lesson.steps.length) this.onStep(step);
    else if (this.#ending.hidden) this.#end(this.lesson.steps[this.step]);
    else this.sequel?.take();
  }

  /** @type {(lesson: Lesson | null, step: number) => void} */
  show(lesson, step) {
    if (lesson?.title !== this.lesson?.title) this.#predictions = [];
    this.lesson = lesson;
    this.step = step;
    this.#box.hidden = !lesson;
    this.#ending.hidden = true;
    this.root.toggleAttribute("data-lesson", Boolean(lesson));
    if (!lesson) return;
    const { text, question, choices, answer } = lesson.steps[step];
    setText(find("h2", this.#box), `${lesson.title} · ${step + 1}\u00a0of\u00a0${lesson.steps.length}`);
    findInput("#lesson-back", this.root).disabled = step === 0;
    const [next, isLast] = [findInput("#lesson-next", this.root), step === lesson.steps.length - 1];
    next.disabled = isLast && !this.sequel && !answer;
    setText(next, isLast && answer ? "Check" : "Next");

    const buttons = choices.map((choice, index) => {
      const button = element("button", { ariaPressed: String(this.#predictions[step] === index + 1) }, ...typeset(choice));
      button.onclick = () => {
        this.#predictions[step] = index + 1;
        for (const other of buttons) other.ariaPressed = String(other === button);
      };
      return button;
    });
    const [said, asked] = [find("#lesson-text", this.root), find("#lesson-question", this.root)];
    said.replaceChildren(...typeset(text));
    asked.replaceChildren(element("b", {}, ...typeset(question)), element("span", {}, ...buttons));
    asked.hidden = !question.length;
    this.#box.classList.toggle("long", `${said.textContent}${asked.textContent}`.length > LONG_TEXT);
    said.prepend(element("b", {}, this.#verdict(step - 1)));
    if (isPage(this.root)) scrollTo(0, 0);
  }

  /** @param {number} step Its prediction is judged, if one was made. */
  #verdict(step) {
    const [predicted, answer] = [this.#predictions[step], this.lesson?.steps[step]?.answer];
    if (!predicted || !answer) return "";
    return predicted === answer ? "✓ You were right. " : "✗ Your prediction was wrong. ";
  }

  /** @param {Step} last No further step gives its answer, so the ending does. */
  #end({ choices, answer }) {
    const solution = answer ? [this.#verdict(this.step), "The answer is “", ...typeset(choices[answer - 1]), "”. "] : [];
    find("b", this.#ending).replaceChildren(...solution, "That was the last step.");
    Object.assign(find("button", this.#ending), { textContent: this.sequel?.text ?? "", hidden: !this.sequel });
    this.#ending.hidden = !this.sequel && !answer;
    setText(find("#lesson-next", this.root), "Next");
    this.onEnd();
  }
}
