// As views/charts/insights.py and layer.py: charts about a solved run.

/** @import {Curve} from "../../../../views/web/model/types.js" */
/** @import {Floats} from "../control/arrays.js" */
/** @import {Solution} from "../solver/solving.js" */
/** @import {Scenario} from "../state/types.js" */
/** @import {Made} from "./chart.js" */
/** @import {Work} from "./study.js" */
import { plus, times, total } from "../control/arrays.js";
import { newton } from "../control/newton.js";
import { outcomeOf, solve } from "../solver/solving.js";
import { ELSEWHERE } from "../state/reach.js";
import { last } from "../state/setting.js";
import { figure, slope } from "../views/wording.js";
import { chart, guide, style } from "./chart.js";

const WEIGHTS = Array.from({ length: 11 }, (_, i) => 10 ** (i / 2 - 4));
const [DRAWN_DEPTH, LAYER_DEPTH, SKIPPED, SPANS, STRAIGHT] = /** @type {const} */ ([0.3, 0.05, 2, [2.5, 8], 0.1]);

/** @type {(runs: Scenario[], parts: (solution: Solution) => Record<string, Floats>) => Curve[]} The pinned run is dotted. */
function overTime(runs, parts) {
  const looks = [
    style("blue", { width: 4.5 }),
    style("vermilion", { width: 2 }),
    style("green", { width: 9, alpha: 0.35 }),
  ];
  return runs.flatMap((run, place) =>
    Object.entries(parts(solve(run))).map(([name, values], index) => ({
      ...looks[index],
      ...(place < runs.length - 1 ? { label: `${name}, pinned`, dash: "dotted" } : { label: name }),
      x: [...values].flatMap((_, k) => [k, k + 1].map((end) => (end * run.T) / values.length)),
      y: [...values].flatMap((value) => [value, value]),
    })),
  );
}

/** @type {(runs: Scenario[]) => Made} */
export function cost(runs) {
  const series = overTime(runs, ({ tracking, effort }) => ({ tracking, control: effort }));
  const note = "The areas under the two curves add up to the cost J.";
  return chart(
    "The cost over time",
    note,
    series,
    { x_label: "time t", y_label: "cost per unit time", timed: true },
    { yHolds: [0] },
  );
}

/** @type {(runs: Scenario[]) => Made} */
export function active(runs) {
  const series = overTime(runs, ({ shares }) => {
    const [lower, upper] = shares.map((share) => times(100, share));
    return { "at a": lower, "at b": upper, "total": plus(lower, 1, upper) };
  });
  const note = "This is the share of the domain where the control is at its lower bound a or upper bound b.";
  const axes = { x_label: "time t", y_label: "% of domain", timed: true };
  return chart("The active set over time", note, series, axes, { yHolds: [0, 100] });
}

/**
 * @param {Scenario[]} runs
 * @returns {Work<Made>}
 */
export function* tradeoff(runs) {
  const { run, problem } = solve(last(runs));
  const weights = [...WEIGHTS.filter((mu) => Math.abs(mu / run.mu - 1) > 1e-9), run.mu].sort((a, b) => b - a);
  const points = [];
  let guess;
  for (const mu of weights) {
    const optimum = newton({ ...problem, mu }, guess);
    const [tracking, size] = outcomeOf({ ...problem, mu: 1 }, optimum).parts;
    if (optimum.converged) points.unshift({ mu, tracking, size });
    guess = optimum.misfit;
    yield;
  }
  const series = [points, points.filter(({ mu }) => mu === run.mu)].map((some, own) => ({
    ...(own ? style("vermilion", { marker: "square" }) : style("blue", { marker: "circle" })),
    ...{
      label: own ? `μ = ${figure(run.mu)}` : "μ varies",
      x: some.map(({ size }) => size),
      y: some.map(({ tracking }) => tracking),
    },
  }));
  const ends = [weights[0], last(weights)].map((mu) => figure(mu, 6));
  const missing = points.length < weights.length ? " Values of μ that did not converge are left out." : "";
  const note = `Each point has the same data and another μ, from ${ends[0]} (left) to ${ends[1]} (right).${missing}`;
  return chart(
    "Tracking cost against control",
    note,
    series.filter(({ x }) => x.length),
    { x_label: "size of the control, ½‖z̄‖²", y_label: "tracking cost" },
  );
}

