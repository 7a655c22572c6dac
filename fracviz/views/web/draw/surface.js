// One field of one run as a lit surface, which turns by dragging.

/** @import {Piece} from "../model/cut.js" */
/** @import {Pair} from "../model/types.js" */
/** @import {Stage} from "../stage/stage.js" */
/** @import {Subject} from "./map.js" */
import { listen } from "../base/gestures.js";
import { clamp } from "../base/numbers.js";
import { cutPieces } from "../model/cut.js";
import { framing, magnified } from "../model/look.js";
import { Relief } from "../model/relief.js";
import { activeAt, extent, momentOf, valuesAt } from "../model/run.js";
import { Sheet } from "./sheet.js";
import { surfacePainter } from "./webgl.js";

/** @type {Pair} */
const USUAL_TURN = [-20, 30];
const DEGREES_PER_PIXEL = 0.4;

export class SurfaceView {
  #drawn = "";
  /** @type {Piece[]} */
  #cut = [];

  /**
   * @param {Stage} stage
   * @param {string} title
   * @param {Subject} subject
   */
  constructor(stage, title, subject) {
    this.stage = stage;
    this.subject = subject;
    this.relief = new Relief(subject.run.mesh, subject.field.on === "cells");
    this.sheet = new Sheet(`${title}, as a surface`, () => {
      this.#drawn = "";
      this.draw(stage.clock.time);
    });
    this.sheet.box.classList.add("surface");
    listen(this.sheet.box, {
      zoom: (_x, _y, ratio) => stage.aim({ zoom: magnified(this.subject.run.mesh, stage.own.zoom, ratio) }),
      drag: (right, down) => {
        const [direction, height] = stage.own.turn ?? USUAL_TURN;
        const turned = [(direction + right * DEGREES_PER_PIXEL) % 360, clamp(height + down * DEGREES_PER_PIXEL, 0, 90)];
        stage.aim({ turn: /** @type {Pair} */ (turned.map((degrees) => Number(degrees.toFixed(1)))) });
      },
    });
  }

  /** @param {Subject} subject */
  show(subject) {
    if (subject.run.mesh.key !== this.relief.mesh.key)
      this.relief = new Relief(subject.run.mesh, subject.field.on === "cells");
    const angle = this.stage.cutThrough(subject.name);
    this.subject = subject;
    this.#cut = angle === null ? [] : cutPieces(subject.run.mesh, angle);
    this.#drawn = "";
  }

  remove() {
    this.sheet.remove();
  }

  /** @param {number} time */
  draw(time) {
    const {
      sheet,
      stage: {
        own,
        clock: { playing },
      },
      subject: { run, field, scale },
    } = this;
    const drawn = [momentOf(run, field, time), own.turn, own.zoom, own.mesh, playing].join(" ");
    if (!sheet.sized || drawn === this.#drawn) return;
    this.#drawn = drawn;
    const painter = surfacePainter();
    if (!painter) return void setTimeout(() => this.stage.refresh()); // The card returns to the map.

    const { points, boundary } = run.mesh;
    const [{ centre }, [x, y, factor]] = [extent(run.mesh), framing(run.mesh, own.zoom)];
    const radius = boundary.reduce(
      (most, at) => Math.max(most, Math.hypot(points[2 * at] - centre[0], points[2 * at + 1] - centre[1])),
      0,
    );
    // A scale that ends early is for the faint values, and the others stand on its rim.
    const ceiling = this.subject.name === "faint" ? scale.limit : Infinity;
    const values = valuesAt(run, field, time).map((value) => clamp(value, -ceiling, ceiling));
    const shape = this.relief.shape(values, field.role === "control" ? activeAt(run, time) : null, own.mesh, this.#cut);
    const camera = {
      ...scale,
      centre: [x, y],
      radius: radius / factor,
      cropped: factor > 1,
      turn: own.turn ?? USUAL_TURN,
      moving: playing,
    };
    painter.paint(sheet.picture, shape, camera, sheet.density);
  }
}
