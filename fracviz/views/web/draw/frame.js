// A Bokeh plot in the page's type and colours, with its labels, its legend and the clock's cursor.
// The plot belongs to the browser alone, so that changing it sends nothing to a server.

/** @import {Axes, Pair} from "../model/types.js" */
/** @import {Tick} from "./ticks.js" */
import { element, rich, rootStyle, smallType } from "../base/dom.js";
import { Legend } from "./legend.js";
import { fittingTicks, linearTicks } from "./ticks.js";

/** @type {any} BokehJS comes with the Python package, and without types. A handout unpacks it after this has run. */
export const Bokeh = new Proxy({}, { get: (_, name) => Reflect.get(globalThis, "Bokeh")[name] });

const TICK_ROOM = 14; // Pixels for a tick's mark, and the gaps on both sides of its label.
const ruler = /** @type {CanvasRenderingContext2D} */ (element("canvas").getContext("2d"));

export class Frame {
  area = element("div", { className: "plot" });
  legend = new Legend();
  /** @type {{document: any, holder: HTMLElement} | null} */
  mounted = null;
  #cursor = element("hr", { className: "cursor", hidden: true });
  #labels = ["x", "y"].map((axis) => element("span", { className: `label ${axis}` }));
  box = element("div", { className: "frame" }, element("div", {}, ...this.#labels, this.area, this.legend.box));
  /** @type {{ranges: Pair[], axes: Partial<Axes>, ticks: Tick[][]}} */
  #axes = {
    ranges: [
      [0, 1],
      [0, 1],
    ],
    axes: {},
    ticks: [[], []],
  };
  #inner = { left: 0, width: 1 };
  #dressed = "";
  #time = 0;
  #removed = false;
  #observer = new ResizeObserver(() => this.#dress());

  constructor() {
    this.area.append(this.#cursor);
    this.#observer.observe(this.area);
  }

  /**
   * Take a document with one plot. The old one stays until the new one is drawn, so nothing flickers.
   * @param {any} bokehDocument
   */
  async mount(bokehDocument) {
    const holder = this.area.appendChild(element("div", { style: "visibility: hidden" }));
    this.#dress(bokehDocument);
    await Bokeh.embed.add_document_standalone(bokehDocument, holder);
    this.unmount();
    this.mounted = { document: bokehDocument, holder };
    if (this.#removed) return this.unmount();
    this.#dressed = "";
    this.#dress();
    holder.style.visibility = "";
  }

  /** Take the plot off the page and out of Bokeh's registries. */
  unmount() {
    if (!this.mounted) return;
    const { document: bokehDocument, holder } = this.mounted;
    this.mounted = null;
    bokehDocument.clear(); // Which removes its views.
    Bokeh.documents.splice(Bokeh.documents.indexOf(bokehDocument) >>> 0, 1);
    holder.remove();
  }

  remove() {
    this.#removed = true;
    this.#observer.disconnect();
    this.unmount();
  }

  /**
   * @param {Pair[]} ranges
   * @param {Partial<Axes>} axes
   * @param {Tick[][]} ticks For each axis, the most wanted first. Without any, it gets round numbers.
   * @param {boolean} forNext Whether they are for a plot that is yet to be mounted.
   */
  setAxes(ranges, axes = {}, ticks = [[], []], forNext = false) {
    this.#axes = { ranges, axes, ticks };
    [axes.x_label, axes.y_label].forEach((label, axis) => this.#labels[axis].replaceChildren(...rich(label ?? "")));
    this.#cursor.hidden = !axes.timed;
    if (!forNext) this.#dress();
  }

  /** @param {number} time */
  setTime(time) {
    this.#time = time;
    if (!this.#axes.axes.timed) return;
    const [low, high] = this.#axes.ranges[0];
    this.#cursor.style.left = `${this.#inner.left + this.#inner.width * Math.min((time - low) / (high - low), 1)}px`;
    this.legend.read(time);
  }

  /**
   * The x of a place on the area, in CSS pixels.
   * @param {number} left
   */
  placeAt(left) {
    const [low, high] = this.#axes.ranges[0];
    return low + ((left - this.#inner.left) / this.#inner.width) * (high - low);
  }

  /** Set the colours, the ticks that have room, and borders that hold their labels. */
  #dress(bokehDocument = this.mounted?.document) {
    if (!bokehDocument) return;
    const { ranges, axes, ticks } = this.#axes;
    const [card, ink, line, font] = ["--card", "--ink", "--line", "--font"].map(rootStyle);
    const [em, { clientWidth, clientHeight }] = [smallType(), this.area];
    const dressed = JSON.stringify([this.#axes, ink, em, clientWidth, clientHeight]);
    if (bokehDocument === this.mounted?.document && dressed === this.#dressed) return;
    this.#dressed = dressed;

    ruler.font = `${em}px ${font}`;
    /** @type {(some: Tick[]) => number} */
    const widest = (some) => Math.ceil(Math.max(0, ...some.map(([, label]) => ruler.measureText(label).width)));
    const [top, bottom] = [Math.ceil(0.7 * em), Math.ceil(1.2 * em) + TICK_ROOM];
    const height = clientHeight - top - bottom;
    const rising = ticks[1].length
      ? fittingTicks(ticks[1], ranges[1], Boolean(axes.log_y), height, 1.25 * em)
      : linearTicks(ranges[1], height, () => 1.5 * em);
    const left = widest(rising) + TICK_ROOM;
    /** @type {(width: number) => Tick[]} */
    const across = (width) =>
      ticks[0].length
        ? fittingTicks(ticks[0], ranges[0], Boolean(axes.log_x), width, widest(ticks[0]) + 0.5 * em)
        : linearTicks(ranges[0], width, (label) => ruler.measureText(label).width + 1.2 * em);
    const right = Math.ceil(widest(across(clientWidth - left - em).slice(-1)) / 2) + 3;
    this.#inner = { left, width: clientWidth - left - right };

    const [plot] = bokehDocument.roots();
    plot.setv({ background_fill_color: card, border_fill_color: card, outline_line_color: line });
    plot.setv({ min_border_left: left, min_border_right: right, min_border_top: top, min_border_bottom: bottom });
    [across(this.#inner.width), rising].forEach((kept, dimension) => {
      const [places, labels] = [0, 1].map((part) => kept.map((tick) => tick[part]));
      const ticker = new Bokeh.FixedTicker({ ticks: places });
      const formatter = new Bokeh.CustomJSTickFormatter({
        args: { places, labels },
        code: "return labels[places.indexOf(tick)] ?? ''",
      });
      [plot.x_range, plot.y_range][dimension].setv({ start: ranges[dimension][0], end: ranges[dimension][1] });
      [plot.below[0], plot.left[0]][dimension].setv({
        ...{
          ticker,
          formatter,
          major_label_overrides: new Map(),
          axis_label: "",
          axis_line_color: null,
          major_tick_line_color: line,
        },
        ...{ major_label_text_color: ink, major_label_text_font: font, major_label_text_font_size: `${em}px` },
      });
      const grid = plot.center.find((/** @type {{dimension?: number}} */ model) => model.dimension === dimension);
      grid.setv({ ticker, grid_line_color: line, grid_line_alpha: 0.55 });
    });
    Object.assign(this.#cursor.style, { top: `${top}px`, bottom: `${bottom}px` });
    this.setTime(this.#time);
  }
}
