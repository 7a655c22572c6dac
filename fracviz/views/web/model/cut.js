// A line through the middle of the domain, and values along it. On an interval it is the whole domain.

/** @import {Mesh, Pair} from "./types.js" */
import { extent } from "./run.js";

/** @typedef {{place: number, from: number, to: number, share: number}} End A place on the line, between two vertices. */
/** @typedef {{cell: number, ends: End[]}} Piece */

/**
 * The line cell by cell, in order.
 * @param {Mesh} mesh
 * @param {number} degrees
 */
export function cutPieces(mesh, degrees) {
  const { points, cells, dim } = mesh;
  const { centre, size } = extent(mesh);
  const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  // A hair to one side, so that a cut along mesh edges belongs to the cells on that side.
  const hair = 1e-6 * size[0];
  /** @type {(vertex: number) => number} */
  const along = (vertex) => cos * (points[2 * vertex] - centre[0]) + sin * (points[2 * vertex + 1] - centre[1]);
  /** @type {(vertex: number) => number} */
  const across = (vertex) => cos * (points[2 * vertex + 1] - centre[1]) - sin * (points[2 * vertex] - centre[0]) - hair;

  /** @type {Piece[]} */
  const pieces = [];
  for (let cell = 0; cell < cells.length / (dim + 1); cell++) {
    const ends = [];
    for (let corner = 0; corner <= dim; corner++) {
      const from = cells[(dim + 1) * cell + corner];
      const to = cells[(dim + 1) * cell + ((corner + 1) % (dim + 1))];
      if (dim === 1) {
        ends.push({ place: points[from], from, to, share: 0 });
      } else if (across(from) > 0 !== across(to) > 0) {
        const share = across(from) / (across(from) - across(to));
        ends.push({ place: (1 - share) * along(from) + share * along(to), from, to, share });
      }
    }
    ends.sort((a, b) => a.place - b.place);
    const grazed = dim === 2 && ends[1]?.place - ends[0]?.place < 20 * hair;
    if (ends.length && !grazed) pieces.push({ cell, ends });
  }
  return pieces.sort((a, b) => a.ends[0].place + a.ends[1].place - b.ends[0].place - b.ends[1].place);
}

/**
 * The places where the cut first enters the domain and finally leaves it.
 * @type {(pieces: Piece[]) => Pair}
 */
export const cutSpan = (pieces) =>
  pieces.length ? [pieces[0].ends[0].place, pieces[pieces.length - 1].ends[1].place] : [-1, 1];

/**
 * Those two places as points of the plane.
 * @type {(mesh: Mesh, degrees: number) => Pair[]}
 */
export function cutEnds(mesh, degrees) {
  const { centre } = extent(mesh);
  const angle = (degrees * Math.PI) / 180;
  return cutSpan(cutPieces(mesh, degrees)).map((place) => [
    centre[0] + place * Math.cos(angle),
    centre[1] + place * Math.sin(angle),
  ]);
}

/**
 * The curve of vertex or cell values, broken where the cut leaves the domain.
 * @param {Piece[]} pieces
 * @param {Float32Array} values
 * @param {boolean} onCells
 */
export function trace(pieces, values, onCells, factor = 1) {
  const [x, y] = /** @type {number[][]} */ ([[], []]);
  const [first, last] = cutSpan(pieces);
  for (const { cell, ends } of pieces) {
    if (ends[0].place - x[x.length - 1] > 1e-3 * (last - first)) {
      x.push(NaN);
      y.push(NaN);
    }
    for (const { place, from, to, share } of ends) {
      x.push(place);
      y.push(factor * (onCells ? values[cell] : (1 - share) * values[from] + share * values[to]));
    }
  }
  return { x, y };
}
