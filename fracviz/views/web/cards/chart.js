// A chart of views/charts, with as many sentences of its note as leave the plot its room.

/** @import {Chart, Listed} from "../model/types.js" */
/** @import {Stage} from "../stage/stage.js" */
import { element, fromTemplate, rich, setText, smallType } from "../base/dom.js";
import { clamp } from "../base/numbers.js";
import { documentOf, figureOf } from "../draw/figure.js";
import { Frame } from "../draw/frame.js";
import { Card } from "./card.js";

export class ChartCard extends Card {
  /** @type {Chart | undefined} */
  shown;
  frame = new Frame();
  #figure = "";
  #queue = Promise.resolve();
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

  /** Whether it has drawn the newest chart. */
  get settled() {
    return this.shown === this.stage.charts[this.name];
  }

  show() {
    const chart = this.stage.charts[this.name];
    if (this.menu) this.menu.value = this.name;
    this.markOutdated();
    if (chart) this.#queue = this.#queue.then(() => this.#draw(chart)).catch(reportError);
  }

  /** Dim a chart that belongs to earlier settings. */
  markOutdated() {
    if (this.stage.outdated || this.settled) this.box.classList.toggle("outdated", this.stage.outdated);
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
  async #draw(chart) {
    if (chart !== this.stage.charts[this.name] || !this.box.isConnected) return;
    const { frame } = this;
    const figure = figureOf(chart);
    const isNew = figure !== this.#figure;
    frame.box.hidden = !figure;
    if (figure) {
      const bokehDocument = isNew ? documentOf(chart) : frame.mounted?.document;
      for (const renderer of bokehDocument.roots()[0].renderers) {
        const { x, y } = chart.series[Number(renderer.name.split(" ")[1])];
        renderer.data_source.data = { x, y };
      }
      frame.setAxes(chart.ranges, chart.axes, chart.ticks, isNew);
      if (isNew) await frame.mount(bokehDocument);
      frame.legend.show(chart.series, { heading: chart.axes.legend, reads: chart.axes.timed });
      frame.setTime(this.stage.clock.time);
    } else {
      frame.unmount();
    }
    this.#figure = figure;
    if (chart !== this.shown) {
      this.shown = chart;
      setText(this.title, chart.title);
      this.#fitNote(false);
    }
    this.markOutdated();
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
