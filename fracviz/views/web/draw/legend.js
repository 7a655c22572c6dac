// Legends of curves, colour scales, and the marks of the active set.

/** @import {Curve, Run, Scale} from "../model/types.js" */
import { element, rich, setChildren, setText } from "../base/dom.js";
import { formatNumber } from "../base/numbers.js";
import { heightAt } from "../model/point.js";
import { stepOf } from "../model/run.js";
import { DASHES } from "./curves.js";
import { PALETTE } from "./palette.js";

/** @type {Record<string, string>} */
const MARKERS = { circle: "●", square: "■", triangle: "▲", diamond: "◆" };

/** A sample and a name for each curve that has a label, and perhaps its value at the clock's time. */
export class Legend {
  box = element("p", { className: "legend" });
  /** @type {[Curve, HTMLElement][]} */
  #readings = [];
  #time = 0;

  /**
   * @param {Curve[]} curves
   * @param {{heading?: string, remark?: string, reads?: boolean}} options
   */
  show(curves, { heading = "", remark = "", reads = false } = {}) {
    this.#readings = [];
    const entries = curves
      .filter(({ label }) => label)
      .map((curve) => {
        const { label = "", colour, width, dash = "solid", marker, alpha = 1 } = curve;
        const sample = element("i", { className: "sample" });
        const tint = colour === "ink" ? "var(--ink)" : colour;
        sample.style.cssText = `border-top: ${width}px solid; color: ${tint}; opacity: ${alpha}`;
        const [on, off] = DASHES[dash];
        if (on)
          sample.style.borderImage = `repeating-linear-gradient(90deg, ${tint} 0 ${on}px, #0000 0 ${on + off}px) 1 0 0`;
        if (marker) sample.dataset.marker = MARKERS[marker];
        const value = reads ? [element("b")] : [];
        if (reads) this.#readings.push([curve, value[0]]);
        return element("span", {}, sample, element("span", {}, ...rich(label), reads ? ":" : ""), ...value);
      });
    const [before, after] = [heading, remark].map((text) =>
      text ? [element("span", { className: "note" }, text)] : [],
    );
    if (reads) this.box.replaceChildren(...before, ...entries, ...after);
    else setChildren(this.box, [...before, ...entries, ...after]);
    this.read(this.#time);
  }

  /** @param {number} time */
  read(time) {
    this.#time = time;
    for (const [curve, place] of this.#readings) setText(place, formatNumber(heightAt(curve, time), 3));
  }
}

export class ColourScale {
  #ticks = element("div");
  box = element("div", { className: "scale" }, element("i"), this.#ticks);

  /** @param {Omit<Scale, "range">} scale */
  show({ limit, saturates, decades }) {
    const signs = [saturates ? "≥" : "", "", saturates || decades ? "≤" : ""];
    const values = decades ? [0, 0.5, 1].map((share) => limit / 10 ** (share * decades)) : [limit, 0, -limit];
    this.box.style.setProperty("--palette", PALETTE.slice(decades ? PALETTE.length >> 1 : 0).join());
    const ticks = limit ? values.map((value, i) => signs[i] + formatNumber(value, 2)) : ["", "0", ""];
    setChildren(
      this.#ticks,
      ticks.map((text) => element("span", {}, text)),
    );
  }
}

/** The share of the domain at each bound. */
export class ActiveShares {
  #shares = [element("b"), element("b")];

  /** @param {boolean} brief */
  constructor(brief, controlSymbol = "z̄") {
    const entries = ["lower", "upper"].map((side, index) => {
      const name = `${brief ? "" : `${controlSymbol} = `}${"ab"[index]} `;
      return element("span", {}, element("i", { className: side }), name, this.#shares[index]);
    });
    this.box = element(
      "span",
      { className: "shares", title: "The active set is where the control is at a bound. This is its share of the domain at the present time." },
      ...entries,
    );
    if (!brief) this.box.prepend(element("span", {}, "Active now:"));
  }

  /** @type {(run: Run, time: number) => void} */
  draw(run, time) {
    this.#shares.forEach((share, side) =>
      setText(share, `${(100 * run.activeShares[side][stepOf(run, time)]).toFixed(0)}%`),
    );
  }
}
