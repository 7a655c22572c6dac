// The worker, which keeps all solving off the page's thread. script.py joins it with what it imports.

/** @import {Scene, Truths} from "../../../views/web/model/types.js" */
/** @import {Made} from "./charts/chart.js" */
/** @import {Catalogue, Setting} from "./state/types.js" */
import { chartOf, picture } from "./drawing.js";
import { openSolverData } from "./solver/stored.js";
import { catalogue } from "./state/catalogue.js";
import { named, viewOf } from "./state/setting.js";

/** @typedef {{number: number, setting: Setting, notice: string}} Request */
/** @typedef {{number: number, scene?: Scene, truth?: Truths, charts?: Record<string, Made>, failure?: string, done?: boolean}} Answer */

const CHART_DELAY = 100; // Milliseconds. While a slider is still moving, no chart is begun.

let opened = Promise.resolve();
let newest = 0;

/** @param {number} milliseconds Newer requests arrive meanwhile. */
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** @param {Request} request */
async function answer({ number, setting, notice }) {
  newest = number;
  /** @param {Omit<Answer, "number">} part */
  const send = (part) => postMessage({ number, ...part });
  try {
    await opened;
    const names = named(viewOf(setting), "chart");
    send({ ...picture(setting, notice), done: !names.length });
    await pause(CHART_DELAY);
    /** @type {Record<string, Made>} */
    const charts = {};
    for (const name of names) {
      const work = chartOf(name, setting.runs);
      while (newest === number && !charts[name]) {
        const { done, value } = work.next();
        if (done) charts[name] = value;
        else await pause(0);
      }
      if (newest === number) send({ charts, done: name === names.at(-1) });
    }
  } catch (error) {
    send({ failure: error instanceof RangeError ? error.message : `The computation failed (${error}).`, done: true });
  }
}

onmessage = (/** @type {MessageEvent<Request | {catalogue: Catalogue, solverData: string}>} */ { data }) => {
  if (!("solverData" in data)) return answer(data);
  Object.assign(catalogue, data.catalogue);
  opened = openSolverData(data.solverData);
};