/** @type {(runs: Scenario[]) => Made} */
export function layer(runs) {
  const { run, space, steps, initial, state, adjoint } = solve(last(runs));
  const [{ depths, bands }, middle] = [space.stored, Math.floor(steps / 2)];
  const fields = [
    {
      name: "state",
      look: style("blue", { marker: "square" }),
      sizes: initial.map((first, i) => Math.abs(middle ? state[i * steps + middle - 1] : first)),
    },
    {
      name: "adjoint",
      look: style("green", { marker: "triangle" }),
      sizes: initial.map((_, i) => Math.abs(adjoint[i * steps + middle])),
    },
  ];
  const curves = fields.flatMap(({ name, look, sizes }) => {
    const order = [...sizes.keys()].sort((i, j) => bands[i] - bands[j] || sizes[j] - sizes[i]);
    const greatest = order.filter((i, place) => !place || bands[i] !== bands[order[place - 1]]);
    const near = greatest.filter((i) => depths[i] <= Math.max(DRAWN_DEPTH, depths[greatest[0]]) && sizes[i] > 0);
    const [x, y] = [depths, sizes].map((values) => near.map((i) => values[i]));
    const fit = layerSlope(x, y);
    return x.length
      ? [{ name, fit, curve: { ...look, x, y, label: `${name}${fit ? `: ${slope(fit[0])}` : ""}` } }]
      : [];
  });
  if (!curves.length)
    return { title: "The boundary layer", note: "The state and the adjoint are zero, so they have no layer." };
  const [fit, unfitted] = [curves.findLast((each) => each.fit)?.fit, curves.filter((each) => !each.fit)];
  const said = [
    `The plot shows the largest values at each distance, at t = ${figure((middle * run.T) / steps, 2)}.`,
    fit && `The slopes use the distances ${figure(fit[1], 2)} to ${figure(fit[2], 2)}, because the nearest vertices overshoot.`,
    unfitted.length &&
      `The mesh is too coarse near the boundary to give a slope for ${unfitted.map(({ name }) => name).join(" or ")}. A finer mesh ${ELSEWHERE}.`,
  ];
  const series = [...curves.map(({ curve }) => curve), guide(curves[0].curve, run.s, `theory: ${figure(run.s)}`)];
  const axes = {
    x_label: "distance d to the boundary",
    y_label: "absolute value",
    log_x: true,
    log_y: true,
    legend: fit ? "Slope" : "",
  };
  return chart("The boundary layer", said.filter(Boolean).join(" "), series, axes);
}

/** @type {(distances: number[], sizes: number[]) => number[] | null} With the ends of its fit, if enough points lie on a line. */
function layerSlope(distances, sizes) {
  const deepest = Math.min(LAYER_DEPTH, SPANS[1] * (distances[SKIPPED] ?? 1));
  const count = distances.filter((distance) => distance <= deepest).length;
  const [x, y] = [distances, sizes].map((values) => values.slice(SKIPPED, count).map(Math.log));
  if (x.length < 4 || last(x) - x[0] < Math.log(SPANS[0])) return null;
  const half = Math.floor(x.length / 2);
  const [whole, inner, outer] = [[0], [0, half + 1], [half]].map((ends) => {
    const [some, heights] = [x.slice(...ends), y.slice(...ends)];
    const offsets = some.map((place) => place - total(some) / some.length);
    return total(offsets.map((offset, i) => offset * heights[i])) / total(offsets.map((offset) => offset ** 2));
  });
  return Math.abs(inner - outer) <= STRAIGHT * whole ? [whole, Math.exp(x[0]), Math.exp(last(x))] : null;
}
