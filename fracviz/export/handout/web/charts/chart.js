// As views/charts/chart.py and ticks.py: a chart's ranges and ticks, from its curves.

/** @import {Axes, Chart, Curve, Pair} from "../../../../views/web/model/types.js" */
/** @import {Tick} from "../../../../views/web/draw/ticks.js" */
import { catalogue } from "../state/catalogue.js";
import { figure } from "../views/wording.js";

/** @typedef {Omit<Curve, "x" | "y">} Style */
/** @typedef {Pick<Chart, "title" | "note"> & Partial<Chart>} Made One that could not be made has no more. */

/** @type {(colour: string, more?: Partial<Style>) => Style} By the colour's name. */
export const style = (colour, more = {}) => ({
  ...{ colour: catalogue.names.colours[colour], marker: null, dash: "solid", width: 2.5, alpha: 1 },
  ...more,
});

export const theory = () => style("grey", { dash: "dashed", width: 2 });

/** @type {(label: string, x: number, heights: number[]) => Curve} A band that marks the current run. */
export const highlight = (label, x, heights) => ({
  ...style("grey", { width: 14, alpha: 0.25 }),
  ...{ label, x: [x, x], y: [Math.min(...heights), Math.max(...heights)] },
});

/** @type {(measured: Pick<Curve, "x" | "y">, rate: number, label: string, below?: boolean) => Curve} A line just clear of a curve. */
export function guide({ x, y }, rate, label, below = false) {
  const constants = y.map((height, i) => height / x[i] ** rate);
  const constant = below ? Math.min(...constants) / 1.5 : Math.max(...constants) * 1.5;
  return { ...theory(), label, x, y: x.map((place) => constant * place ** rate) };
}

/**
 * @param {string} title
 * @param {string} note
 * @param {Curve[]} series
 * @param {Partial<Axes>} given
 * @param {{xTicks?: Tick[], yHolds?: number[]}} more
 * @returns {Made}
 */
export function chart(title, note, series, given, { xTicks = [], yHolds = [] } = {}) {
  if (!series.length) return { title, note };
  const axes = { x_label: "", y_label: "", log_x: false, log_y: false, legend: "", timed: false, ...given };
  const [xs, ys] = [series.flatMap(({ x }) => x), series.flatMap(({ y }) => y)];
  const ticks = [xTicks.length || !axes.log_x ? xTicks : logTicks(xs), axes.log_y ? logTicks(ys) : []];
  const ranges = [range(xs, axes.log_x, ticks[0]), range([...ys, ...yHolds], axes.log_y, ticks[1])];
  return { title, note, series, ranges, ticks, axes };
}

/** @type {(values: number[], logarithmic: boolean, ticks: Tick[]) => Pair} */
function range(values, logarithmic, ticks) {
  const [least, most] = [Math.min(...values), Math.max(...values)].map((end) => (logarithmic ? Math.log(end) : end));
  const margin = most - least > 1e-6 * Math.max(-least, most) ? 0.07 * (most - least) : 0.5;
  const [low, high] = [least - margin, most + margin].map((end) => (logarithmic ? Math.exp(end) : end));
  return [Math.min(low, ...ticks.map(([x]) => 0.98 * x)), Math.max(high, ...ticks.map(([x]) => 1.02 * x))];
}

/** @type {(count: number, most: number) => number} The greatest power of two, up to `most`, that divides it. */
const evenness = (count, most) => (count % most ? evenness(count, most / 2) : most);

/** @type {(values: number[]) => Tick[]} The round numbers beyond both ends, and then those between, the roundest first. */
function logTicks(values) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const rounded = [];
  for (let power = Math.floor(Math.log10(low)) - 1; power <= Math.ceil(Math.log10(high)); power++) {
    for (const digit of high < 1e4 * low ? [1, 2, 5] : [1])
      rounded.push({ x: Number(`${digit}e${power}`), digit, power });
  }
  const span = rounded.slice(
    rounded.findLastIndex(({ x }) => x <= low),
    rounded.findIndex(({ x }) => x >= high && x > low) + 1 || undefined,
  );
  const [first, end] = [span[0], span[span.length - 1]];
  /** @param {typeof first} tick */
  const rank = ({ digit, power }) => 10 * [1, 5, 2].indexOf(digit) - evenness(power, 8);
  return [first, end, ...span.slice(1, -1).sort((a, b) => rank(a) - rank(b))].map(({ x, digit, power }) => {
    if (first.x >= 1e-4 && end.x <= 1e5) return [x, x.toLocaleString("en", { maximumFractionDigits: 4 })];
    const raised = String(power).replace(/./g, (letter) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(letter)] ?? "⁻");
    return [x, power ? `${digit > 1 ? `${digit}×` : ""}10${raised}` : String(digit)];
  });
}

/** @type {(sizes: number[]) => Tick[]} As fractions: both ends, then every fourth, every second and the rest. */
export function sizeTicks(sizes) {
  const rising = [...new Set(sizes)].sort((a, b) => a - b);
  /** @param {number} i */
  const rank = (i) => 10 * Number(i > 0 && i < rising.length - 1) - evenness(i, 4);
  return [...rising.keys()]
    .sort((i, j) => rank(i) - rank(j))
    .map((i) => {
      const [size, parts] = [rising[i], Math.round(1 / rising[i])];
      return [size, size < 1 && Math.abs(1 / size - parts) < 1e-9 ? `1/${parts}` : figure(size, 2)];
    });
}
