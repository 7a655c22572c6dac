// The sliders of a snapshot or a figure. Each moves through a list of values that export/sliders.py has chosen.

import { parsed } from "../../views/web/base/checks.js";
import { element, find } from "../../views/web/base/dom.js";

/**
 * @typedef {object} Slider
 * @property {string} key The field of the scenario.
 * @property {string} name
 * @property {string} symbol
 * @property {string[]} values As the page shows them.
 * @property {string[]} texts As a link has them, without rounding.
 * @property {number} start The position at which the file opens.
 */

export class Sliders {
  #parts;

  /**
   * @param {HTMLElement} root
   * @param {Slider[]} sliders
   * @param {() => void} onMove
   */
  constructor(root, sliders, onMove) {
    this.list = sliders;
    this.#parts = sliders.map(({ key, name, symbol, values }) => {
      const input = element("input", { type: "range", min: 0, max: values.length - 1, ariaLabel: name, autocomplete: "off" });
      const output = element("output", { ariaHidden: "true" });
      // The slider must keep its place while the value beside it changes.
      output.style.minWidth = `${Math.max(...values.map(({ length }) => length))}ch`;
      const names = [element("span", { className: "name" }, name), element("span", { className: "symbol" }, symbol)];
      find("#sliders", root).append(element("label", {}, ...names, output, input));
      input.oninput = () => {
        // A bound stops at the other bound.
        while (this.#crossed) input.valueAsNumber += key === "lower" ? -1 : 1;
        this.#showValues();
        onMove();
      };
      return { input, output };
    });
    this.moveTo();
  }

  get positions() {
    return this.#parts.map(({ input }) => Number(input.value));
  }

  /** The value of each slider, by its key. */
  get texts() {
    const { positions } = this;
    return Object.fromEntries(this.list.map(({ key, texts }, index) => [key, texts?.[positions[index]]]));
  }

  /** Move all sliders, by default to their starting positions. Return whether any of them has moved. */
  moveTo(positions = this.list.map(({ start }) => start)) {
    const before = this.positions.join();
    this.#parts.forEach(({ input }, index) => (input.value = String(positions[index])));
    this.#showValues();
    return before !== positions.join();
  }

  get #crossed() {
    const { lower, upper } = this.texts;
    return Boolean(lower && upper) && parsed(lower) > parsed(upper);
  }

  #showValues() {
    this.#parts.forEach(({ input, output }, index) => {
      output.value = input.ariaValueText = this.list[index].values[Number(input.value)];
    });
  }
}
