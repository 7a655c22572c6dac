// The solver's end of connection.js. It runs in a worker where that is allowed, so that the page keeps answering.

/** @import {Scene, Truths} from "../../../views/web/model/types.js" */
/** @import {Made} from "./charts/chart.js" */
/** @import {Catalogue, Setting} from "./state/types.js" */
import { same } from "../../../views/web/base/checks.js";
import { chartOf, picture } from "./drawing.js";
import { openSolverData, storedPreview } from "./solver/stored.js";
import { catalogue } from "./state/catalogue.js";
import { named, settingOf, viewOf } from "./state/setting.js";

/** @typedef {Pick<MessagePort, "onmessage" | "postMessage">} Port */
/** @typedef {{catalogue: Catalogue, solverData: string}} Opening */
/** @typedef {{number: number, setting: Setting, notice: string}} Request */
/** @typedef {{number: number, scene?: Scene, truth?: Truths, charts?: Record<string, Made>, failure?: string, done?: boolean}} Answer */

const CHART_DELAY = 100; // Milliseconds. While a slider is still moving, no chart is begun.
const FRAME_DELAY = 20; // On the page's own thread, a preview needs this time to be drawn before the solve begins.

let opened = Promise.resolve();
let newest = 0;

/** @param {number} milliseconds Newer requests arrive meanwhile. */
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** @type {(request: Request, port: Port) => Promise<void>} */
async function answer({ number, setting, notice }, port) {
  newest = number;
  /** @param {Omit<Answer, "number">} part */
  const send = (part) => port.postMessage({ number, ...part });
  try {
    await opened;
    const preview = number === 1 && same(setting, settingOf(catalogue.opening)) && storedPreview();
    if (preview) {
      send({ scene: preview });
      await pause(FRAME_DELAY);
    }
    if (newest !== number && preview) return;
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

/** @param {Port} port */
export function serve(port) {
  port.onmessage = (/** @type {MessageEvent<Request | Opening>} */ { data }) => {
    if (!("solverData" in data)) return answer(data, port);
    Object.assign(catalogue, data.catalogue);
    opened = openSolverData(data.solverData);
  };
}
