// The walkers of each run on show. They are walked a few at a time, so that the page keeps answering.

/** @import {Pair, Run} from "../model/types.js" */
/** @import {Stage} from "./stage.js" */
import { locate } from "../model/point.js";
import { Walk } from "../model/walkers.js";

const SLICE_MILLISECONDS = 20;
const BATCH = 50;

export class Walks {
  /** @type {Pair | null} Where they start in a snapshot, whose scenes cannot follow a click. */
  clicked = null;
  /** @type {((start: Pair | null) => void) | null} A page that solves makes a new scene instead. */
  onStart = null;
  /** @type {Map<string, Walk>} */
  #walks = new Map();
  #timer = 0;

  /** @param {Stage} stage */
  constructor(stage) {
    this.stage = stage;
  }

  get finished() {
    return [...this.#walks.values()].every((walk) => walk.finished);
  }

  /** @param {Pair | null} start Null returns to the scene's own. */
  startFrom(start) {
    const { stage } = this;
    if (this.onStart) this.onStart(start);
    else this.clicked = start;
    if (stage.clock.playing) stage.clock.seek(0);
    stage.refresh();
  }

  /** Before each showing: forget those that the scene no longer has. */
  renew() {
    const keys = this.stage.scene?.runs.map((run) => this.#key(run)) ?? [];
    for (const key of this.#walks.keys()) if (!keys.includes(key)) this.#walks.delete(key);
  }

  /** @param {Run} run One whose view has a card of the particles. */
  of(run) {
    const { s, shares } = /** @type {NonNullable<Run["walk"]>} */ (run.walk);
    const key = this.#key(run);
    const { mesh, duration } = run;
    const walk = this.#walks.get(key) ?? new Walk({ mesh, s, duration, start: this.#startOf(run), shares });
    this.#walks.set(key, walk);
    if (!walk.finished && !this.#timer) this.#timer = setTimeout(() => this.#work());
    return walk;
  }

  /**
   * The particles of each run at one time, for an exported figure. There are none until all have been walked.
   * @param {number} time
   */
  pictures(time) {
    const walks = this.stage.scene?.runs.filter((run) => run.walk).map((run) => this.of(run)) ?? [];
    return this.finished ? walks.map((walk) => walk.picture(time)) : [];
  }

  /** @param {Run} run */
  #startOf({ mesh, walk }) {
    return this.clicked && locate(mesh, this.clicked) ? this.clicked : (walk?.start ?? null);
  }

  /** @param {Run} run */
  #key(run) {
    return [run.mesh.key, run.duration, run.walk?.s, this.#startOf(run) ?? run.walk?.shares].join();
  }

  #work() {
    const end = performance.now() + SLICE_MILLISECONDS;
    while (!this.finished && performance.now() < end) for (const walk of this.#walks.values()) walk.advance(BATCH);
    this.#timer = this.finished ? 0 : setTimeout(() => this.#work());
    this.stage.draw();
  }
}
