// Random walkers whose generator is −(−Δ)ˢ, lost as they land outside. docs/method.md has the method.

/** @import {Mesh, Pair} from "./types.js" */
import { Outline } from "./outline.js";

/** @typedef {{mesh: Mesh, s: number, duration: number, start: Pair | null, shares: Float32Array}} Plan */
/** @typedef {{time: number, x: number, y: number, leap: boolean}} Footprint */

const WALKERS = 10_000;
export const DRAWN = 2000; // The first ones, whose places are kept for each frame.
const FRAMES = 240;
const TRAILS = 4;
const PACE = 0.04; // A step at the depth d lasts PACE · d²ˢ.
const TRAIL_PACE = 0.001;
const SKIN = 0.002; // As a share of the domain's width. Steps shrink no further.
const SEED = 1;

export class Walk {
  /** How many have been walked so far. */
  count = 0;
  /** When each was lost, or Infinity. */
  lives = new Float64Array(WALKERS);
  /** x and y by frame, for each that is drawn. After its last frame comes the place where it landed. */
  places = new Float32Array(2 * DRAWN * (FRAMES + 2));
  /** @type {Footprint[][]} */
  trails = [];
  #random;
  #sums;

  /** @param {Plan} plan */
  constructor(plan, seed = SEED) {
    this.plan = plan;
    this.outline = new Outline(plan.mesh);
    this.#random = uniform(seed);
    let sum = 0;
    this.#sums = Float64Array.from(plan.shares, (share) => (sum += share));
  }

  get finished() {
    return this.count === WALKERS;
  }

  /** Walk so many more to their end. The outcome does not depend on how they are batched. */
  advance(more = WALKERS) {
    for (const last = Math.min(this.count + more, WALKERS); this.count < last; this.count++)
      this.lives[this.count] = this.#walk(this.count);
  }

  /**
   * The share that is still inside.
   * @param {number} time
   */
  alive(time) {
    let alive = 0;
    for (let walker = 0; walker < this.count; walker++) if (this.lives[walker] > time) alive++;
    return alive / (this.count || 1);
  }

  /**
   * Where `places` has a drawn walker at a time.
   * @type {(walker: number, time: number) => number}
   */
  indexOf(walker, time) {
    const frame = Math.min(Math.floor((time / this.plan.duration) * FRAMES + 1e-9), FRAMES);
    return 2 * (walker * (FRAMES + 2) + (this.lives[walker] > time ? frame : FRAMES + 1));
  }

  /**
   * The drawn walkers and the trails at one time, as export/particles.py reads them.
   * @param {number} time
   */
  picture(time) {
    const [{ places, lives }, now, plane] = [this, Math.min(time, this.plan.duration), this.plan.mesh.dim === 2];
    /** @type {(x: number, y: number, flag: boolean) => number[]} */
    const row = (x, y, flag) => [Number(x.toPrecision(6)), Number(y.toPrecision(6)), Number(flag)];
    const dots = Array.from({ length: DRAWN }, (_, walker) => {
      const at = this.indexOf(walker, now);
      return row(places[at], plane ? places[at + 1] : Math.min(now, lives[walker]), lives[walker] > now);
    });
    const trails = this.trails.map((trail) =>
      trail.filter((each) => each.time <= now).flatMap((each) => row(each.x, plane ? each.y : each.time, each.leap)),
    );
    return { inside: this.alive(now), dots: dots.flat(), trails };
  }

  /**
   * @param {number} walker
   * @returns {number} Its life.
   */
  #walk(walker) {
    const { outline, plan } = this;
    const { s, duration } = plan;
    const random = this.#random;
    const skin = SKIN * outline.width;
    // Beyond s = ½ a path can run into a line, as it does into a slit.
    const fatal = s > 0.5 ? skin : 0;
    const [stops, pace] = [walker < DRAWN ? FRAMES : 1, walker < TRAILS ? TRAIL_PACE : PACE];
    let [x, y] = plan.start ?? this.#origin();
    let [time, depth] = [0, outline.depth(x, y)];
    /** @param {number} frame */
    const keep = (frame) => walker < DRAWN && this.places.set([x, y], 2 * (walker * (FRAMES + 2) + frame));
    /** @type {Footprint[] | null} */
    const trail = walker < TRAILS ? (this.trails[walker] = [{ time, x, y, leap: false }]) : null;

    for (let stop = 1; stop <= stops; stop++) {
      keep(stop - 1);
      for (const end = (stop * duration) / stops; time < end;) {
        const next = Math.min(time + pace * Math.max(depth, skin) ** (2 * s), end);
        const length = Math.min(Math.sqrt(-4 * operationalTime(s, next - time, random) * Math.log(random())), 1e30);
        const angle = 2 * Math.PI * random();
        const leap = length > Math.max(depth, 0.4 * outline.width) / 4;
        x += length * Math.cos(angle);
        y += outline.dim === 2 ? length * Math.sin(angle) : 0;
        depth = outline.depth(x, y);
        const lost = !(depth > fatal);
        time = lost ? next - (next - time) * random() : next;
        const last = trail?.at(-1);
        if (last && (lost || time === end || Math.hypot(x - last.x, y - last.y) > 3 * skin))
          trail?.push({ time, x, y, leap });
        if (lost) {
          keep(FRAMES + 1);
          return time;
        }
      }
    }
    keep(FRAMES);
    return Infinity;
  }

  /**
   * A cell by its share of the heat, and then any point in it.
   * @returns {Pair}
   */
  #origin() {
    const { dim, points, cells } = this.plan.mesh;
    const [sums, random] = [this.#sums, this.#random];
    const wanted = random() * sums[sums.length - 1];
    let cell = 0;
    for (let last = sums.length - 1; cell < last;) {
      const middle = (cell + last) >> 1;
      if (sums[middle] < wanted) cell = middle + 1;
      else last = middle;
    }
    const weights = Array.from({ length: dim + 1 }, () => -Math.log(random()));
    /** @type {(value: (vertex: number) => number) => number} */
    const total = (value) => weights.reduce((sum, weight, at) => sum + weight * value(cells[(dim + 1) * cell + at]), 0);
    const whole = total(() => 1);
    return [total((vertex) => points[dim * vertex]) / whole, dim === 2 ? total((at) => points[2 * at + 1]) / whole : 0];
  }
}

/**
 * For how long to run Brownian motion in place of a step of this duration: Kanter's positive stable variable.
 * @type {(s: number, duration: number, random: () => number) => number}
 */
function operationalTime(s, duration, random) {
  if (s === 1) return duration;
  const [angle, wait] = [Math.PI * random(), -Math.log(random())];
  // In logarithms, since for small s the factors overflow.
  const log = Math.log(duration / Math.sin(angle)) + (1 - s) * Math.log(Math.sin((1 - s) * angle) / wait);
  return Math.sin(s * angle) * Math.exp(log / s);
}

/**
 * Numbers strictly between 0 and 1: a counter, mixed as in MurmurHash3. Math.random takes no seed.
 * @param {number} seed
 */
function uniform(seed) {
  let counter = seed | 0;
  return () => {
    let bits = (counter = (counter + 0x9e3779b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return (((bits ^ (bits >>> 16)) >>> 0) + 0.5) / 2 ** 32;
  };
}
