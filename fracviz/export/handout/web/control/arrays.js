// Flat arrays of numbers. A matrix is stored row by row.

/** @typedef {Float64Array} Floats */
/** @typedef {{starts: Int32Array, columns: Int32Array, values: Floats}} Sparse Compressed rows. */

/** @type {(x: Floats, y: Floats) => number} */
export function dot(x, y) {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

/** @type {(x: Floats, factor: number, y: Floats, result?: Floats) => Floats} x + factor · y. */
export function plus(x, factor, y, result = new Float64Array(x.length)) {
  for (let i = 0; i < x.length; i++) result[i] = x[i] + factor * y[i];
  return result;
}

/** @type {(factor: number, x: Floats) => Floats} */
export const times = (factor, x) => plus(new Float64Array(x.length), factor, x);

/** @type {(count: number, entry: (index: number) => number) => Floats} */
export function filled(count, entry) {
  const result = new Float64Array(count);
  for (let i = 0; i < count; i++) result[i] = entry(i);
  return result;
}

/** @type {(values: Iterable<number>) => number} */
export function total(values) {
  let sum = 0;
  for (const value of values) sum += value;
  return sum;
}

/** @type {(matrix: Floats, width: number, weights?: ArrayLike<number>) => Floats} Each column's weighted sum of squares. */
export function columnSquares(matrix, width, weights) {
  const sums = new Float64Array(width);
  for (let row = 0, at = 0; at < matrix.length; row++) {
    const weight = weights ? weights[row] : 1;
    for (let k = 0; k < width; k++, at++) sums[k] += weight * matrix[at] * matrix[at];
  }
  return sums;
}

/** @type {(matrix: Floats, width: number) => Float32Array} Its columns as rows, in the precision of a scene. */
export function asRows(matrix, width) {
  const [result, height] = [new Float32Array(matrix.length), matrix.length / width];
  for (let row = 0; row < height; row++) {
    for (let k = 0; k < width; k++) result[k * height + row] = matrix[row * width + k];
  }
  return result;
}

/** @type {(matrix: Floats, shape: ArrayLike<number>, wave: ArrayLike<number>) => Floats} Add a column times a row. */
export function addOuter(matrix, shape, wave) {
  for (let row = 0, at = 0; row < shape.length; row++) {
    const value = shape[row];
    for (let k = 0; k < wave.length; k++) matrix[at++] += value * wave[k];
  }
  return matrix;
}

/** @type {(matrix: Sparse, x: Floats, width: number) => Floats} Four columns at once, as in `denseProduct`. */
export function sparseProduct({ starts, columns, values }, x, width) {
  const result = new Float64Array((starts.length - 1) * width);
  for (let row = 0; row < starts.length - 1; row++) {
    let k = 0;
    let to = row * width;
    for (; k + 4 <= width; k += 4, to += 4) {
      // prettier-ignore
      let a0 = 0, a1 = 0, a2 = 0, a3 = 0;
      for (let entry = starts[row]; entry < starts[row + 1]; entry++) {
        const value = values[entry];
        const at = columns[entry] * width + k;
        a0 += value * x[at];
        a1 += value * x[at + 1];
        a2 += value * x[at + 2];
        a3 += value * x[at + 3];
      }
      result[to] = a0;
      result[to + 1] = a1;
      result[to + 2] = a2;
      result[to + 3] = a3;
    }
    for (; k < width; k++, to++) {
      let sum = 0;
      for (let entry = starts[row]; entry < starts[row + 1]; entry++)
        sum += values[entry] * x[columns[entry] * width + k];
      result[to] = sum;
    }
  }
  return result;
}

/** @type {(matrix: Sparse, columnCount: number, weights?: Floats) => Sparse} Its rows are first multiplied by the weights. */
export function transposed({ starts, columns, values }, columnCount, weights) {
  const next = new Int32Array(columnCount + 1);
  for (let entry = 0; entry < columns.length; entry++) next[columns[entry] + 1] += 1;
  for (let column = 0; column < columnCount; column++) next[column + 1] += next[column];
  const result = { starts: next.slice(), columns: columns.slice(), values: values.slice() };
  for (let row = 0; row < starts.length - 1; row++) {
    for (let entry = starts[row]; entry < starts[row + 1]; entry++) {
      const to = next[columns[entry]]++;
      result.columns[to] = row;
      result.values[to] = values[entry] * (weights ? weights[row] : 1);
    }
  }
  return result;
}

/**
 * Write a square matrix times x into `result`. Most of a solve is spent here, and working on two rows and four
 * columns at once keeps the sums in registers. The last tiles overlap those before them.
 * @type {(matrix: Floats, size: number, x: Floats, result: Floats) => void}
 */
export function denseProduct(matrix, size, x, result) {
  const width = x.length / size;
  if (size < 2 || width < 4) {
    for (let at = 0; at < result.length; at++) {
      const [row, k] = [Math.floor(at / width) * size, at % width];
      let sum = 0;
      for (let j = 0; j < size; j++) sum += matrix[row + j] * x[j * width + k];
      result[at] = sum;
    }
    return;
  }
  for (let i = 0; i < size; i += 2) {
    const row = Math.min(i, size - 2);
    for (let k = 0; k < width; k += 4) {
      const column = Math.min(k, width - 4);
      // prettier-ignore
      let a0 = 0, a1 = 0, a2 = 0, a3 = 0, b0 = 0, b1 = 0, b2 = 0, b3 = 0;
      for (let j = row * size, end = j + size, at = column; j < end; j++, at += width) {
        // prettier-ignore
        const a = matrix[j], b = matrix[j + size], x0 = x[at], x1 = x[at + 1], x2 = x[at + 2], x3 = x[at + 3];
        a0 += a * x0;
        a1 += a * x1;
        a2 += a * x2;
        a3 += a * x3;
        b0 += b * x0;
        b1 += b * x1;
        b2 += b * x2;
        b3 += b * x3;
      }
      const at = row * width + column;
      result[at] = a0;
      result[at + 1] = a1;
      result[at + 2] = a2;
      result[at + 3] = a3;
      result[at + width] = b0;
      result[at + width + 1] = b1;
      result[at + width + 2] = b2;
      result[at + width + 3] = b3;
    }
  }
}
