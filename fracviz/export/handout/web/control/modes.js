// As laplacian/modes.py: the operator in its eigenbasis, where each mode steps in time by itself.

/** @import {Floats, Sparse} from "./arrays.js" */
import { denseProduct, sparseProduct, transposed } from "./arrays.js";

/** @typedef {{eigenvalues: Floats, units: Floats, middle: number, entries: Int32Array, from?: string}} StoredModes See solver_data.py. */

export class Modes {
  /** @type {{size: number, copies: number, rows: Floats, columns: Floats}[]} */
  #blocks;
  #basis;
  #basisTransposed;

  /**
   * @param {{basis: Sparse, blocks: [size: number, copies: number][]}} symmetry
   * @param {StoredModes} stored
   * @param {Modes} [neighbour] If it is given, the stored entries are coefficients in its eigenvectors.
   */
  constructor({ basis, blocks }, { eigenvalues, units, middle, entries }, neighbour) {
    this.eigenvalues = eigenvalues;
    this.#basis = basis;
    this.#basisTransposed = transposed(basis, eigenvalues.length);
    let [vector, at] = [0, 0];
    this.#blocks = blocks.map(([size, copies], block) => {
      const [rows, columns] = [new Float64Array(size * size), new Float64Array(size * size)];
      const own = units.subarray(vector, (vector += size));
      for (let i = 0; i < size; i++) {
        for (let j = 0; j < size; j++) rows[i * size + j] = (entries[at++] - middle) * own[neighbour ? Math.min(i, j) : i];
      }
      if (neighbour) denseProduct(rows.slice(), size, neighbour.#blocks[block].rows, rows);
      for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) columns[j * size + i] = rows[i * size + j];
      return { size, copies, rows, columns };
    });
  }

  /** @param {Floats} loads (N, ·) */
  forcing(loads) {
    return this.#multiply("rows", sparseProduct(this.#basisTransposed, loads, loads.length / this.eigenvalues.length));
  }

  /** @param {Floats} coordinates (N, ·) */
  nodal(coordinates) {
    return sparseProduct(
      this.#basis,
      this.#multiply("columns", coordinates),
      coordinates.length / this.eigenvalues.length,
    );
  }

  /** @type {(forcing: Floats, tau: number, backward: boolean) => Floats} */
  march(forcing, tau, backward) {
    const { eigenvalues } = this;
    const [result, steps] = [new Float64Array(forcing.length), forcing.length / eigenvalues.length];
    for (let mode = 0; mode < eigenvalues.length; mode++) {
      const decay = 1 / (1 + tau * eigenvalues[mode]);
      for (let count = 0, amplitude = 0; count < steps; count++) {
        const at = mode * steps + (backward ? steps - 1 - count : count);
        result[at] = amplitude = decay * (amplitude + tau * forcing[at]);
      }
    }
    return result;
  }

  /** @type {(matrix: "rows" | "columns", x: Floats) => Floats} Block by block, with all copies in one product. */
  #multiply(matrix, x) {
    const [result, width] = [new Float64Array(x.length), x.length / this.eigenvalues.length];
    let start = 0;
    for (const block of this.#blocks) {
      const stop = start + block.size * block.copies * width;
      denseProduct(block[matrix], block.size, x.subarray(start, stop), result.subarray(start, stop));
      start = stop;
    }
    return result;
  }
}
