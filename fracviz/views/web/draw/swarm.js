// The walkers of one run: a cloud, a few trails, and where the lost ones landed. On an interval time runs upward.

/** @import {Pair, Run} from "../model/types.js" */
/** @import {Footprint, Walk} from "../model/walkers.js" */
/** @import {Stage} from "../stage/stage.js" */
import { smallType } from "../base/dom.js";
import { listen } from "../base/gestures.js";
import { clamp } from "../base/numbers.js";
import { framing } from "../model/look.js";
import { extent } from "../model/run.js";
import { DRAWN } from "../model/walkers.js";
import { Sheet } from "./sheet.js";
import { zooming } from "./zooming.js";

export const SWARM_COLOURS = { inside: "#d6604d", lost: "#3d4a59" };
const OUTSIDE = "#dfe5ec";
const TRAIL_COLOURS = ["#18222e", "#0072b2", "#008060", "#7b3294"];
const FILLED = 0.84; // Of the sheet, by the domain. The rest shows the outside.
const BAND = 0.05; // Of the height, over which the cloud of an interval is scattered.

export class SwarmView {
  #shown;
  #made = { ground: "", walkers: "" };
  /** Pixels are offset + scale · coordinate, across and down. */
  #scale = [1, 1];
  #offset = [0, 0];
  /** In CSS pixels. It grows with the type, for the back row. */
  #leastDot = 2;

