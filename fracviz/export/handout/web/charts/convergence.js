// As views/charts/convergence.py and slopes.py: errors against the mesh size, beside the slopes that theory gives.

/** @import {Curve} from "../../../../views/web/model/types.js" */
/** @import {Scenario} from "../state/types.js" */
/** @import {Made} from "./chart.js" */
/** @import {Study, Work} from "./study.js" */
import { catalogue } from "../state/catalogue.js";
import { expectedRate, familyOf, hasExactSolution, meshSize } from "../state/reach.js";
import { last } from "../state/setting.js";
import { figure, labels, slope } from "../views/wording.js";
import { chart, guide, highlight, sizeTicks, style, theory } from "./chart.js";
import { COARSE, PARTS, expected, rate, sentences, study, studyRuns } from "./study.js";

const SLOPE = "Slope of the error";
const USUAL_NORMS = ["control", "state"];
const ORDERS = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((tenths) => tenths / 10);

/** @type {(found: Study, norm: string, suffix?: string) => Curve[]} Labelled with its last slope; none if all is zero. */
function curveOf(found, norm, suffix = "") {
  const [[name, look], measured] = [catalogue.names.curves[norm], rate(found, norm)];
  // A part below this is rounding, in the difference of two squares.
  const least = norm in PARTS ? 1e-6 : 0;
  const kept = [...found.rows.keys()].filter((i) => found.rows[i][norm] > least * found.rows[i].control);
  const label =
    name + suffix + (Number.isNaN(measured) || !kept.includes(found.rows.length - 1) ? "" : `: ${slope(measured)}`);
  return kept.length
    ? [{ ...look, label, x: kept.map((i) => found.sizes[i]), y: kept.map((i) => found.rows[i][norm]) }]
    : [];
}

/** @type {(title: string, said: string[], series: Curve[], studies: Study[], legend: string, mixed?: boolean) => Made} */
function againstSize(title, said, series, studies, legend, mixed = false) {
  const y_label = (mixed ? "" : "L² ") + (studies.every(({ exact }) => exact) ? "error" : "distance");
  const axes = { x_label: "mesh size h", y_label, log_x: true, log_y: true, legend };
  return chart(title, said.join(" "), series, axes, { xTicks: sizeTicks(series.flatMap(({ x }) => x)) });
}

/**
 * @param {Scenario[]} runs
 * @returns {Work<Made>}
 */
export function* convergence(runs) {
  const now = yield* study(last(runs));
  if (runs.length === 1) return ofOneStudy(now, USUAL_NORMS);
  const studies = [yield* study(runs[0]), now];
  const series = studies.flatMap((found, place) =>
    USUAL_NORMS.flatMap((norm) => curveOf(found, norm, place ? ", now" : ", pinned")).map((curve) => ({
      ...curve,
      dash: place ? "solid" : "dotted",
    })),
  );
  const rates = studies.map((found) => (expected(found, "control") ? figure(expectedRate(found.run), 3) : "none"));
  const [pinned, current] = studies.map((found) => sentences(found, USUAL_NORMS));
  const extra = pinned
    .filter((line) => !current.includes(line))
    .map((line) => `In the pinned run, ${line[0].toLowerCase()}${line.slice(1)}`);
  const said = [...current, `The pinned run (${labels(runs)[0]}) is dotted.`.replace(" (pinned)", ""), ...extra];
  const predicted = `Convergence: theory predicts slope ${rates[0]} (pinned) and ${rates[1]} (now)`;
  const title = rates.every((each) => each === "none") ? "Measured convergence" : predicted;
  return againstSize(title, said, series, studies, SLOPE);
}

/**
 * @param {Scenario[]} runs
 * @returns {Work<Made>}
 */
export function* norms(runs) {
  return ofOneStudy(yield* study(last(runs)), [...USUAL_NORMS, "adjoint", "state_hs"]);
}

/** @type {(found: Study, names: string[]) => Made} With more than the usual two norms, each slope is followed by theory's. */
function ofOneStudy(found, names) {
  const [{ run }, many, covered] = [found, names.length > 2, expected(found, "control") !== null];
  /** @type {Map<number, Curve>} */
  const guides = new Map();
  const measured = names.flatMap((norm) =>
    curveOf(found, norm).map((curve) => {
      const wanted = expected(found, norm);
      if (wanted === null) return curve;
      const line = guide(curve, wanted, many ? "" : `theory: ${figure(wanted)}`);
      if (!guides.has(wanted)) guides.set(wanted, many ? { ...line, colour: curve.colour } : line);
      return many ? { ...curve, label: `${curve.label} (${figure(wanted, 3)})` } : curve;
    }),
  );
  const series = [...measured, ...guides.values()];
  // The finest level of a study without an exact solution is its reference, and has no point to mark.
  const marked = found.levels.includes(run.level);
  if (series.length && marked)
    series.push(
      highlight(
        many ? "" : `level ${run.level}`,
        meshSize(run),
        series.flatMap(({ y }) => y),
      ),
    );
  const key = `The dashed lines show the theory.${marked ? " The grey band marks the present mesh and time step." : ""}`;
  const said = [...sentences(found, names), ...(many && guides.size ? [key] : [])];
  const title = covered ? `Convergence: theory predicts slope min{1, s + ½} = ${figure(expectedRate(run))}` : "Measured convergence";
  return againstSize(many ? "Convergence of all errors" : title, said, series, [found], many && covered ? "Measured slope (theory)" : SLOPE, many);
}

