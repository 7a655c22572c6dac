// The time of the animation and its controls. It runs in the browser alone.

const SECONDS_PER_LOOP = 6;
const REST_AT_END = 0.08; // Of a loop, so that the final time can be seen.
const BUSY_FRAME_MILLISECONDS = 45; // While the server works: on a laptop it needs the same cores.

class Clock {
  constructor(onChange) {
    this.onChange = onChange;
    this.time = this.sought = 0;
    this.duration = 1;
    this.steps = 1;
    this.playing = false;
    this.overrun = 0;
    this.request = null;

    find("#play").onclick = () => this.setPlaying(!this.playing);
    find("#back").onclick = () => this.step(-1);
    find("#forward").onclick = () => this.step(+1);
    find("#scrub").oninput = (event) => {
      const time = event.target.valueAsNumber * this.duration;
      this.setPlaying(false);
      this.seek(time);
    };
  }

  /** Take a new run's time grid, keeping the time and the play state. */
  setGrid(duration, steps) {
    Object.assign(this, { duration, steps, ready: true });
    this.seek(this.sought);
  }

  /** Go to a time. One beyond the end is remembered, for the longer run that may be on its way. */
  seek(time) {
    this.sought = time;
    this.time = clamp(time, 0, this.duration);
    const step = stepAt(this.time, this.duration, this.steps) + 1;
    find("#scrub").value = this.time / this.duration;
    const digits = Math.max(2, 3 - Math.ceil(Math.log10(this.duration)));
    setText(find("#time .now"), `t = ${this.time.toFixed(digits)}`);
    setText(find("#time .step"), ` · step ${step} of ${this.steps}`);
    this.onChange();
  }

  /** Pause at the next or the previous end of a step. */
  step(direction) {
    const position = (this.time / this.duration) * this.steps;
    const index = direction > 0 ? Math.floor(position + 1e-6) + 1 : Math.ceil(position - 1e-6) - 1;
    this.setPlaying(false);
    this.seek((clamp(index, 0, this.steps) * this.duration) / this.steps);
  }

  setPlaying(playing) {
    this.playing = playing;
    find("#play").setAttribute("aria-label", playing ? "Pause" : "Play");
    cancelAnimationFrame(this.request);
    this.onChange();
    if (playing) this.request = requestAnimationFrame((now) => this.advance(now, now));
  }

  advance(now, before) {
    if (now - before < BUSY_FRAME_MILLISECONDS && document.body.classList.contains("busy")) {
      this.request = requestAnimationFrame((next) => this.advance(next, before));
      return;
    }
    const seconds = Math.min((now - before) / 1000, 0.25); // A hidden tab must not jump on return.
    const share = !this.ready ? 0 : (seconds * Number(find("#speed").value)) / SECONDS_PER_LOOP;
    this.overrun = this.time < this.duration ? 0 : this.overrun + share;
    this.seek(this.overrun > REST_AT_END ? 0 : this.time + share * this.duration);
    this.request = requestAnimationFrame((next) => this.advance(next, now));
  }
}
