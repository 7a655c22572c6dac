// Puts Panel's sliders into their places, names them for screen readers, and keeps them in step with Python.

/** @import {Status} from "./status.js" */
/** @import {Model} from "./transfer.js" */
import { find, findAll } from "../../views/web/base/dom.js";
import { clamp } from "../../views/web/base/numbers.js";

export class Sliders {
  /** @type {Set<unknown>} */
  #movedByPython = new Set();
  /** @type {Set<HTMLElement>} */
  #unnamed;

  /**
   * @param {HTMLElement} root
   * @param {Model} model
   */
  constructor(root, model) {
    this.models = model.sliders;
    const elements = model.get_child("sliders");
    this.models.forEach(({ tags }, index) => find(`[data-widget=${tags[0]}]`, root).append(elements[index]));
    this.#unnamed = new Set(elements);
    model.document.on_change((/** @type {{model: unknown, attr: string, sync: boolean}} */ change) => {
      if (change.attr === "value") this.#movedByPython[change.sync ? "delete" : "add"](change.model);
    });
  }

  /** @type {(positions: Status["sliders"], levels: Status["levels"]) => void} */
  show(positions, { start, end }) {
    this.models.forEach((slider, index) => {
      // Python never sends a user's move back. If an older value from Python arrived after that move, correct the handle.
      if (this.#movedByPython.has(slider)) setLocally(slider, { value: positions[index] });
      if (slider.tags[0] !== "level_slider" || (slider.start === start && slider.end === end)) return;
      // The range and the value change at once. Otherwise Bokeh would clamp the value, and report that as a move.
      const value = clamp(slider.value, start, end);
      setLocally(slider, { start, end, value, value_throttled: value });
    });
    for (const slider of this.#unnamed) {
      const names = slider.parentElement?.dataset.label?.split("|") ?? [];
      const handles = slider.shadowRoot ? findAll("[role=slider]", slider.shadowRoot) : [];
      handles.forEach((handle, index) => handle.setAttribute("aria-label", names[index]));
      if (handles.length) this.#unnamed.delete(slider);
    }
  }
}

/**
 * Change a Bokeh model without telling Python, which would take the change for a move of the user's.
 * @type {(model: any, values: object) => void}
 */
function setLocally(model, values) {
  // In a notebook, Panel ignores `sync` and sends every change of a property that is not internal.
  const properties = Object.keys(values).map((name) => model.properties[name]);
  const before = properties.map(({ internal }) => internal);
  for (const property of properties) property.internal = true;
  model.setv(values, { sync: false });
  properties.forEach((property, index) => (property.internal = before[index]));
}
