// Turns values on a triangle mesh into pixels, through a table of the cell under each pixel.

/** @import {Mesh, Pair, Scale, Zoom} from "../model/types.js" */
import { extent } from "../model/run.js";
import { markActive, shade } from "./palette.js";

const MARGIN = 2;

export class Raster {
  /**
   * @param {Mesh} mesh
   * @param {number} width
   * @param {number} height
   * @param {Zoom} framing
   */
  constructor(mesh, width, height, [x, y, factor]) {
    const { size } = extent(mesh);
    this.mesh = mesh;
    this.width = width;
    this.height = height;
    this.centre = [x, y];
    this.scale = factor * Math.min((width - 2 * MARGIN) / size[0], (height - 2 * MARGIN) / size[1]);
    this.cell = new Int32Array(width * height).fill(-1);
    this.weights = new Float32Array(2 * width * height); // Of each cell's second and third corner.
    this.sides = new Int8Array(width * height);
    this.image = new ImageData(width, height);
    this.pixels = new Uint32Array(this.image.data.buffer);
    for (let cell = 0; cell < mesh.cells.length / 3; cell++) this.#cover(cell);
  }

  /** @type {(x: number, y: number) => Pair} */
  toPixel(x, y) {
    return [this.width / 2 + (x - this.centre[0]) * this.scale, this.height / 2 - (y - this.centre[1]) * this.scale];
  }

  /** @type {(left: number, top: number) => Pair} */
  toPoint(left, top) {
    return [
      this.centre[0] + (left - this.width / 2) / this.scale,
      this.centre[1] - (top - this.height / 2) / this.scale,
    ];
  }

  /** @param {number} vertex */
  vertexPixel(vertex) {
    return this.toPixel(this.mesh.points[2 * vertex], this.mesh.points[2 * vertex + 1]);
  }

  /** @param {number} cell */
  #cover(cell) {
    const [[ax, ay], [bx, by], [cx, cy]] = [0, 1, 2].map((corner) =>
      this.vertexPixel(this.mesh.cells[3 * cell + corner]),
    );
    const area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay);
    const [left, right] = [Math.max(0, Math.floor(Math.min(ax, bx, cx))), Math.min(this.width, Math.max(ax, bx, cx))];
    const [top, bottom] = [Math.max(0, Math.floor(Math.min(ay, by, cy))), Math.min(this.height, Math.max(ay, by, cy))];
    for (let y = top; y < bottom; y++) {
      for (let x = left; x < right; x++) {
        const second = ((x + 0.5 - ax) * (cy - ay) - (cx - ax) * (y + 0.5 - ay)) / area;
        const third = ((bx - ax) * (y + 0.5 - ay) - (x + 0.5 - ax) * (by - ay)) / area;
        if (second < -1e-7 || third < -1e-7 || second + third > 1 + 1e-7) continue;
        const at = y * this.width + x;
        this.cell[at] = cell;
        this.weights[2 * at] = second;
        this.weights[2 * at + 1] = third;
      }
    }
  }

  /**
   * The value at a pixel inside the mesh: linear on each cell, or constant.
   * @type {(values: Float32Array, onCells: boolean, at: number) => number}
   */
  sample(values, onCells, at) {
    const cell = this.cell[at];
    if (onCells) return values[cell];
    const { cells } = this.mesh;
    const first = values[cells[3 * cell]];
    return (
      first +
      this.weights[2 * at] * (values[cells[3 * cell + 1]] - first) +
      this.weights[2 * at + 1] * (values[cells[3 * cell + 2]] - first)
    );
  }

  /** @type {(values: Float32Array, onCells: boolean, scale: Scale, active: Int8Array | null, density: number) => ImageData} */
  paint(values, onCells, { limit, decades }, active, density) {
    const { cell, weights, pixels, sides } = this;
    const corners = this.mesh.cells;
    const unit = limit > 0 ? 1 / limit : 0;
    // This is `sample` for each run of pixels in one cell. It is most of a frame's work.
    for (let at = 0; at < cell.length;) {
      const own = cell[at];
      if (own < 0) {
        at++;
        continue;
      }
      const first = unit * values[onCells ? own : corners[3 * own]];
      const second = onCells ? 0 : unit * values[corners[3 * own + 1]] - first;
      const third = onCells ? 0 : unit * values[corners[3 * own + 2]] - first;
      do {
        const share = first + weights[2 * at] * second + weights[2 * at + 1] * third;
        pixels[at] = shade(decades ? Math.max(1 + Math.log10(share) / decades || 0, 0) : share);
        if (active) sides[at] = active[own];
      } while (++at < cell.length && cell[at] === own);
    }
    if (active) markActive(pixels, sides, this.width, density);
    return this.image;
  }
}
