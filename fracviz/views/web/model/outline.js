// How deep a point lies in a domain, fast enough to ask at each step of ten thousand walkers.

/** @import {Mesh} from "./types.js" */
import { extent } from "./run.js";

/** @typedef {{x: number, y: number, inside: boolean, clearance: number, edges: number[][]}} Tile */

const TILES = 64; // Along the longer side.
const OFFSETS = [0.4142, 0.5773]; // Of the point that stands for a tile: odd shares, so that it is on no edge.

export class Outline {
  /** @type {(Tile | undefined)[]} Each is made when it is first visited. */
  #tiles = new Array((TILES + 1) ** 2);

  /** @param {Mesh} mesh */
  constructor(mesh) {
    const { dim, points, boundary, cells } = mesh;
    const { centre, size } = extent(mesh);
    /** @type {(vertices: Int32Array, count: number) => number[][]} The coordinates of each facet or cell. */
    const grouped = (vertices, count) =>
      Array.from({ length: vertices.length / count }, (_, at) =>
        [...vertices.subarray(count * at, count * (at + 1))].flatMap((vertex) => [
          ...points.subarray(dim * vertex, dim * (vertex + 1)),
        ]),
      );
    this.dim = dim;
    this.facets = grouped(boundary, dim);
    this.corner = centre.map((middle, axis) => middle - size[axis] / 2);
    this.side = Math.max(...size) / TILES;
    let [volume, surface] = [0, 0];
    for (const [a, b, c, d, e, f] of grouped(cells, dim + 1))
      volume += Math.abs(dim === 1 ? b - a : ((c - a) * (f - b) - (e - a) * (d - b)) / 2);
    for (const [a, b, c, d] of this.facets) surface += dim === 1 ? 1 : Math.hypot(c - a, d - b);
    /** A ball's radius, and about the width of any other shape. */
    this.width = (dim * volume) / surface;
  }

  /**
   * The distance to the boundary, or a little less; zero outside. A slit has the domain on both sides.
   * @type {(x: number, y: number) => number}
   */
  depth(x, y) {
    if (this.dim === 1) {
      let [inside, nearest] = [false, Infinity];
      for (const [end] of this.facets) {
        inside = inside !== end < x;
        nearest = Math.min(nearest, Math.abs(end - x));
      }
      return inside ? nearest : 0;
    }
    const column = Math.floor((x - this.corner[0]) / this.side);
    const row = Math.floor((y - this.corner[1]) / this.side);
    if (!(column >= 0 && column <= TILES && row >= 0 && row <= TILES)) return 0;
    const tile = (this.#tiles[row * (TILES + 1) + column] ??= this.#tile(column, row));
    let [inside, nearest] = [tile.inside, tile.edges.length ? Infinity : tile.clearance];
    for (const edge of tile.edges) {
      inside = inside !== crosses(edge, tile.x, tile.y, x, y);
      nearest = Math.min(nearest, distance(edge, x, y));
    }
    return inside ? nearest : 0;
  }

  /**
   * Near the boundary it lists every edge that can be the nearest to one of its points.
   * @type {(column: number, row: number) => Tile}
   */
  #tile(column, row) {
    const { facets, corner, side } = this;
    const [x, y] = [column, row].map((index, axis) => corner[axis] + (index + OFFSETS[axis]) * side);
    const distances = facets.map((edge) => distance(edge, x, y));
    const nearest = distances.reduce((least, each) => Math.min(least, each));
    const inside = facets.filter((edge) => crosses(edge, x, y, corner[0] - side, y)).length % 2 === 1;
    const edges = nearest < 3 * side ? facets.filter((_, at) => distances[at] < nearest + 2 * side) : [];
    return { x, y, inside, clearance: nearest - side, edges };
  }
}

/** @type {(edge: number[], x: number, y: number) => number} */
function distance(edge, x, y) {
  const right = edge[2] - edge[0];
  const up = edge[3] - edge[1];
  const along = Math.min(Math.max(((x - edge[0]) * right + (y - edge[1]) * up) / (right ** 2 + up ** 2), 0), 1);
  return Math.sqrt((x - edge[0] - along * right) ** 2 + (y - edge[1] - along * up) ** 2);
}

/** @type {(edge: number[], x: number, y: number, toX: number, toY: number) => boolean} */
const crosses = (edge, x, y, toX, toY) =>
  isLeft(x, y, toX, toY, edge[0], edge[1]) !== isLeft(x, y, toX, toY, edge[2], edge[3]) &&
  isLeft(edge[0], edge[1], edge[2], edge[3], x, y) !== isLeft(edge[0], edge[1], edge[2], edge[3], toX, toY);

/** @type {(ax: number, ay: number, bx: number, by: number, x: number, y: number) => boolean} */
const isLeft = (ax, ay, bx, by, x, y) => (bx - ax) * (y - ay) > (by - ay) * (x - ax);
