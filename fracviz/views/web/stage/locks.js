// Scales that stay as they are while the settings change, so that growth shows.

/** @import {Panel, Scale} from "../model/types.js" */

export class Locks {
  locked = false;
  /** @type {Map<string, unknown>} The scales on show, by name. */
  #scales = new Map();

  /** Before each showing. Unless they are locked, the last one's scales no longer count. */
  renew() {
    if (!this.locked) this.#scales.clear();
  }

  /**
   * The scale of that name as it was locked, or else this one.
   * @template Value
   * @param {string} name
   * @param {Value} scale
   */
  held(name, scale) {
    if (!(this.locked && this.#scales.has(name))) this.#scales.set(name, scale);
    return /** @type {Value} */ (this.#scales.get(name));
  }

  /**
   * A colour scale, which says so if the values have outgrown it.
   * @param {Panel} panel
   * @returns {Scale}
   */
  scaleOf(panel) {
    const { range, limit } = panel.limit ? this.held(`colours of ${panel.scale}`, panel) : panel;
    return { range, limit, saturates: panel.saturates || panel.limit > 1.001 * limit };
  }
}
