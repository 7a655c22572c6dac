// The menu of problems, the sliders and their boxes.

/** @import {Scenario, Texts} from "./state/types.js" */
import { find, findAll, findInput } from "../../../views/web/base/dom.js";
import { clamp } from "../../../views/web/base/numbers.js";
import { Typing } from "../../../views/web/tools/typing.js";
import { BLANK, entryOf } from "./state/problems.js";
import { hasExactSolution, levelsOf, nearestOf, ordersOf } from "./state/reach.js";
import { writeValue } from "./state/spelling.js";

/** @type {Record<string, number>} */
const ARROWS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };

export class Controls {
  #menu = findInput("#problem", document);
  #boxes = /** @type {HTMLInputElement[]} */ (findAll("[data-box]", document));
  #sliders = /** @type {HTMLInputElement[]} */ (findAll("[data-slider]", document));
  #typing;
  /** @type {Scenario | null} */
  #run = null;

  /** @param {(action: string, details: object) => void} send */
  constructor(send) {
    /** @param {Texts} texts */
    const edit = (texts) => send("edit", { texts });
    this.#menu.onchange = () => send("problem", { entry: this.#menu.value });
    find("#blank", document).onclick = () => send("problem", { entry: BLANK });
    this.#typing = new Typing(this.#boxes, (name, text) => edit({ [name]: text }));
    for (const slider of this.#sliders) slider.oninput = () => edit(this.#textsAt(slider));
    // The file may hold few values of s, or one between the slider's steps.
    findInput("[data-slider=s]", document).onkeydown = (event) => {
      if (!this.#run || !ARROWS[event.key]) return;
      event.preventDefault();
      const orders = ordersOf(this.#run);
      const s = orders[orders.indexOf(this.#run.s) + ARROWS[event.key]];
      if (s) edit({ s: String(s) });
    };
  }

  /** @type {(slider: HTMLInputElement) => Texts} Rounded as people would write it. */
  #textsAt({ dataset: { slider: name = "" }, valueAsNumber: position }) {
    const run = /** @type {Scenario} */ (this.#run);
    if (name === "s") return { s: String(nearestOf(ordersOf(run), position)) };
    if (name === "mu") return { mu: String(Number((10 ** position).toPrecision(2))) };
    // A bound stops at the other.
    const [lower, upper] = [run.lower, run.upper].map(Number);
    const stop = name === "lower" && position > upper ? upper : name === "upper" && position < lower ? lower : position;
    return { [name]: String(stop) };
  }

  /** @param {Scenario} run */
  show(run) {
    this.#run = run;
    this.#menu.value = entryOf(run);
    find("#field-choice [value=error]", document).toggleAttribute("disabled", !hasExactSolution(run));
    const levels = levelsOf(run);
    Object.assign(findInput("[data-slider=level]", document), { min: levels[0] ?? 0, max: Math.max(...levels, run.level) });
    for (const box of this.#boxes) {
      const text = writeValue(Reflect.get(run, box.dataset.box ?? ""));
      box.disabled = !levels.length;
      if (box !== this.#typing.unsent && box.value !== text) box.value = text;
    }
    for (const slider of this.#sliders) {
      const name = slider.dataset.slider ?? "";
      const [value, least, most] = [Reflect.get(run, name), Number(slider.min), Number(slider.max)];
      const position =
        typeof value === "string" ? (name === "lower" ? least : most) : name === "mu" ? Math.log10(value) : value;
      Object.assign(slider, {
        value: clamp(position, least, most),
        disabled: !levels.length,
        ariaValueText: writeValue(value),
      });
      const share = (slider.valueAsNumber - least) / (most - least || 1);
      slider.parentElement?.style.setProperty(name === "lower" ? "--from" : "--to", String(share));
    }
    find("#fixed", document).hidden = levels.length > 0;
  }
}
