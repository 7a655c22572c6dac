// A chart of views/charts, with as many sentences of its note as leave the plot its room.

/** @import {Chart, Listed} from "../model/types.js" */
/** @import {Stage} from "../stage/stage.js" */
import { element, fromTemplate, rich, setText, smallType } from "../base/dom.js";
import { clamp } from "../base/numbers.js";
import { Frame } from "../draw/frame.js";
import { Card } from "./card.js";

export class ChartCard extends Card {
  /** @type {Chart | undefined} */
  shown;
  frame = new Frame();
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
    this.box.append(this.frame.box, this.#footer);
    this.#observer.observe(this.box);
    if (!stage.onChartChoice) return;
    const menu = /** @type {HTMLSelectElement} */ (fromTemplate("chart-choice"));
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
    this.frame.setTime(time);
  }

  remove() {
    this.#observer.disconnect();
    this.frame.remove();
    super.remove();
  }

  /** @param {Chart} chart */
  #draw(chart) {
    const { frame } = this;
    frame.box.hidden = !chart.series;
    if (chart.series) {
      if (chart !== this.shown)
        frame.legend.show(chart.series, { heading: chart.axes.legend, reads: chart.axes.timed });
      frame.setAxes(chart.ranges, chart.axes, chart.ticks);
      if (frame.blank || chart !== this.shown) frame.draw(chart.series);
    }
    if (chart === this.shown) return;
    this.shown = chart;
    setText(this.title, chart.title);
    this.#fitNote(false);
  }

  /** @param {boolean} open Whether the whole note lies over the plot. */
  #fitNote(open) {
    if (!this.shown) return;
    const sentences = this.shown.note.split(/(?<=\.) (?=\S)/);
    const em = smallType();
    const lines = this.shown.series
      ? clamp(Math.floor(this.box.clientHeight / em / 7), 2, "lesson" in document.body.dataset ? 2 : 4)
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
