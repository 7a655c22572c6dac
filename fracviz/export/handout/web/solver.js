// The page's end of the worker. One picture is asked for at a time, and of those that wait only the newest.

/** @import {Chart} from "../../../views/web/model/types.js" */
/** @import {Stage} from "../../../views/web/stage/stage.js" */
/** @import {Connection} from "./connection.js" */
/** @import {Setting} from "./state/types.js" */
/** @import {Answer, Request} from "./worker.js" */
import { showWork } from "../../../views/web/base/status.js";

const PATIENCE = 400; // Milliseconds. Work that ends sooner shows no progress.

export class Solver {
  /** @type {Request | null} */
  #newest = null;
  /** @type {Request | null} The one whose picture is on its way. */
  #sent = null;
  /** @type {Setting | null} */
  #drawn = null;
  #timer = 0;

  /**
   * @param {Connection} connection
   * @param {Stage} stage
   * @param {(reason: string, drawn: Setting | null) => void} onFailure
   */
  constructor(connection, stage, onFailure) {
    this.connection = connection;
    this.stage = stage;
    this.onFailure = onFailure;
    connection.onAnswer = (answer) => this.#take(answer);
  }

  /** @type {(setting: Setting, notice: string) => void} */
  draw(setting, notice) {
    if (setting === this.#newest?.setting && notice === this.#newest.notice) return;
    this.#newest = { number: (this.#newest?.number ?? 0) + 1, setting, notice };
    this.stage.setOutdated(true);
    if (this.#sent) return;
    this.#work("Solving");
    this.connection.send((this.#sent = this.#newest));
  }

  /** @param {Answer} answer */
  #take({ number, scene, truth, charts, failure, done }) {
    const [{ stage }, sent, newest] = [this, this.#sent, this.#newest];
    const isNewest = number === newest?.number;
    if (number === sent?.number) {
      this.#sent = isNewest ? null : newest;
      if (this.#sent) this.connection.send(this.#sent);
      if (scene) this.#drawn = sent.setting;
    }
    if (scene) {
      stage.truths = truth ?? {};
      stage.show(scene);
    }
    if (!isNewest) return;
    if (charts) stage.showCharts(/** @type {Record<string, Chart>} */ (charts));
    if (done) stage.setOutdated(false);
    this.#work(done ? null : "Making the chart");
    if (failure) this.onFailure(failure, this.#drawn);
  }

  /** @param {string | null} label */
  #work(label) {
    clearTimeout(this.#timer);
    showWork(this.stage.root, label === null ? null : { label: "" });
    if (label) this.#timer = setTimeout(() => showWork(this.stage.root, { label }), PATIENCE);
  }
}
