// A plot of curves in the page's type and colours, with its axes, its legend and the clock's cursor.

/** @import {Axes, Curve, Pair} from "../model/types.js" */
/** @import {Placing} from "./curves.js" */
/** @import {Tick} from "./ticks.js" */
import { element, plotStyle, rich, rootOf, themeOf } from "../base/dom.js";
import { formatNumber } from "../base/numbers.js";
import { Tooltip } from "../base/tooltip.js";
import { drawCurves, nearestPoint } from "./curves.js";
import { Legend } from "./legend.js";
import { fittingTicks, linearTicks } from "./ticks.js";

const TICK_MARK = 5;
const TICK_ROOM = 14; // Pixels for a tick's mark, and the gaps on both sides of its label.

export class Frame {
  #canvas = element("canvas", { ariaHidden: "true" });
  #context = /** @type {CanvasRenderingContext2D} */ (this.#canvas.getContext("2d"));
  #cursor = element("hr", { className: "cursor", hidden: true });
  #labels = ["x", "y"].map((axis) => element("span", { className: `label ${axis}` }));
  area = element("div", { className: "plot" }, this.#canvas, this.#cursor);
  legend = new Legend();
  box = element("div", { className: "frame" }, element("div", {}, ...this.#labels, this.area, this.legend.box));
  /** @type {Curve[]} */
  curves = [];
  blank = true;
  /** @type {Tick[][]} For each axis, those that have room. */
  ticks = [[], []];
  /** Where the curves go, in CSS pixels. */
  inner = { left: 0, top: 0, width: 0, height: 0 };
  /** @type {{ranges: Pair[], axes: Partial<Axes>, ticks: Tick[][]} | null} */
  #axes = null;
  /** @type {Placing} */
  #placing = [Number, Number];
  #size = { width: 0, height: 0 };
  #style = { card: "", ink: "", line: "", font: "", em: 0 };
  /** @type {string | null} */
  #theme = null;
  #fitted = "";
  #time = 0;
  #tooltip = new Tooltip(this.area, (left, top) => this.#describe(left, top));
  #observer = new ResizeObserver(([{ contentRect }]) => {
    this.#size = contentRect;
    this.legend.box.style.setProperty("--last-height", getComputedStyle(this.legend.box).height);
    this.#theme = null;
    this.#fit();
    this.draw(this.curves);
  });

  constructor() {
    this.#observer.observe(this.area);
  }

  remove() {
    this.#tooltip.hide();
    this.#observer.disconnect();
  }

  /**
   * If they leave the plot `blank`, its curves must be drawn again.
   * @param {Pair[]} ranges
   * @param {Partial<Axes>} axes
   * @param {Tick[][]} ticks For each axis, the most wanted first. Without any, it gets round numbers.
   */
  setAxes(ranges, axes = {}, ticks = [[], []]) {
    for (const [axis, name] of /** @type {const} */ (["x_label", "y_label"]).entries())
      if (axes[name] !== this.#axes?.axes[name]) this.#labels[axis].replaceChildren(...rich(axes[name] ?? ""));
    this.#axes = { ranges, axes, ticks };
    this.#cursor.hidden = !axes.timed;
    this.#fit();
  }

  /** @param {number} time */
  setTime(time) {
    this.#time = time;
    if (!this.#axes?.axes.timed) return;
    this.#cursor.style.left = `${this.#placing[0](Math.min(time, this.#axes.ranges[0][1]))}px`;
    this.legend.read(time);
  }

  /**
   * The x of a place on the area, in CSS pixels.
   * @param {number} left
   */
  placeAt(left) {
    const [low, high] = this.#axes?.ranges[0] ?? [0, 0];
    return low + ((left - this.inner.left) / this.inner.width) * (high - low);
  }

  /** @param {Curve[]} curves */
  draw(curves) {
    this.curves = curves;
    this.blank = false;
    const [context, { left, top, width, height }, { card, line }] = [this.#context, this.inner, this.#style];
    if (!(width > 0 && height > 0)) return;
    context.save();
    context.beginPath();
    context.rect(left + 1, top + 1, width - 1, height - 1);
    context.clip();
    context.fillStyle = card;
    context.fillRect(left, top, width + 1, height + 1);
    Object.assign(context, { fillStyle: line, globalAlpha: 0.55 });
    for (const at of this.#tickPixels(0)) context.fillRect(at, top, 1, height);
    for (const at of this.#decades() ?? this.#tickPixels(1)) context.fillRect(left, at, width, 1);
    drawCurves(context, curves, this.#placing, this.#style);
    context.restore();
    this.#tooltip.refresh();
  }

  /** Draw the axes in the page's colours, with the ticks that have room and borders that hold their labels. */
  #fit() {
    if (!this.#axes) return;
    const { ranges, axes, ticks } = this.#axes;
    const [canvas, context, size] = [this.#canvas, this.#context, this.#size];
    // Asking for a style makes the browser lay the page out, so that waits for a change.
    const theme = themeOf(rootOf(this.box)).className;
    if (this.#theme !== theme) this.#style = plotStyle(this.box);
    this.#theme = theme;
    const fitted = JSON.stringify([this.#axes, this.#style, size.width, size.height]);
    if (fitted === this.#fitted) return;
    this.#fitted = fitted;
    const { font, em } = this.#style;
    const [wide, high] = [size.width, size.height].map((length) => Math.round(length * devicePixelRatio));
    if (canvas.width !== wide || canvas.height !== high) Object.assign(canvas, { width: wide, height: high });
    context.setTransform(wide / size.width, 0, 0, high / size.height, 0, 0);
    context.font = `${em}px ${font}`;

    /** @type {(some: Tick[]) => number} */
    const widest = (some) => Math.ceil(Math.max(0, ...some.map(([, label]) => context.measureText(label).width)));
    const [top, bottom] = [Math.ceil(0.7 * em), Math.ceil(1.2 * em) + TICK_ROOM];
    const height = Math.round(size.height) - top - bottom;
    const rising = ticks[1].length
      ? fittingTicks(ticks[1], ranges[1], Boolean(axes.log_y), height, 1.25 * em)
      : linearTicks(ranges[1], height, () => 1.5 * em);
    const left = widest(rising) + TICK_ROOM;
    /** @type {(width: number) => Tick[]} */
    const across = (width) =>
      ticks[0].length
        ? fittingTicks(ticks[0], ranges[0], Boolean(axes.log_x), width, widest(ticks[0]) + 0.5 * em)
        : linearTicks(ranges[0], width, (label) => context.measureText(label).width + 1.2 * em);
    const right = Math.ceil(widest(across(size.width - left - em).slice(-1)) / 2) + 3;
    const width = Math.round(size.width) - left - right;

    this.inner = { left, top, width, height };
    this.ticks = [across(width), rising];
    this.#placing = [scale(ranges[0], axes.log_x, left, width), scale(ranges[1], axes.log_y, top + height, -height)];
    Object.assign(this.#cursor.style, { top: `${top}px`, bottom: `${bottom}px` });
    this.setTime(this.#time);
    this.#drawAxes();
  }

  #drawAxes() {
    const [context, { left, top, width, height }, { ink, line, em }] = [this.#context, this.inner, this.#style];
    context.clearRect(0, 0, this.#size.width, this.#size.height);
    this.blank = true;
    if (!(width > 0 && height > 0)) return;
    const [across, up] = [this.#tickPixels(0), this.#tickPixels(1)];
    context.strokeStyle = context.fillStyle = line;
    context.strokeRect(left + 0.5, top + 0.5, width, height);
    for (const at of across) context.fillRect(at, top + height, 1, TICK_MARK);
    for (const at of up) context.fillRect(left - TICK_MARK, at, TICK_MARK, 1);
    Object.assign(context, { fillStyle: ink, textAlign: "center" });
    across.forEach((at, i) => context.fillText(this.ticks[0][i][1], at, top + height + TICK_MARK + 1.1 * em));
    context.textAlign = "right";
    up.forEach((at, i) => context.fillText(this.ticks[1][i][1], left - TICK_MARK - 4, at + 0.36 * em));
  }

  /** The pixels of the powers of ten, on a long logarithmic y-axis. Its labels would make an uneven grid. */
  #decades() {
    const [low, high] = this.#axes?.axes.log_y ? this.#axes.ranges[1].map(Math.log10) : [0, 0];
    const powers = Array.from({ length: Math.floor(high) - Math.ceil(low) + 1 }, (_, i) => Math.ceil(low) + i);
    return powers.length > 2 ? powers.map((power) => Math.round(this.#placing[1](10 ** power))) : null;
  }

  /** @param {number} axis */
  #tickPixels(axis) {
    return this.ticks[axis].map(([place]) => Math.round(this.#placing[axis](place)));
  }

  /** @type {(left: number, top: number) => string | null} */
  #describe(left, top) {
    const point = nearestPoint(this.curves, this.#placing, [left, top]);
    return point && describePoint(point, this.#axes?.ticks[0] ?? []).join("\n");
  }
}

/**
 * The two lines that hovering shows: the curve's name with its value, and the place.
 * @type {(point: {curve: Curve, x: number, y: number}, ticks: Tick[]) => [string, string]}
 */
export function describePoint({ curve, x, y }, ticks) {
  const name = curve.label?.split(":")[0].replace("_", "");
  const place = ticks.find(([at]) => at === x)?.[1] ?? formatNumber(x, 4);
  return [`${name ? `${name}: ` : ""}${formatNumber(y, 4)}`, `at ${place}`];
}

/** @type {(range: Pair, logarithmic: boolean | undefined, start: number, length: number) => Placing[0]} */
function scale(range, logarithmic, start, length) {
  const scaled = logarithmic ? Math.log : Number;
  const [low, high] = range.map(scaled);
  return (value) => start + (length * (scaled(value) - low)) / (high - low);
}
