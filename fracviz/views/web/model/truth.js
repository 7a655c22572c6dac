// The true control along any diameter, from the compressed tables of views/truth.py.

/**
 * A function of angle, radius and time: Σ core[a, r, t] · angles[·, a] · radii[·, r] · times[·, t].
 * @typedef {object} Table
 * @property {[number, number, number]} ranks
 * @property {ArrayLike<number>} core
 * @property {ArrayLike<number>} angles At equal angles from zero, once around.
 * @property {ArrayLike<number>} radii At the control's radii.
 * @property {ArrayLike<number>} times At equal times from the first to the last.
 */

/**
 * @typedef {object} Control
 * @property {ArrayLike<number>} radii From zero to one.
 * @property {Table} unclipped −p̄/μ.
 * @property {(Table | number | null)[]} bounds
 */

/**
 * z̄ = clip(−p̄/μ, a, b) from one end of a diameter to the other.
 * @param {Control} control
 * @param {number} degrees
 * @param {number} share Of the final time.
 * @returns {{x: number[], y: number[]}}
 */
export function trueControl({ radii, unclipped, bounds }, degrees, share) {
  const outward = Array.from(radii);
  /** @param {number} turn */
  const ray = (turn) => {
    /** @type {(term: Table | number) => number[]} */
    const values = (term) => (typeof term === "number" ? outward.map(() => term) : alongRay(term, turn, share));
    const [lower, upper] = [values(bounds[0] ?? -Infinity), values(bounds[1] ?? Infinity)];
    return values(unclipped).map((value, i) => Math.min(Math.max(value, lower[i]), upper[i]));
  };
  return {
    x: [...outward.map((radius) => -radius).reverse(), ...outward],
    y: [...ray(degrees / 360 + 0.5).reverse(), ...ray(degrees / 360)],
  };
}

/**
 * @param {Table} table
 * @param {number} turn The angle, as a share of a whole turn.
 * @param {number} share Of the final time.
 */
function alongRay({ ranks: [angular, radial, temporal], core, angles, radii, times }, turn, share) {
  const byAngle = betweenRows(angles, angular, (turn * angles.length) / angular);
  const byTime = betweenRows(times, temporal, Math.min(share, 1) * (times.length / temporal - 1));
  const byRadius = Array(radial).fill(0);
  for (let a = 0, entry = 0; a < angular; a++) {
    for (let r = 0; r < radial; r++) {
      for (let t = 0; t < temporal; t++) byRadius[r] += core[entry++] * byAngle[a] * byTime[t];
    }
  }
  const values = Array(radii.length / radial).fill(0);
  for (let i = 0; i < values.length; i++) {
    for (let r = 0; r < radial; r++) values[i] += byRadius[r] * radii[i * radial + r];
  }
  return values;
}

/**
 * A row of a flat matrix, linear between its rows. The first follows the last.
 * @param {ArrayLike<number>} matrix
 * @param {number} width
 * @param {number} place
 */
function betweenRows(matrix, width, place) {
  const [start, share] = [Math.floor(place) * width, place % 1];
  /** @param {number} index */
  const entry = (index) => matrix[index % matrix.length];
  return Array.from({ length: width }, (_, i) => (1 - share) * entry(start + i) + share * entry(start + width + i));
}
