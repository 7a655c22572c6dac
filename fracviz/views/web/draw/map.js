// One field of one run on a plane domain, seen from above.

/** @import {Field, Pair, Run, Scale} from "../model/types.js" */
/** @import {Stage} from "../stage/stage.js" */
import { listen } from "../base/gestures.js";
import { clamp, formatNumber } from "../base/numbers.js";
import { Tooltip } from "../base/tooltip.js";
import { cutEnds } from "../model/cut.js";
import { framing } from "../model/look.js";
import { activeAt, momentOf, row, stepOf, valuesAt } from "../model/run.js";
import { drawAdvice } from "./advice.js";
import { SIDE_NAMES } from "./palette.js";
import { Raster } from "./raster.js";
import { Sheet } from "./sheet.js";
import { zooming } from "./zooming.js";

/** @typedef {{name: string, run: Run, field: Field, scale: Scale}} Subject */

export class MapView {
  /** @type {Raster | null} */
  raster = null;
  /** Whether a stroke has been drawn over its lines. The next showing wipes it. */
  sketched = false;
  /** For each layer, what it was last made from. */
  #made = { raster: "", picture: "", lines: "" };

  /**
   * @param {Stage} stage
   * @param {string} title
   * @param {Subject} subject
   */
  constructor(stage, title, subject) {
    this.stage = stage;
    this.subject = subject;
    this.sheet = new Sheet(title, () => {
      this.raster = null;
      this.draw(stage.clock.time);
    });
    this.tooltip = new Tooltip(this.sheet.box, (x, y) => this.#describe(x, y));
    listen(this.sheet.box, {
      tap: (x, y) => this.#pixelAt(x, y) !== null && stage.choose(this.subject.name, this.#rounded(x, y)),
      ...zooming(stage, () => this.subject.run.mesh, this.pointAt.bind(this)),
    });
  }

  /** @param {Subject} subject */
  show(subject) {
    this.subject = subject;
    this.#made.picture = "";
    if (this.sketched || subject.run.game) this.#made.lines = "";
    this.sketched = false;
  }

  remove() {
    this.tooltip.hide();
    this.sheet.remove();
  }

  /** @param {number} time */
  draw(time) {
    const {
      sheet,
      stage,
      subject: { name, run, field, scale },
    } = this;
    if (!sheet.sized) return;
    const frame = framing(run.mesh, stage.own.zoom);
    if (!this.raster || this.#made.raster !== `${run.mesh.key} ${frame}`) {
      this.raster = new Raster(run.mesh, sheet.canvas.width, sheet.canvas.height, frame);
      this.#made = { raster: `${run.mesh.key} ${frame}`, picture: "", lines: "" };
    }
    const picture = String(momentOf(run, field, time));
    if (picture !== this.#made.picture) {
      const active = field.role === "control" ? activeAt(run, time) : null;
      const image = this.raster.paint(valuesAt(run, field, time), field.on === "cells", scale, active, sheet.density);
      sheet.picture.putImageData(image, 0, 0);
      this.tooltip.refresh();
    }
    const marks = { mesh: stage.own.mesh, angle: stage.cutThrough(name), point: stage.markedPoint };
    const advice = name === "attempt" ? run.game?.advice : null;
    const lines = JSON.stringify([marks, advice && picture]);
    if (lines !== this.#made.lines) {
      this.#outline(this.raster, frame[2], marks);
      if (advice) drawAdvice(sheet.lines, this.raster, row(advice, run.steps, stepOf(run, time)));
    }
    Object.assign(this.#made, { picture, lines });
  }

  /**
   * A place on the sheet, in CSS pixels, as a point of the plane.
   * @type {(left: number, top: number) => Pair}
   */
  pointAt(left, top) {
    return this.raster?.toPoint(left * this.sheet.density, top * this.sheet.density) ?? [0, 0];
  }

  /**
   * Draw what stands still over time.
   * @param {Raster} raster
   * @param {number} factor
   * @param {{mesh: boolean, angle: number | null, point: Pair | null}} marks
   */
  #outline(raster, factor, { mesh: showsMesh, angle, point }) {
    const { lines: context, density } = this.sheet;
    const { mesh } = this.subject.run;
    /** @type {(colour: string, width: number, dash?: number[]) => void} */
    const stroke = (colour, width, dash = []) => {
      Object.assign(context, { strokeStyle: colour, lineWidth: width * density, lineCap: "round" });
      context.setLineDash(dash.map((length) => length * density));
      context.stroke();
    };
    /** @param {Int32Array} ends */
    const follow = (ends) => {
      context.beginPath();
      for (let at = 0; at < ends.length; at += 2) {
        const [from, to] = [raster.vertexPixel(ends[at]), raster.vertexPixel(ends[at + 1])];
        const outside = [raster.width, raster.height].some(
          (end, i) => Math.max(from[i], to[i]) < 0 || Math.min(from[i], to[i]) > end,
        );
        if (outside) continue;
        context.moveTo(...from);
        context.lineTo(...to);
      }
    };

    context.clearRect(0, 0, raster.width, raster.height);
    if (showsMesh) {
      const spacing = (factor * Math.min(raster.width, raster.height)) / density / Math.sqrt(mesh.edges.length / 6);
      follow(mesh.edges);
      stroke("#18222e99", clamp(spacing / 14, 0.15, 1.2));
    }
    follow(mesh.boundary);
    stroke("#66727f", 1.6);
    if (angle !== null) {
      context.beginPath();
      for (const end of cutEnds(mesh, angle)) context.lineTo(...raster.toPixel(...end));
      stroke("#ffffffcc", 3);
      stroke("#18222e", 1.2, factor < 64 ? [5, 4] : []); // Dashes are drawn off the canvas too.
    }
    if (point) {
      context.beginPath();
      context.arc(...raster.toPixel(...point), 6 * density, 0, 2 * Math.PI);
      stroke("#ffffff", 5);
      stroke("#18222e", 2.5);
    }
  }

  /**
   * The pixel's index, if it is in the domain.
   * @type {(left: number, top: number) => number | null}
   */
  #pixelAt(left, top) {
    const {
      raster,
      sheet: { density },
    } = this;
    const at = Math.floor(top * density) * (raster?.width ?? 0) + Math.floor(left * density);
    return raster && raster.cell[at] >= 0 ? at : null;
  }

  /**
   * The middle of a pixel, with as many digits as tell it from the next.
   * @type {(left: number, top: number) => Pair}
   */
  #rounded(left, top) {
    const { density } = this.sheet;
    const digits = clamp(Math.ceil(Math.log10(2 * (this.raster?.scale ?? 1))), 0, 12);
    const [x, y] = this.pointAt(
      (Math.floor(left * density) + 0.5) / density,
      (Math.floor(top * density) + 0.5) / density,
    );
    return [Number(x.toFixed(digits)), Number(y.toFixed(digits))];
  }

  /** @type {(left: number, top: number) => string | null} */
  #describe(left, top) {
    const {
      raster,
      subject: { run, field },
      stage: {
        clock: { time },
      },
    } = this;
    const at = this.#pixelAt(left, top);
    if (at === null || raster?.mesh.key !== run.mesh.key) return null;
    const value = raster.sample(valuesAt(run, field, time), field.on === "cells", at);
    const side = field.role === "control" ? activeAt(run, time)[raster.cell[at]] : 0;
    const place = this.#rounded(left, top).map((coordinate) => formatNumber(coordinate, 9));
    return `${formatNumber(value, 4)}${SIDE_NAMES[side]}\nat (${place.join(", ")})`;
  }
}