/**
 * @param {Scenario[]} runs
 * @returns {Work<Made>}
 */
export function* split(runs) {
  const found = yield* study(last(runs));
  /** @type {Record<string, number>} */
  const rates = expected(found, "control") === null ? {} : { boundary: found.run.s + 0.5, inner: expectedRate(found.run) };
  const series = Object.keys(PARTS).flatMap((part) => curveOf(found, part));
  const guides = Object.keys(rates).flatMap((part) =>
    curveOf(found, part).map(({ x, y, colour }) => ({
      ...guide({ x: x.slice(-4), y: y.slice(-4) }, rates[part], "", true),
      colour,
    })),
  );
  const said = [
    ...(guides.length ? ["The dashed lines show the theory for the boundary cells and for the inner cells."] : []),
    ...sentences(found, ["control"]),
    catalogue.names.aboutParts,
  ];
  const whole = rate(found, "control");
  const title = `The control's error${Number.isNaN(whole) ? "" : ` (slope ${slope(whole)})`} and its four parts`;
  return againstSize(title, said, [...series, ...guides], [found], "Slope of each part");
}

/**
 * @param {Scenario[]} runs
 * @returns {Work<Made>}
 */
export function* slopes(runs) {
  const run = last(runs);
  const looks = [style("blue", { marker: "square", width: 1 }), style("vermilion", { marker: "circle", width: 1 })];
  const [{ dim, notCovered }, least] = [familyOf(run), hasExactSolution(run) ? 2 : 3];
  const studies = [];
  for (const s of [...new Set([...ORDERS, run.s])].sort((a, b) => a - b)) {
    if (studyRuns({ ...run, s }).length >= least) studies.push(yield* study({ ...run, s }, dim + 1));
  }
  const points = studies
    .flatMap((found) =>
      found.levels.map((level, place) => ({ level, s: found.run.s, rate: rate(found, "control", place) })),
    )
    .filter((point) => Number.isFinite(point.rate));
  if (!points.length)
    return {
      title: "The slope against s",
      note: "The control's error is zero, or there are too few levels for a slope.",
    };
  const finest = [...new Set(points.map(({ level }) => level))].sort((a, b) => a - b).slice(-dim);
  /** @type {Curve[]} */
  const series = finest.map((level, place) => {
    const own = points.filter((point) => point.level === level);
    return {
      ...looks.slice(-finest.length)[place],
      label: `levels ${level - 1}–${level}`,
      x: own.map(({ s }) => s),
      y: own.map((point) => point.rate),
    };
  });
  const gaps = last(series).y.map((measured, i) => Math.abs(measured - Math.min(1, last(series).x[i] + 0.5)));
  const worst = gaps.indexOf(Math.max(...gaps));
  const gap = `The largest gap from the theory is ${gaps[worst].toFixed(2)}, at s = ${figure(last(series).x[worst])}.`;
  const said = [
    ...new Set(studies.flatMap(({ cautions }) => cautions)),
    notCovered ? `The theorem does not cover ${notCovered}.` : COARSE,
    `Each level is compared with the ${studies[0].exact ? "exact solution" : "next finer level"}.`,
    ...(notCovered ? [] : [gap]),
  ];
  if (!notCovered) series.unshift({ ...theory(), width: 3, label: "min{1, s + ½}", x: [0, 0.5, 1], y: [0.5, 1, 1] });
  series.push(highlight(`s = ${figure(run.s)}`, run.s, [0.5, 1, ...series.flatMap(({ y }) => y)]));
  const title = notCovered ? "Measured slopes against s" : "Slopes on coarse meshes";
  /** @type {[number, string][]} */
  const xTicks = [0, 1, 0.5, 0.25, 0.75].map((s, i) => [s, "01½¼¾"[i]]);
  return chart(title, said.join(" "), series, { x_label: "order s", y_label: "slope of the error" }, { xTicks });
}
