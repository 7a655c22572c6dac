// The tools of "Beat the optimum": the brush, the stretch of time that it paints, and the moves.

/** @import {Stage} from "../stage/stage.js" */
import { find, findAll, findInput } from "../base/dom.js";
import { clamp } from "../base/numbers.js";
import { current, extent, stepOf } from "../model/run.js";
import { Strokes } from "./strokes.js";

export class GameTools {
  /** 1 heats, −1 cools, and 0 leaves the map its own gestures. */
  #sign = 1;
  #always = false;
  #signs;
  /** The first stands for all of them. */
  #stretches;

  /**
   * @param {Stage} stage
   * @param {(action: string, details: object) => void} send
   */
  constructor(stage, send) {
    this.stage = stage;
    this.#signs = findAll("[data-sign]", stage.root);
    this.#stretches = findAll("[data-stretch]", stage.root);
    this.#stretches.sort((one, other) => Number(one.dataset.stretch) - Number(other.dataset.stretch));
    let stretch = 0;
    const begin = () => {
      stage.clock.setPlaying(false);
      stretch = this.#stretch;
      return this.#brush;
    };
    this.strokes = new Strokes(stage, "attempt", begin, (stroke) => send("move", { move: "paint", stretch, stroke }));
    for (const button of findAll("[data-move]", stage.root)) {
      button.onclick = () => {
        if (button.ariaPressed && stage.own.full) stage.toggleFull("");
        send("move", { move: button.dataset.move });
      };
    }
    for (const button of this.#signs) {
      const sign = Number(button.dataset.sign);
      button.onclick = () => this.#take(sign === this.#sign ? 0 : sign, true);
    }
    this.#stretches.forEach((button, place) => (button.onclick = () => this.goTo(place)));
    find("#game-close", stage.root).onclick = () => find("[data-activity=game]", stage.root).click();
    this.#take(1, false);
  }

  /**
   * Pause in the middle of a stretch, counted from 1. Zero paints them all, or no longer.
   * @param {number} stretch
   */
  goTo(stretch) {
    const { clock } = this.stage;
    this.#always = !stretch && !this.#always;
    if (!stretch) return this.follow();
    // A step that ends at the middle may belong to the stretch before.
    const step = Math.ceil(((stretch - 0.5) / (this.#stretches.length - 1)) * clock.steps - 1e-9);
    clock.setPlaying(false);
    clock.seek((step * clock.duration) / clock.steps);
  }

  /** Show the stretch that a stroke would paint now. */
  follow() {
    if (find("#game", this.stage.root).hidden) return;
    const now = this.#stretch;
    this.#stretches.forEach((button, place) => {
      if (button.ariaPressed !== String(place === now)) button.ariaPressed = String(place === now);
    });
  }

  /** As in solver/game.py, the one that holds the middle of the step on show. */
  get #stretch() {
    const { scene, clock } = this.stage;
    if (this.#always || !scene) return 0;
    const run = current(scene.runs);
    return Math.floor(((this.#stretches.length - 1) * (stepOf(run, clock.time) + 0.5)) / run.steps) + 1;
  }

  get #brush() {
    const run = this.stage.scene && current(this.stage.scene.runs);
    const radius = (findInput("#dab", this.stage.root).valueAsNumber * Math.max(...(run ? extent(run.mesh).size : [2]))) / 2;
    return { value: this.#sign * (run?.game?.strength ?? 0), radius: clamp(Number(radius.toPrecision(2)), 1e-3, 1e3) };
  }

  /** @type {(sign: number, asked: boolean) => void} */
  #take(sign, asked) {
    this.#sign = sign;
    for (const button of this.#signs) button.ariaPressed = String(Number(button.dataset.sign) === sign);
    this.strokes.hold(sign !== 0, asked);
  }
}
