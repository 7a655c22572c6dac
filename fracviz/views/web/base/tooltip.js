// A value beside the pointer.

import { find, rootOf, setText } from "./dom.js";

export class Tooltip {
  /** @type {{x: number, y: number, left: number, top: number} | null} */
  #pointer = null;
  /** @type {HTMLElement | undefined} */
  #box;

  /**
   * @param {HTMLElement} target
   * @param {(x: number, y: number) => string | null} describe For a place on the target, in CSS pixels.
   */
  constructor(target, describe) {
    this.describe = describe;
    target.onpointermove = target.onpointerdown = ({ clientX: left, clientY: top }) => {
      this.#box = find("#tooltip", rootOf(target));
      const corner = target.getBoundingClientRect();
      this.#pointer = { x: left - corner.left, y: top - corner.top, left, top };
      this.refresh();
    };
    target.onpointerleave = () => this.hide();
  }

  hide() {
    if (this.#pointer && this.#box) this.#box.hidden = true;
    this.#pointer = null;
  }

  /** Follow the animation under a pointer that rests. */
  refresh() {
    if (!this.#pointer || !this.#box) return;
    const { x, y, left, top } = this.#pointer;
    const text = this.describe(x, y);
    this.#box.hidden = !text;
    if (!text) return;
    setText(this.#box, text);
    // In a notebook, the box is placed within its component and not within the window.
    const room = this.#box.offsetParent?.getBoundingClientRect() ?? new DOMRect(0, 0, innerWidth, innerHeight);
    this.#box.style.left = `${Math.min(left - room.left + 14, room.width - this.#box.offsetWidth - 4)}px`;
    this.#box.style.top = `${Math.min(top - room.top + 16, room.height - this.#box.offsetHeight - 4)}px`;
  }
}
