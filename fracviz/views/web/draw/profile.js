// Curves along a line, which follow the clock.

/** @import {Line} from "../model/profiles.js" */
/** @import {Curve, Pair, Quantity} from "../model/types.js" */
/** @import {Stage} from "../stage/stage.js" */
import { formatNumber } from "../base/numbers.js";
import { cutSpan } from "../model/cut.js";
import { profileCurves, profileRange } from "../model/profiles.js";
import { Frame } from "./frame.js";

export class Profile {
  plot = new Frame();
  /** @type {(time: number) => Curve[]} */
  curvesAt = () => [];
  /** @type {Pair} */
  span = [-1, 1];
  /** @type {Pair} */
  range = [-1, 1];
  #drawnTime = NaN;

  /** @param {Stage} stage */
  constructor(stage) {
    this.stage = stage;
  }

  /**
   * @param {Line[]} lines
   * @param {(time: number) => Curve[]} curvesAt
   * @param {Pair} range
   */
  show(lines, curvesAt, range, remark = "") {
    const ends = lines.flatMap(({ pieces }) => cutSpan(pieces));
    const margin = 0.01 * (Math.max(...ends) - Math.min(...ends));
    this.span = [Math.min(...ends) - margin, Math.max(...ends) + margin];
    this.range = range;
    this.curvesAt = curvesAt;
    this.#drawnTime = NaN;
    this.plot.legend.show(curvesAt(0), { remark });
  }

  /**
   * Show a quantity with what it is measured against.
   * @param {Line[]} lines
   * @param {Quantity} quantity
   */
  showQuantity(lines, quantity) {
    const { range: own, unclipped } = profileRange(quantity, lines);
    const range = this.stage.locks.held(`profile of ${quantity}`, own);
    const beyond = unclipped
      .filter((value) => value < range[0] || value > range[1])
      .map((value) => formatNumber(value));
    const remark = beyond.length ? `−p̄/μ leaves the plot, reaching ${beyond.join(" and ")}` : "";
    this.show(lines, (time) => profileCurves(quantity, lines, time), range, remark);
  }

  /**
   * @param {number} time
   * @param {Curve[]} beneath Further curves.
   */
  draw(time, beneath = []) {
    if (time === this.#drawnTime && !this.plot.blank) return;
    this.plot.draw([...beneath, ...this.curvesAt(time)]);
    this.#drawnTime = time;
  }
}
