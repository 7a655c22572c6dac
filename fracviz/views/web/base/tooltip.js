// A value beside the pointer.

import { find, setText } from "./dom.js";

export class Tooltip {
  /** @type {{x: number, y: number, left: number, top: number} | null} */
  #pointer = null;
  #box = find("#tooltip");

  /**
   * @param {HTMLElement} target
   * @param {(x: number, y: number) => string | null} describe For a place on the target, in CSS pixels.
   */
  constructor(target, describe) {
    this.describe = describe;
    target.onpointermove = target.onpointerdown = ({ clientX: left, clientY: top }) => {
      const corner = target.getBoundingClientRect();
      this.#pointer = { x: left - corner.left, y: top - corner.top, left, top };
      this.refresh();
    };
    target.onpointerleave = () => this.hide();
  }

  hide() {
    if (this.#pointer) this.#box.hidden = true;
    this.#pointer = null;
  }

  /** Follow the animation under a pointer that rests. */
  refresh() {
    if (!this.#pointer) return;
    const { x, y, left, top } = this.#pointer;
    const text = this.describe(x, y);
    this.#box.hidden = !text;
    if (!text) return;
    setText(this.#box, text);
    this.#box.style.left = `${Math.min(left + 14, innerWidth - this.#box.offsetWidth - 4)}px`;
    this.#box.style.top = `${Math.min(top + 16, innerHeight - this.#box.offsetHeight - 4)}px`;
  }
}
