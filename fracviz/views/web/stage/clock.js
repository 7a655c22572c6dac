// The time of the animation and its controls. It runs in the browser alone.

/** @import {TimeAxis} from "../model/types.js" */
import { find, findInput, setText } from "../base/dom.js";
import { clamp, formatNumber } from "../base/numbers.js";
import { positionOf, stepOf, timeOf } from "../model/run.js";

const SECONDS_PER_LOOP = 6;
const REST_AT_END = 0.08; // Of a loop, so that the final time can be seen.
const BUSY_FRAME_MILLISECONDS = 70; // While the server works: on a laptop it needs the same cores.
// With several sandboxed frames on screen, Chromium runs each frame's animation callback several times per picture.
const LEAST_FRAME_MILLISECONDS = 5;

export class Clock {
  time = 0;
  duration = 1;
  steps = 1;
  /** @type {TimeAxis | undefined} */
  axis;
  playing = false;
  #sought = 0;
  #overrun = 0;
  #request = 0;
  #ready = false;
  #due = false;
  #onScreen = true;
  #scrub;

  /**
   * @param {HTMLElement} root
   * @param {() => void} onChange
   */
  constructor(root, onChange) {
    this.root = root;
    this.#scrub = findInput("#scrub", root);
    this.onChange = onChange;
    find("#play", this.root).onclick = () => this.setPlaying(!this.playing);
    find("#back", this.root).onclick = () => this.step(-1);
    find("#forward", this.root).onclick = () => this.step(+1);
    this.#scrub.oninput = () => {
      const time = this.#scrub.valueAsNumber * this.duration;
      this.setPlaying(false);
      this.seek(time);
    };
    // The animation rests while the page around it has scrolled it out of view.
    new IntersectionObserver((entries) => {
      const onScreen = entries[entries.length - 1].isIntersecting;
      if (onScreen === this.#onScreen) return;
      this.#onScreen = onScreen;
      this.#restart();
    }).observe(root);
  }

  /**
   * Take a new run's time grid, keeping the time and the play state.
   * @type {(duration: number, steps: number, axis?: TimeAxis) => void}
   */
  setGrid(duration, steps, axis) {
    this.duration = duration;
    this.steps = steps;
    this.axis = axis;
    this.#ready = true;
    this.#due = true;
    if (this.playing && this.#onScreen)
      this.#moveTo(this.#sought); // The next frame draws it.
    else this.seek(this.#sought);
  }

  /**
   * Go to a time. One beyond the end is remembered, for the longer run that may be on its way.
   * @param {number} time
   */
  seek(time) {
    this.#moveTo(time);
    this.#due = false;
    this.onChange();
  }

  /** @param {number} time */
  #moveTo(time) {
    this.#sought = time;
    this.time = clamp(time, 0, this.duration);
    this.#scrub.value = String(this.time / this.duration);
    const digits = Math.max(2, 3 - Math.ceil(Math.log10(this.duration)));
    const { label = "t", start = 0, jumps } = this.axis ?? {};
    const now = jumps ? formatNumber(start + this.shownTime, 6) : (start + this.time).toFixed(Math.min(digits, 20));
    setText(find("#time .now", this.root), `${label} = ${now}`);
    setText(find("#time .step", this.root), jumps ? "" : ` · step ${stepOf(this, this.time) + 1} of ${this.steps}`);
  }

  /** The time that the pictures show. */
  get shownTime() {
    return this.axis?.jumps ? timeOf(this, positionOf(this, this.time)) : this.time;
  }

  /**
   * Pause at the next or the previous end of a step.
   * @param {number} direction
   */
  step(direction) {
    const position = positionOf(this, this.time);
    const index = direction > 0 ? Math.floor(position + 1e-6) + 1 : Math.ceil(position - 1e-6) - 1;
    this.setPlaying(false);
    this.seek(timeOf(this, clamp(index, 0, this.steps)));
  }

  /** @param {boolean} playing */
  setPlaying(playing) {
    this.playing = playing;
    find("#play", this.root).setAttribute("aria-label", playing ? "Pause" : "Play");
    this.onChange();
    this.#restart();
  }

  #restart() {
    cancelAnimationFrame(this.#request);
    if (this.playing && this.#onScreen) this.#request = requestAnimationFrame((now) => this.#advance(now, now));
  }

  /** @type {(now: number, before: number) => void} */
  #advance(now, before) {
    const isBusy = !this.#due && this.root.classList.contains("busy");
    if (now - before < (isBusy ? BUSY_FRAME_MILLISECONDS : LEAST_FRAME_MILLISECONDS)) {
      this.#request = requestAnimationFrame((next) => this.#advance(next, before));
      return;
    }
    const seconds = Math.min((now - before) / 1000, 0.25); // A hidden tab must not jump on return.
    const share = this.#ready ? (seconds * Number(findInput("#speed", this.root).value)) / SECONDS_PER_LOOP : 0;
    this.#overrun = this.time < this.duration ? 0 : this.#overrun + share;
    this.seek(this.#overrun > REST_AT_END ? 0 : this.time + share * this.duration);
    this.#request = requestAnimationFrame((next) => this.#advance(next, now));
  }
}
