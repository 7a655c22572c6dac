// A chart of views/charts, with as many sentences of its note as leave the plot its room.

/** @import {Chart, Listed} from "../model/types.js" */
/** @import {Stage} from "../stage/stage.js" */
import { element, fromTemplate, rich, setText, smallType } from "../base/dom.js";
import { clamp } from "../base/numbers.js";
import { Frame } from "../draw/frame.js";
import { Card } from "./card.js";

/**
 * What draws a chart inside its card.
 * @typedef {object} Plot
 * @property {HTMLElement} box
 * @property {boolean} drawn
 * @property {(chart: Chart) => void} show This is also called when the colours or the card's size change.
 * @property {(time: number) => void} [setTime]
 * @property {() => void} [unzoom]
 * @property {() => void} remove
 */

/** Draws curves on the stage's own canvas, with the clock's cursor if the chart is over time. */
class CanvasPlot extends Frame {
  drawn = true;
  /** @type {Chart | undefined} */
  #shown;

  /** @param {Chart} chart */
  show(chart) {
    if (chart !== this.#shown) this.legend.show(chart.series, { heading: chart.axes.legend, reads: chart.axes.timed });
    this.setAxes(chart.ranges, chart.axes, chart.ticks);
    if (this.blank || chart !== this.#shown) this.draw(chart.series);
    this.#shown = chart;
  }
}

/** Shows a picture that was drawn beforehand, or nothing. */
class ImagePlot {
  drawn = true;
  box = element("img", { className: "frame" });

  /** @param {Chart} chart */
  show({ image, title }) {
    Object.assign(this.box, image ? { src: image, alt: title, hidden: false } : { hidden: true });
  }

  remove() {}
}

export class ChartCard extends Card {
  /** @type {Chart | undefined} */
  shown;
  /** @type {Plot | undefined} */
  plot;
  #note = element("span", { className: "note" });
  #more = element("button", {
    className: "quiet",
    hidden: true,
    onclick: () => this.#fitNote(this.#more.ariaExpanded !== "true"),
  });
  #footer = element("footer", {}, this.#note, " ", this.#more);
  #observer = new ResizeObserver(() => requestAnimationFrame(() => this.#fitNote(false)));

  /**
   * @param {Stage} stage
   * @param {Listed} listed
   */
  constructor(stage, listed) {
    super(stage, listed);
    this.box.append(this.#footer);
    this.#observer.observe(this.box);
    if (!stage.onChartChoice) return;
    const menu = /** @type {HTMLSelectElement} */ (fromTemplate("chart-choice", stage.root));
    if (![...menu.options].some(({ value }) => value === this.name)) menu.add(new Option(listed.title, this.name));
    menu.value = this.name;
    menu.onchange = () => stage.onChartChoice?.(menu.value, this.name);
    this.tools.prepend(menu);
    this.menu = menu;
  }

  show() {
    const chart = this.stage.charts[this.name];
    if (this.menu) this.menu.value = this.name;
    this.markOutdated();
    if (chart) this.#draw(chart);
  }

  /** Dim a chart that belongs to earlier settings. */
  markOutdated() {
    this.box.classList.toggle("outdated", this.stage.outdated);
  }

  /** @param {number} time */
  draw(time) {
    this.plot?.setTime?.(time);
  }

  remove() {
    this.#observer.disconnect();
    this.plot?.remove();
    super.remove();
  }

  /** @param {Chart} chart */
  #draw(chart) {
    const { stage } = this;
    const Kind = ((chart.figure ?? chart.ready) && stage.BokehPlot) || (chart.series ? CanvasPlot : ImagePlot);
    if (this.plot?.constructor !== Kind) {
      this.plot?.remove();
      this.plot?.box.remove();
      this.plot = new Kind();
      this.#footer.before(this.plot.box);
    }
    this.plot.show(chart);
    this.draw(stage.clock.time);
    if (chart === this.shown) return;
    this.shown = chart;
    setText(this.title, chart.title);
    this.#fitNote(false);
  }

  /** @param {boolean} open Whether the whole note lies over the plot. */
  #fitNote(open) {
    if (!this.shown) return;
    const sentences = this.shown.note.split(/(?<=\.) (?=\S)/);
    const em = smallType(this.stage.root);
    const lines = !this.plot?.box.hidden
      ? clamp(Math.floor(this.box.clientHeight / em / 7), 2, "lesson" in this.stage.root.dataset ? 2 : 4)
      : Infinity;
    Object.assign(this.#more, { ariaExpanded: String(open), textContent: open ? "Less" : "More" });
    // The first sentence is the most urgent, and gives way only where it would crowd out the plot.
    for (let count = sentences.length; count >= 0; count--) {
      this.#note.replaceChildren(...rich(sentences.slice(0, count).join(" ")));
      this.#more.hidden = !open && count === sentences.length;
      if (open || this.#footer.offsetHeight < (lines + (count === 1 ? 1.5 : 0.5)) * 1.3 * em) return;
    }
    setText(this.#more, "Read the note");
  }
}