  /**
   * @param {Stage} stage
   * @param {Run} run
   */
  constructor(stage, run) {
    this.stage = stage;
    this.#shown = { run, walk: stage.walks.of(run) };
    this.sheet = new Sheet("Particles. Click to start them from a point.", () => {
      this.#made = { ground: "", walkers: "" };
      this.draw(stage.clock.time);
    });
    listen(this.sheet.box, {
      tap: (left, top) => {
        const digits = clamp(Math.ceil(Math.log10(this.#scale[0] / 4)), 0, 12);
        const [x, y] = this.#pointAt(left, top).map((coordinate) => Number(coordinate.toFixed(digits)));
        if (this.#shown.walk.outline.depth(x, y)) stage.walks.startFrom([x, y]);
      },
      ...zooming(stage, () => this.#shown.run.mesh, this.#pointAt.bind(this)),
    });
  }

  /** @type {(run: Run, walk: Walk) => void} */
  show(run, walk) {
    if (walk !== this.#shown.walk) this.#made = { ground: "", walkers: "" };
    this.#shown = { run, walk };
    this.#leastDot = smallType(this.stage.root) / 5.5;
  }

  /** @param {number} time */
  draw(time) {
    if (!this.sheet.sized) return;
    const { run, walk } = this.#shown;
    const ground = String(framing(run.mesh, this.stage.own.zoom));
    const walkers = [ground, time, Math.min(walk.count, DRAWN)].join();
    if (ground !== this.#made.ground) this.#drawGround(run);
    if (walkers !== this.#made.walkers) this.#drawWalkers(walk, Math.min(time, run.duration));
    this.#made = { ground, walkers };
  }

  /** @type {(left: number, top: number) => Pair} */
  #pointAt(left, top) {
    const [x, y] = [left, top].map((at, axis) => (at * this.sheet.density - this.#offset[axis]) / this.#scale[axis]);
    return [x, this.#shown.run.mesh.dim === 2 ? y : 0];
  }

  /** @type {(x: number, y: number) => Pair} On an interval, y is the time. */
  #toPixel(x, y) {
    return [this.#offset[0] + this.#scale[0] * x, this.#offset[1] + this.#scale[1] * y];
  }

  /** @param {Run} run */
  #drawGround({ mesh, duration }) {
    const { picture: context, canvas, density } = this.sheet;
    const [{ dim, points, cells, boundary }, { width, height }] = [mesh, canvas];
    const [{ size }, [x, y, factor]] = [extent(mesh), framing(mesh, this.stage.own.zoom)];
    const across = FILLED * factor * Math.min(width / size[0], height / size[1]);
    this.#scale = [across, dim === 2 ? -across : (-(1 - 2 * BAND) * height) / duration];
    this.#offset = [width / 2 - across * x, dim === 2 ? height / 2 + across * y : (1 - BAND) * height];
    /** @type {(vertices: Int32Array, count: number) => void} An interval's are drawn out through all times. */
    const follow = (vertices, count) => {
      context.beginPath();
      for (let at = 0; at < vertices.length; at += count) {
        const ends = [...vertices.subarray(at, at + count)].map((vertex) =>
          this.#toPixel(points[dim * vertex], dim === 2 ? points[2 * vertex + 1] : 0),
        );
        if (dim === 1) context.rect(ends[0][0], -9, ends[count - 1][0] - ends[0][0], height + 18);
        else ends.forEach((end, corner) => context[corner ? "lineTo" : "moveTo"](...end));
      }
    };
    Object.assign(context, { fillStyle: OUTSIDE, strokeStyle: "#66727f", lineWidth: 1.6 * density, lineCap: "round" });
    context.fillRect(0, 0, width, height);
    context.fillStyle = "#ffffff";
    follow(cells, dim + 1);
    context.fill();
    follow(boundary, dim);
    context.stroke();
  }

  /** @type {(walk: Walk, time: number) => void} */
  #drawWalkers(walk, time) {
    const { lines: context, canvas, density } = this.sheet;
    const [{ places, lives }, plane] = [walk, walk.plan.mesh.dim === 2];
    const least = this.#leastDot * density;
    const dot = clamp(Math.sqrt(canvas.width * canvas.height) / 130, least, 2 * least);
    context.clearRect(0, 0, canvas.width, canvas.height);
    context.globalAlpha = 0.8;
    for (let walker = 0; walker < Math.min(walk.count, DRAWN); walker++) {
      const [at, inside] = [walk.indexOf(walker, time), lives[walker] > time];
      const [left, top] = this.#toPixel(places[at], plane ? places[at + 1] : Math.min(time, lives[walker]));
      const scatter = plane || !inside ? 0 : BAND * canvas.height * (2 * ((walker * 0.618034) % 1) - 1);
      context.fillStyle = inside ? SWARM_COLOURS.inside : SWARM_COLOURS.lost;
      context.fillRect(left - dot / 2, top + scatter - dot / 2, dot, dot);
    }
    context.globalAlpha = 1;
    walk.trails.forEach((trail, walker) => {
      Object.assign(context, { strokeStyle: TRAIL_COLOURS[walker], fillStyle: TRAIL_COLOURS[walker] });
      this.#drawTrail(trail, time, lives[walker] <= time, plane, dot);
    });
  }

  /**
   * A leap is a dashed line from a dot. Dashes are drawn off the sheet too, so a long one is cut short there.
   * @type {(trail: Footprint[], time: number, lost: boolean, plane: boolean, dot: number) => void}
   */
  #drawTrail(trail, time, lost, plane, dot) {
    const { lines: context, canvas } = this.sheet;
    const factor = this.stage.own.zoom?.[2] ?? 1;
    const [steps, leaps, marks] = [new Path2D(), new Path2D(), new Path2D()];
    /** @type {(at: Pair, radius: number) => void} */
    const mark = ([left, top], radius) => {
      marks.moveTo(left + radius, top);
      marks.arc(left, top, radius, 0, 2 * Math.PI);
    };
    let here = this.#toPixel(trail[0].x, plane ? trail[0].y : 0);
    for (const footprint of trail) {
      if (footprint.time > time) break;
      let next = this.#toPixel(footprint.x, plane ? footprint.y : footprint.time);
      if (footprint.leap) {
        const length = Math.hypot(next[0] - here[0], next[1] - here[1]);
        const share = Math.min((factor * (canvas.width + canvas.height)) / length, 1);
        next = [here[0] + share * (next[0] - here[0]), here[1] + share * (next[1] - here[1])];
        mark(here, 1.1 * dot);
      }
      const path = footprint.leap ? leaps : steps;
      path.moveTo(...here);
      path.lineTo(...next);
      here = next;
    }
    Object.assign(context, { lineWidth: 0.4 * dot, lineCap: "round" });
    context.stroke(steps);
    context.lineWidth = 0.8 * dot;
    context.setLineDash(factor < 64 ? [2 * dot, 2 * dot] : []);
    context.stroke(leaps);
    context.setLineDash([]);
    if (!lost) mark(here, 2 * dot);
    context.fill(marks);
    if (!lost) return;
    context.beginPath();
    for (const side of [-2 * dot, 2 * dot]) {
      context.moveTo(here[0] - 2 * dot, here[1] - side);
      context.lineTo(here[0] + 2 * dot, here[1] + side);
    }
    context.lineWidth = 1.2 * dot;
    context.stroke();
  }
}
