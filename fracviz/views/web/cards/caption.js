// The words under one picture: its run, and its active shares, its values' reach or the scheme's overshoot.

/** @import {Field, Run} from "../model/types.js" */
import { element, setText } from "../base/dom.js";
import { describeSpan } from "../base/numbers.js";
import { ActiveShares } from "../draw/legend.js";
import { valuesAt } from "../model/run.js";

// By the codes of solver/overshoot.py.
const PLACES = ["", " at the edge", " at a jump"];

export class Caption {
  #reading = element("span");

  /**
   * @param {Run} run
   * @param {Field} field
   */
  constructor(run, field) {
    this.run = run;
    this.field = field;
    this.shares = field.role === "control" ? new ActiveShares(Boolean(run.label), run.controlSymbol) : null;
    this.box = element("p", { className: "caption" }, ...(run.label ? [element("strong", {}, run.label)] : []));
    // An unseen copy of the longest text keeps its room, so that the picture holds still.
    const longest = this.#remark(field.overshoot?.find(Boolean)) || "−0.0000 to 0.0000";
    const room = element("span", { className: "room", ariaHidden: "true" }, field.caption || longest);
    this.box.append(this.shares?.box ?? element("span", { className: "changing" }, room, this.#reading));
  }

  /** @param {number} [code] */
  #remark(code) {
    return code ? `Mesh overshoots${this.run.label ? "" : PLACES[code]}` : "";
  }

  /** @param {number} time */
  draw(time) {
    const { run, field } = this;
    if (this.shares) return this.shares.draw(run, time);
    // An overshoot is the greatest value, and that would mislead.
    const overshoot = this.#remark(field.overshoot?.[Math.round(Math.min(time / run.duration, 1) * run.steps)]);
    this.#reading.classList.toggle("remark", Boolean(overshoot));
    setText(this.#reading, field.caption || overshoot || describeSpan(valuesAt(run, field, time)));
  }
}
