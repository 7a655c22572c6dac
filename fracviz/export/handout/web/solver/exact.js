// The parts of a manufactured problem: sums of wave(t) · shape(x), and the control, which is one such product clipped.

/** @import {Floats} from "../control/arrays.js" */
/** @import {Scenario} from "../state/types.js" */
import { addOuter, filled } from "../control/arrays.js";

/** @typedef {{amplitude: number, frequency: number, phase: number}} Wave */
/** @typedef {{ell: number, coefficients: number[], power: number}} Shape See tables.py. */
/** @typedef {{wave: Wave, shape: Shape}} Term */
/** @typedef {Record<"state" | "adjoint" | "source" | "target", Term[]> & {load: Shape, energy: number, tracking: number}} Exact */
/** @typedef {{means: Floats, variances: Floats}} Moments (P, K) twice, over each step. */

const PIECES_PER_RADIAN = 64; // As in problems/clipped.py.

/** @type {(wave: Wave, time: number) => number} */
export const waveAt = ({ amplitude, frequency, phase }, time) => amplitude * Math.cos(frequency * time - phase);

/** @type {(wave: Wave, T: number, steps: number) => Moments} */
export function waveMoments(wave, T, steps) {
  /** @param {Wave} some */
  const meansOf = (some) => {
    const half = (some.frequency * T) / steps / 2;
    return filled(steps, (k) => (waveAt(some, ((k + 0.5) * T) / steps) * Math.sin(half)) / half);
  };
  const [means, doubled] = [wave, { amplitude: 1, frequency: 2 * wave.frequency, phase: 2 * wave.phase }].map(meansOf);
  return { means, variances: doubled.map((mean, k) => (wave.amplitude ** 2 * (1 + mean)) / 2 - means[k] ** 2) };
}

/** @type {(shape: Shape, points: Floats, dim: number) => Floats} */
export function shapeAt({ ell, coefficients, power }, points, dim) {
  return filled(points.length / dim, (point) => {
    const x = points[point * dim];
    const y = dim === 2 ? points[point * dim + 1] : 0;
    const square = x * x + y * y;
    let value = 0;
    for (let i = coefficients.length - 1; i >= 0; i--) value = value * square + coefficients[i];
    if (ell) value *= ell === 1 ? x : square ** (ell / 2) * Math.cos(ell * Math.atan2(y, x));
    return power ? value * Math.max(1 - square, 0) ** power : value;
  });
}

/** @type {(terms: Term[], points: Floats, dim: number, columns: (wave: Wave) => Floats) => Floats} */
export function summed(terms, points, dim, columns) {
  const result = new Float64Array((points.length / dim) * columns(terms[0].wave).length);
  for (const { wave, shape } of terms) addOuter(result, shapeAt(shape, points, dim), columns(wave));
  return result;
}

/**
 * The distinct values, and which of them each is. A symmetric mesh has a dozen points for each.
 * @param {Floats} values
 */
export function distinct(values) {
  /** @type {Map<number, number>} */
  const seen = new Map();
  const groups = new Int32Array(values.length);
  for (let i = 0; i < values.length; i++) {
    const value = Math.fround(values[i]);
    groups[i] = seen.get(value) ?? seen.size;
    if (groups[i] === seen.size) seen.set(value, seen.size);
  }
  return { values: Float64Array.from(seen.keys()), groups };
}

/** @type {(matrix: Floats, width: number, rows: Int32Array) => Floats} A row of −1 is zero. */
export function taken(matrix, width, rows) {
  const result = new Float64Array(rows.length * width);
  for (let i = 0; i < rows.length; i++) {
    if (rows[i] >= 0) for (let k = 0; k < width; k++) result[i * width + k] = matrix[rows[i] * width + k];
  }
  return result;
}

/**
 * Of z̄ = clip(−p̄/μ), where the adjoint's shape has these values. It is a clipped line on short pieces of time.
 * @type {(wave: Wave, values: Floats, run: Scenario, steps: number) => Moments}
 */
export function controlMoments(wave, values, { T, mu, lower, upper }, steps) {
  const [a, b] = [Number(lower), Number(upper)];
  const pieces = Math.ceil((PIECES_PER_RADIAN * wave.frequency * T) / steps - 1e-9) || 1;
  const ends = filled(steps * pieces + 1, (end) => waveAt(wave, (end * T) / (steps * pieces)) / -mu);
  const [means, variances] = [0, 1].map(() => new Float64Array(values.length * steps));
  for (let at = 0; at < means.length; at++) {
    const value = values[Math.floor(at / steps)];
    const first = (at % steps) * pieces;
    const origin = Math.min(Math.max(ends[first] * value, a), b); // From here, a constant leaves no rounding.
    let sum = 0;
    let squares = 0;
    for (let piece = first; piece < first + pieces; piece++) {
      const low = Math.min(ends[piece] * value, ends[piece + 1] * value);
      const high = Math.max(ends[piece] * value, ends[piece + 1] * value);
      const p = Math.min(Math.max(low, a), b) - origin;
      const q = Math.min(Math.max(high, a), b) - origin;
      const below = p < q ? Math.max(a - low, 0) / (high - low) : 1;
      const above = p < q ? Math.max(high - b, 0) / (high - low) : 0;
      sum += below * p + above * q + ((1 - below - above) * (p + q)) / 2;
      squares += below * p * p + above * q * q + ((1 - below - above) * (p * p + p * q + q * q)) / 3;
    }
    means[at] = origin + sum / pieces;
    variances[at] = Math.max(squares / pieces - (sum / pieces) ** 2, 0);
  }
  return { means, variances };
}
