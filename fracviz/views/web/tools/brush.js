// Painting on the target with a mouse, pen or finger, and the invitation to begin.

/** @import {Stage} from "../stage/stage.js" */
import { find, findAll, findInput } from "../base/dom.js";
import { Strokes } from "./strokes.js";

export class Brush {
  /** 1 is hot, −1 cold, and 0 no brush. */
  value = 0;
  #empty = false;
  #begun = false;
  #buttons;

  /**
   * @param {Stage} stage
   * @param {(action: string, details?: object) => void} send
   */
  constructor(stage, send) {
    this.stage = stage;
    this.send = send;
    this.#buttons = findAll("[data-paint]", stage.root);
    const brush = () => ({ value: this.value, radius: findInput("#brush", stage.root).valueAsNumber });
    this.strokes = new Strokes(stage, "target", brush, (stroke) => send("paint", { stroke }));
    for (const button of this.#buttons) button.onclick = () => this.choose(Number(button.dataset.paint));
    find("#begin-painting", stage.root).onclick = () => {
      find("#paint-tools", stage.root).toggleAttribute("open", true);
      this.choose(1);
    };
  }

  /** @param {{paints: boolean, empty: boolean}} problem Whether it takes paint, and whether it has no data yet. */
  offer({ paints, empty }) {
    if (empty !== this.#empty) this.#begun = false;
    this.#empty = empty;
    this.choose(paints ? this.value : 0, false);
  }

  /**
   * @param {number} value
   * @param {boolean} pressed Whether the user asks for it, in which case the same again puts the brush down.
   */
  choose(value, pressed = true) {
    const { stage } = this;
    this.value = pressed && value === this.value ? 0 : value;
    for (const button of this.#buttons) button.ariaPressed = String(Number(button.dataset.paint) === this.value);
    if (pressed && this.value && !stage.listed.some(({ name }) => name === "target"))
      this.send("view", { fields: "chase" });
    this.strokes.hold(this.value !== 0, pressed);
    this.mark();
  }

  /** Take the invitation away, though there are no data yet. */
  begin() {
    this.#begun = true;
    this.mark();
  }

  /** After each showing. */
  mark() {
    this.strokes.mark();
    const hidden = !this.#empty || this.#begun || this.value !== 0 || this.stage.own.full === "equations";
    find("#invitation", this.stage.root).hidden = hidden || Boolean(this.stage.scene?.runs[0].walk);
  }
}
