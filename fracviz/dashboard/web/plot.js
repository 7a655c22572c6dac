// Builds a figure of dashboard/figures.py once, and then writes each chart's numbers into it.
// The colours, the type size and the room that a card has are known only here, so this also applies those.

/** @import {Plot} from "../../views/web/cards/chart.js" */
/** @import {Chart, Curve} from "../../views/web/model/types.js" */
import { element, isEmbedded, plotStyle, rootOf, themeOf } from "../../views/web/base/dom.js";
import { DASHES } from "../../views/web/draw/curves.js";
import { describePoint } from "../../views/web/draw/frame.js";
import { fittingTicks } from "../../views/web/draw/ticks.js";

/** @typedef {any} BokehModel BokehJS is a global script, and brings no types. */
/** @typedef {ReturnType<typeof plotStyle>} Style */

const BAND_WIDTH = 10;

const bokeh = () => Reflect.get(globalThis, "Bokeh");
/** @type {(type: string) => BokehModel} */
const create = (type) => {
  const Model = bokeh().Models[type];
  return Model.create ? Model.create() : new Model();
};

/**
 * Return the class that draws a stage's charts with Bokeh.
 * @param {Record<string, string>} figures The empty figures by name. They arrive before the charts that use them.
 * @returns {new () => Plot}
 */
export const bokehPlot = (figures) =>
  class extends BokehPlot {
    figures = figures;
  };

class BokehPlot {
  box = element("div", { className: "frame bokeh" });
  drawn = false;
  /** @type {Record<string, string>} */
  figures = {};
  /** @type {BokehModel} The root of what Bokeh shows. */
  model = null;
  /** @type {Chart | undefined} */
  #chart;
  /** @type {Curves | null} */
  #curves = null;
  /** The figure that was asked for last, and the one that exists. */
  #built = "";
  #ready = "";
  #theme = "";
  #release = () => {};
  #observer = new ResizeObserver(() => requestAnimationFrame(() => this.#update(true)));

  constructor() {
    this.#observer.observe(this.box);
  }

  /** @param {Chart} chart */
  show(chart) {
    this.#chart = chart;
    const json = chart.ready ?? this.figures[chart.figure ?? ""];
    if (json === this.#built) this.#update(false);
    else this.#build(json);
  }

  unzoom() {
    for (const model of this.model?.references() ?? []) if ("inner_width" in model.properties) model.reset.emit();
  }

  remove() {
    this.#observer.disconnect();
    this.#built = "removed";
    this.#release();
  }

  /** @param {string} json */
  async #build(json) {
    this.#built = json;
    this.drawn = false;
    // The new figure stays unseen until it has its numbers, and the old one shows until then.
    const holder = this.box.appendChild(element("div", { style: "visibility: hidden" }));
    const views = await bokeh()
      .embed.embed_item(JSON.parse(json), holder)
      .catch((/** @type {Error} */ error) => (holder.isConnected ? Promise.reject(error) : null));
    if (!views) return; // The card was removed meanwhile.
    const [view] = views.roots;
    const release = () => {
      const { documents } = bokeh();
      documents.splice(documents.indexOf(view.model.document), 1);
      views.clear();
      holder.remove();
    };
    if (json !== this.#built) return release();
    this.#release();
    this.#release = release;
    this.model = view.model;
    this.#curves = this.#chart?.figure ? new Curves(view.model, !isEmbedded(rootOf(this.box))) : null;
    this.#ready = json;
    this.#update(true);
    await view.ready;
    holder.style.visibility = "";
    this.drawn = json === this.#built;
  }

  /** @param {boolean} resized */
  #update(resized) {
    if (this.#ready !== this.#built || !this.#chart || !this.box.isConnected) return;
    const theme = themeOf(rootOf(this.box)).className;
    if (resized || theme !== this.#theme) {
      const style = plotStyle(this.box);
      for (const model of this.model.references()) applyStyle(model, style);
      this.#curves?.fit(style, this.box.clientWidth, this.box.clientHeight);
    }
    this.#theme = theme;
    this.#curves?.write(this.#chart);
  }
}

/** Writes curves into an empty figure, whose legend has one item for each line and its markers. */
class Curves {
  /** @type {Chart | undefined} */
  #chart;
  #room = { em: 0, width: 0, height: 0 };
  /** @type {Set<string>} The names of the curves that the viewer has hidden. */
  #hidden = new Set();

