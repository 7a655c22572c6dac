// As dashboard/drawing.py: the work behind one setting. The scene comes first, and then the charts.

/** @import {Scene, Truths} from "../../../views/web/model/types.js" */
/** @import {Made} from "./charts/chart.js" */
/** @import {Work} from "./charts/study.js" */
/** @import {Scenario, Setting} from "./state/types.js" */
import { convergence, norms, slopes, split } from "./charts/convergence.js";
import { active, cost, layer, tradeoff } from "./charts/insights.js";
import { storedFrame } from "./solver/stored.js";
import { catalogue } from "./state/catalogue.js";
import { same } from "../../../views/web/base/checks.js";
import { ELSEWHERE, familyOf, holds } from "./state/reach.js";
import { last, settingOf, storedPlace } from "./state/setting.js";
import { sceneOf } from "./views/scene.js";
import { truths } from "./views/truth.js";

/** @type {Record<string, (runs: Scenario[]) => Made | Work<Made>>} `LIVE_CHARTS` in page.py names the same. */
const CHARTS = { convergence, slopes, split, norms, layer, cost, active, tradeoff };
const COMPARING = ["convergence", "cost", "active"];

/** @type {(setting: Setting, notice?: string) => {scene: Scene, truth: Truths}} */
export function picture(setting, notice = "") {
  if (setting.runs.every(holds)) return { scene: sceneOf(setting, notice), truth: truths(setting.runs) };
  const { scene, truth } = storedFrame(storedPlace(setting));
  return { scene, truth };
}

/** @type {(name: string, fits: (runs: Scenario[]) => boolean) => [Made, Scenario] | []} With the run that it is of. */
function storedChart(name, fits) {
  for (const [place, { runs }] of catalogue.stored.map(settingOf).entries()) {
    const found = fits(runs) && storedFrame(place).charts[name];
    if (found) return [found, last(runs)];
  }
  return [];
}

/**
 * One that cannot be made says why in its note.
 * @param {string} name
 * @param {Scenario[]} runs
 * @returns {Work<Made>}
 */
export function* chartOf(name, runs) {
  const title = catalogue.names.cards[name][1];
  const [stored] = storedChart(name, (own) => same(own, runs));
  if (stored) return { ...stored, note: `${stored.note} Computed beforehand.` };
  if (!(name in CHARTS)) {
    const [kept, run] = storedChart(name, (own) => familyOf(last(own)) === familyOf(last(runs)));
    if (!kept || !run) return { title, note: `This file cannot make that chart for these settings; it ${ELSEWHERE}.` };
    const note = `This chart does not follow the sliders; that ${ELSEWHERE}. ${kept.note}`;
    return { ...kept, title: `${kept.title}: fixed at s = ${run.s}, μ = ${run.mu}`, note };
  }
  try {
    const begun = CHARTS[name](runs);
    const made = "title" in begun ? begun : yield* begun;
    return runs.length > 1 && !COMPARING.includes(name)
      ? { ...made, note: `${made.note} The pinned run is not shown.` }
      : made;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return { title, note: error.message };
  }
}
