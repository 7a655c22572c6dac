// As solver/overshoot.py, which explains it: where linear elements visibly overshoot.

/** @import {Space} from "../control/space.js" */
import { spanOf } from "../../../../views/web/base/numbers.js";

const [VISIBLE, DIP, CLIFF] = [0.1, 0.025, 3.3];
const [AT_BOUNDARY, INSIDE] = [1, 2];

/** @type {WeakMap<Space, number[][]>} */
const known = new WeakMap();

/** @param {Space} space Of each vertex. */
function neighboursIn(space) {
  const ends = space.dim === 1 ? space.mesh.cells : space.mesh.edges;
  const neighbours = Array.from(space.numbers, () => /** @type {number[]} */ ([]));
  ends.forEach((vertex, at) => neighbours[vertex].push(ends[at ^ 1]));
  known.set(space, neighbours);
  return neighbours;
}

/** @type {(space: Space, rows: Float32Array) => Int8Array} A code for each row of vertex values. */
export function overshoot(space, rows) {
  const [neighbours, { numbers }] = [known.get(space) ?? neighboursIn(space), space];
  const [count, own, size] = [numbers.length, 2 / (space.dim + 2), Math.max(...spanOf(rows).map(Math.abs))];
  const means = new Float64Array(count);
  return new Int8Array(rows.length / count).map((_, row) => {
    const values = rows.subarray(row * count, (row + 1) * count);
    const suspects = [];
    for (let vertex = 0; vertex < count; vertex++) {
      const near = neighbours[vertex];
      let sum = 0;
      for (let i = 0; i < near.length; i++) sum += values[near[i]];
      means[vertex] = own * values[vertex] + ((1 - own) * sum) / (near.length || 1);
      if (numbers[vertex] >= 0 && Math.abs(values[vertex] - means[vertex]) > VISIBLE * size) suspects.push(vertex);
    }
    let found = 0;
    for (const vertex of suspects) {
      const [sign, near] = [Math.sign(values[vertex] - means[vertex]), neighbours[vertex]];
      const height = sign * values[vertex];
      const excess = height - Math.max(...[vertex, ...near].map((other) => sign * means[other]));
      const drop = height - Math.min(...near.map((other) => sign * values[other]));
      const peaks = excess > VISIBLE * size && drop > CLIFF * excess;
      const dips = near.some((other) => numbers[other] >= 0 && sign * (means[other] - values[other]) > DIP * size);
      if (near.some((other) => numbers[other] < 0) && (peaks || (dips && height > 0))) return AT_BOUNDARY;
      if (peaks) found = INSIDE;
    }
    return found;
  });
}
