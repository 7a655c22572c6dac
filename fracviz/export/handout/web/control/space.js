// As fem/space.py: linear elements that vanish on the boundary, and their link to cells and quadrature points.

/** @import {Mesh} from "../../../../views/web/model/types.js" */
/** @import {Floats, Sparse} from "./arrays.js" */
import { filled, sparseProduct, transposed } from "./arrays.js";

/**
 * See solver_data.py.
 * @typedef {object} StoredSpace
 * @property {Omit<Mesh, "points"> & {points: Floats}} mesh
 * @property {Floats} inner The vertices, nudged off the boundary.
 * @property {Int32Array} interior
 * @property {Floats} volumes
 * @property {Sparse} basis
 * @property {[number, number][]} blocks
 * @property {{cells: Int32Array, corners: Floats, shares: Floats}} rule
 * @property {[number, number]} deepest
 * @property {Float32Array} depths
 * @property {Int32Array} bands
 * @property {{points: Int32Array, vertices: Int32Array} | null} coarser
 */

/** @typedef {{cells: Int32Array, corners: Floats}} Places Each one's cell, or −1, and its weight for each corner. */

export class Space {
  #atPoints;
  #load;
  #cellMean;
  #cellLoad;

  /** @param {StoredSpace} stored */
  constructor(stored) {
    const { mesh, interior, volumes, rule } = stored;
    const { dim } = mesh;
    this.stored = stored;
    this.dim = dim;
    this.volumes = volumes;
    this.size = interior.length;
    /** Copies, since posting a view would send all of the solver's data along. */
    this.mesh = {
      ...mesh,
      points: Float32Array.from(mesh.points),
      ...{ cells: mesh.cells.slice(), edges: mesh.edges.slice(), boundary: mesh.boundary.slice() },
    };
    const numbers = new Int32Array(mesh.points.length / dim).fill(-1);
    interior.forEach((vertex, unknown) => (numbers[vertex] = unknown));
    this.numbers = numbers;
    /** The unknown at each corner of each cell, or −1. */
    this.unknowns = mesh.cells.map((vertex) => numbers[vertex]);
    /** @type {Places} */
    this.centres = {
      cells: Int32Array.from(volumes, (_, cell) => cell),
      corners: new Float64Array(mesh.cells.length).fill(1 / (dim + 1)),
    };
    this.rule = rule;
    this.weights = filled(rule.cells.length, (point) => rule.shares[point] * volumes[rule.cells[point]]);
    this.points = this.coordinates(rule);
    this.#atPoints = this.#evaluation(rule);
    this.#load = transposed(this.#atPoints, this.size, this.weights);
    this.#cellMean = this.#evaluation(this.centres);
    this.#cellLoad = transposed(this.#cellMean, this.size, volumes);
  }

  /** @param {Places} places */
  coordinates({ cells, corners }) {
    const { dim, points, cells: vertices } = this.stored.mesh;
    const result = new Float64Array(cells.length * dim);
    for (let at = 0; at < corners.length; at++) {
      const place = Math.floor(at / (dim + 1));
      const vertex = vertices[cells[place] * (dim + 1) + (at % (dim + 1))];
      for (let axis = 0; axis < dim; axis++) result[place * dim + axis] += corners[at] * points[vertex * dim + axis];
    }
    return result;
  }

  /** @type {(points: ArrayLike<number>, cells: Int32Array) => Places} For points whose cells are known. */
  placed(points, cells) {
    const { dim, points: own, cells: vertices } = this.stored.mesh;
    const corners = new Float64Array(cells.length * (dim + 1));
    cells.forEach((cell, place) => {
      if (cell < 0) return;
      /** @type {(corner: number, axis: number) => number} */
      const offset = (corner, axis) =>
        own[vertices[cell * (dim + 1) + (corner % (dim + 1))] * dim + axis] - points[place * dim + axis];
      const sizes =
        dim === 1
          ? [offset(1, 0), -offset(0, 0)]
          : [1, 2, 3].map((i) => offset(i, 0) * offset(i + 1, 1) - offset(i + 1, 0) * offset(i, 1));
      const whole = sizes[0] + sizes[1] + (sizes[2] ?? 0);
      sizes.forEach((size, corner) => (corners[place * (dim + 1) + corner] = size / whole));
    });
    return { cells, corners };
  }

  /** @type {(nodal: Floats, places?: Places) => Floats} (P, ·) the values of (N, ·) functions, by default at the quadrature points. */
  evaluate(nodal, places) {
    return sparseProduct(places ? this.#evaluation(places) : this.#atPoints, nodal, nodal.length / this.size);
  }

  /** @param {Floats} values (N, ·) ∫ f φᵢ, from (Q, ·) values at the quadrature points. */
  load(values) {
    return sparseProduct(this.#load, values, values.length / this.weights.length);
  }

  /** @type {(groups: Int32Array) => Sparse} `load`, where the points of a group share one value. */
  groupedLoad(groups) {
    return { ...this.#load, columns: this.#load.columns.map((point) => groups[point]) };
  }

  /** @param {Floats} nodal */
  cellMeans(nodal) {
    return sparseProduct(this.#cellMean, nodal, nodal.length / this.size);
  }

  /** @param {Floats} values (C, ·) */
  cellLoads(values) {
    return sparseProduct(this.#cellLoad, values, values.length / this.volumes.length);
  }

  /** @type {(places: Places) => Sparse} */
  #evaluation({ cells, corners }) {
    const [starts, columns, values] = [
      new Int32Array(cells.length + 1),
      new Int32Array(corners.length),
      corners.slice(),
    ];
    const count = this.dim + 1;
    let entry = 0;
    for (let place = 0; place < cells.length; starts[++place] = entry) {
      for (let corner = 0; corner < count && cells[place] >= 0; corner++) {
        columns[entry] = this.unknowns[cells[place] * count + corner];
        if (columns[entry] >= 0) values[entry++] = corners[place * count + corner];
      }
    }
    return { starts, columns: columns.subarray(0, entry), values: values.subarray(0, entry) };
  }

  /** @param {Floats} nodal */
  mass(nodal) {
    return this.load(this.evaluate(nodal));
  }

  /** @param {Floats[]} parts Each (N, ·). Their columns become rows of vertex values, in turn. */
  onVertices(...parts) {
    const [{ interior }, count] = [this.stored, this.numbers.length];
    const result = new Float32Array(parts.reduce((sum, part) => sum + (part.length / this.size) * count, 0));
    let start = 0;
    for (const part of parts) {
      const width = part.length / this.size;
      for (let i = 0; i < interior.length; i++) {
        for (let k = 0; k < width; k++) result[start + k * count + interior[i]] = part[i * width + k];
      }
      start += width * count;
    }
    return result;
  }
}