  /**
   * @param {BokehModel} plot
   * @param {boolean} ownsWheel Whether the wheel zooms without Ctrl. Around an embedded chart there is a page to scroll.
   */
  constructor(plot, ownsWheel) {
    this.plot = plot;
    /** @type {(type: string) => BokehModel} */
    const model = (type) => [...plot.references()].find((each) => each.type === type);
    this.legend = model("Legend");
    /** @type {BokehModel[]} */
    this.items = this.legend.items;
    this.hover = model("HoverTool");
    this.axes = [plot.below[0], plot.left[0]];
    this.ranges = [plot.x_range, plot.y_range];
    this.fixedTickers = this.axes.map(() => create("FixedTicker"));
    this.roundTickers = this.axes.map(({ type }) => create(type === "LogAxis" ? "LogTicker" : "BasicTicker"));
    this.grids = plot.center.filter((/** @type {BokehModel} */ { type }) => type === "Grid");
    // A finger must be able to scroll the page across a chart.
    if (matchMedia("(pointer: fine)").matches) {
      model("BoxZoomTool").active = true;
      model("WheelZoomTool").setv({ active: true, modifiers: ownsWheel ? {} : { ctrl: true } });
    }
    for (const range of this.ranges) range.properties.end.change.connect(() => this.#fitTicks());
  }

  /** @type {(style: Style, width: number, height: number) => void} */
  fit({ em }, width, height) {
    this.#room = { em, width, height };
    this.hover.tooltips = `<div style="font-size: ${em}px">@value<br>@place</div>`;
    if (this.#chart) this.#arrange(this.#chart);
  }

  /** @param {Chart} chart */
  write(chart) {
    if (chart === this.#chart) return;
    const before = this.#chart;
    this.#chart = chart;
    before?.series.forEach((curve, index) => {
      if (curve.label) this.#hidden[this.items[index].renderers[0].visible ? "delete" : "add"](nameOf(curve));
    });
    this.legend.items = []; // Otherwise the legend would be rendered again for each change below.
    this.items.forEach((item, index) => writeCurve(item, chart.series[index], chart, this.#hidden));
    this.legend.items = this.items.filter((_, index) => chart.series[index]?.label);
    // A pale band marks a level or a value, and must not answer in place of the points beneath it.
    this.hover.renderers = chart.series.flatMap(({ marker, width }, index) =>
      width > BAND_WIDTH ? [] : this.items[index].renderers[marker ? 1 : 0],
    );
    [this.axes[0].axis_label, this.axes[1].axis_label] = [chart.axes.x_label, chart.axes.y_label];
    // As on the maps, a zoom lasts while the values change.
    const zoomed = before && this.ranges.some(({ start, end, reset_start, reset_end }) => start !== reset_start || end !== reset_end);
    chart.ranges.forEach(([start, end], axis) =>
      this.ranges[axis].setv({ reset_start: start, reset_end: end, ...(zoomed ? {} : { start, end }) }),
    );
    this.#arrange(chart);
  }

  /**
   * Put the legend beside a wide plot, and beneath a narrow one.
   * @param {Chart} chart
   */
  #arrange({ series, axes }) {
    const { plot, legend } = this;
    const { em, width, height } = this.#room;
    const labels = series.flatMap(({ label }) => (label ? [label] : []));
    const entry = (2.4 + 0.55 * Math.max(0, ...labels.map(({ length }) => length))) * em;
    const beside = width > 1.55 * height && entry < 0.46 * width;
    const columns = beside ? 1 : Math.max(1, Math.min(labels.length, Math.floor((width - 3 * em) / entry)));
    const title = ((beside || height > 18 * em) && axes.legend) || null; // A small plot needs the room itself.
    legend.setv({ ncols: columns, location: "center", title, visible: labels.length > 0 });
    if (plot.right.includes(legend) !== beside) {
      plot.setv({ right: beside ? [legend] : [], below: beside ? [this.axes[0]] : [this.axes[0], legend] });
    }
    const legendHeight = beside ? 0 : 1.4 * em * (Math.ceil(labels.length / columns) + Number(Boolean(title)));
    this.lengths = [width - 7 * em - (beside && labels.length ? entry : 0), height - 4 * em - legendHeight];
    this.#fitTicks();
  }

  /** Keep the chart's own ticks that have room. After a zoom between them, let Bokeh choose. */
  #fitTicks() {
    const [chart, { em }] = [this.#chart, this.#room];
    if (!chart || !this.lengths) return;
    this.axes.forEach((axis, index) => {
      const { start, end } = this.ranges[index];
      const length = this.lengths?.[index] ?? 0;
      const inView = chart.ticks[index].filter(([place]) => place >= start && place <= end);
      const room = index ? 1.25 * em : (1 + 0.6 * Math.max(0, ...inView.map(([, label]) => label.length))) * em;
      const ticks = fittingTicks(inView, [start, end], index ? chart.axes.log_y : chart.axes.log_x, length, room);
      const ticker = ticks.length > 1 ? this.fixedTickers[index] : this.roundTickers[index];
      if (ticks.length > 1) ticker.ticks = ticks.map(([place]) => place);
      else ticker.desired_num_ticks = Math.max(2, Math.round(length / ((index ? 3 : 6) * em)));
      axis.setv({ ticker, major_label_overrides: new Map(ticks.length > 1 ? ticks : []) });
      this.grids[index].ticker = ticker;
    });
  }
}

/** @param {Curve} curve */
const nameOf = ({ label = "" }) => label.split(":")[0];

/** @type {(item: BokehModel, curve: Curve | undefined, chart: Chart, hidden: Set<string>) => void} */
function writeCurve(item, curve, chart, hidden) {
  const [line, markers] = item.renderers;
  line.visible = markers.visible = curve !== undefined && !hidden.has(nameOf(curve));
  if (!curve) return;
  item.label = { value: curve.label ?? "" };
  const { x, y, colour, width, dash = "solid", marker, alpha = 1 } = curve;
  const texts = x.map((_, i) => describePoint({ curve, x: x[i], y: y[i] }, chart.ticks[0]));
  const data = { x, y, value: texts.map(([value]) => value), place: texts.map(([, place]) => place) };
  line.glyph.setv({ line_color: colour, line_width: width, line_dash: DASHES[dash], line_alpha: width && alpha });
  markers.glyph.setv({ marker: marker ?? "circle", fill_color: colour, line_color: colour });
  markers.glyph.setv({ fill_alpha: marker ? alpha : 0, line_alpha: marker ? alpha : 0 });
  line.data_source.data = data;
  markers.data_source.data = data;
}

/** @type {(model: BokehModel, style: Style) => void} */
function applyStyle(model, { card, ink, softInk, line, font, em }) {
  /** @type {(prefix: string, colour?: string) => object} */
  const text = (prefix, colour = ink) => ({
    [`${prefix}text_color`]: colour,
    [`${prefix}text_font`]: font,
    [`${prefix}text_font_size`]: `${em}px`,
  });
  const has = (/** @type {string} */ name) => name in model.properties;
  if (has("border_fill_color")) model.setv({ background_fill_color: card, border_fill_color: card, outline_line_color: line });
  if (has("axis_label")) model.setv({ ...text("axis_label_"), axis_line_color: line });
  if (has("major_label_text_color")) model.setv({ ...text("major_label_"), major_tick_line_color: line });
  if (has("minor_tick_line_color")) model.minor_tick_line_color = null;
  if (has("grid_line_color")) model.setv({ grid_line_color: line, grid_line_alpha: 0.55 });
  if (has("title_text_color")) model.setv({ ...text("title_", softInk), background_fill_color: card });
  if (model.type === "Legend") model.setv({ ...text("label_"), inactive_fill_color: card });
  if (model.type === "Title") model.setv(text(""));
}
