// A field on a triangle mesh as corners for WebGL. One that is constant on cells gets its upright walls.

/** @import {Piece} from "./cut.js" */
/** @import {Mesh} from "./types.js" */

/** The numbers of a corner: x, y and the value; a normal, not of unit length; −1, 0 or +1 for the active set, or 1 for a grey line. */
export const CORNER = 7;

class Corners {
  /** @param {number} most */
  constructor(most) {
    this.numbers = new Float32Array(CORNER * most);
    this.count = 0;
  }

  /** @type {(points: Float32Array, vertex: number, value: number, x?: number, y?: number, z?: number, side?: number) => void} */
  add(points, vertex, value, x = 0, y = 0, z = 0, side = 0) {
    const { numbers } = this;
    const at = CORNER * this.count++;
    numbers[at] = points[2 * vertex];
    numbers[at + 1] = points[2 * vertex + 1];
    numbers[at + 2] = value;
    numbers[at + 3] = x;
    numbers[at + 4] = y;
    numbers[at + 5] = z;
    numbers[at + 6] = side;
  }

  /** What was added, after which it starts anew. */
  take() {
    const taken = this.numbers.subarray(0, CORNER * this.count);
    this.count = 0;
    return taken;
  }
}

export class Relief {
  /**
   * @param {Mesh} mesh
   * @param {boolean} onCells
   */
  constructor(mesh, onCells) {
    this.mesh = mesh;
    this.onCells = onCells;
    this.edges = edgesOf(mesh);
    this.faces = new Corners(mesh.cells.length + (onCells ? 6 * this.edges.length : 0));
    this.lines = new Corners(4 * this.edges.length + mesh.boundary.length + 2 * mesh.cells.length);
  }

  /**
   * Triangles, and lines: the boundary at height zero, the border of the active set, and perhaps the mesh and a cut.
   * @param {Float32Array} values
   * @param {Int8Array | null} active
   * @param {boolean} showsMesh
   * @param {Piece[]} cut
   */
  shape(values, active, showsMesh, cut = []) {
    const { points, boundary } = this.mesh;
    if (this.onCells) this.#terraces(values, active);
    else this.#slopes(values);
    for (const vertex of boundary) this.lines.add(points, vertex, 0, 0, 0, 0, 1);
    for (const { ends, cells } of showsMesh || active ? this.edges : []) {
      const isBorder = active && (cells.length < 2 || active[cells[0]] !== active[cells[1]]);
      for (const cell of this.onCells ? cells : cells.slice(0, 1)) {
        if (!showsMesh && !(isBorder && active[cell])) continue;
        for (const vertex of ends) this.lines.add(points, vertex, values[this.onCells ? cell : vertex]);
      }
    }
    for (const [index, { cell, ends }] of cut.entries()) {
      const next = cut[index + 1];
      const joins = this.onCells && next && Math.abs(next.ends[0].place - ends[1].place) < 1e-4; // By a wall.
      const stops = [
        ...ends.map((end) => ({ ...end, cell })),
        ...(joins
          ? [
              { ...ends[1], cell },
              { ...ends[1], cell: next.cell },
            ]
          : []),
      ];
      for (const { from, to, share, cell: owner } of stops) {
        /** @type {(one: number, other: number) => number} */
        const blend = (one, other) => (1 - share) * one + share * other;
        const place = Float32Array.from([0, 1], (axis) => blend(points[2 * from + axis], points[2 * to + axis]));
        this.lines.add(place, 0, this.onCells ? values[owner] : blend(values[from], values[to]));
      }
    }
    return { faces: this.faces.take(), lines: this.lines.take() };
  }

  /** @param {Float32Array} values */
  #slopes(values) {
    const { points, cells } = this.mesh;
    const normals = new Float32Array(3 * values.length);
    for (let at = 0; at < cells.length; at += 3) {
      const [a, b, c] = [cells[at], cells[at + 1], cells[at + 2]];
      const [ux, uy, uz] = [
        points[2 * b] - points[2 * a],
        points[2 * b + 1] - points[2 * a + 1],
        values[b] - values[a],
      ];
      const [vx, vy, vz] = [
        points[2 * c] - points[2 * a],
        points[2 * c + 1] - points[2 * a + 1],
        values[c] - values[a],
      ];
      const area = ux * vy - uy * vx;
      for (const vertex of [a, b, c]) {
        normals[3 * vertex] += (uy * vz - uz * vy) / area;
        normals[3 * vertex + 1] += (uz * vx - ux * vz) / area;
        normals[3 * vertex + 2] += 1;
      }
    }
    for (const vertex of cells) {
      this.faces.add(
        points,
        vertex,
        values[vertex],
        normals[3 * vertex],
        normals[3 * vertex + 1],
        normals[3 * vertex + 2],
      );
    }
  }

  /**
   * @param {Float32Array} values
   * @param {Int8Array | null} active
   */
  #terraces(values, active) {
    const { points, cells } = this.mesh;
    cells.forEach((vertex, at) =>
      this.faces.add(points, vertex, values[(at / 3) | 0], 0, 0, 1, active?.[(at / 3) | 0]),
    );
    for (const {
      ends: [from, to],
      cells: [one, other],
    } of this.edges) {
      const [top, foot] = [values[one], values[other ?? one]]; // A wall on the boundary would hide what is low.
      if (top === foot) continue;
      const [x, y] = [points[2 * to + 1] - points[2 * from + 1], points[2 * from] - points[2 * to]];
      for (const corner of [0, 1, 2, 2, 1, 3])
        this.faces.add(points, corner % 2 ? to : from, corner < 2 ? top : foot, x, y);
    }
  }
}

/**
 * Each edge with the one or two cells beside it.
 * @param {Mesh} mesh
 */
function edgesOf({ points, cells }) {
  /** @type {Map<number, {ends: number[], cells: number[]}>} */
  const edges = new Map();
  cells.forEach((from, at) => {
    const to = cells[at % 3 === 2 ? at - 2 : at + 1];
    const key = Math.min(from, to) * points.length + Math.max(from, to);
    const edge = edges.get(key) ?? { ends: [from, to], cells: [] };
    edge.cells.push((at / 3) | 0);
    edges.set(key, edge);
  });
  return [...edges.values()];
}
