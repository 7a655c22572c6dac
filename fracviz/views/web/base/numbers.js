// Numbers as the page prints them.

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/**
 * With a true minus sign. NaN stands for a value that is still being computed.
 * @param {number} value
 * @param {number} digits
 */
export function formatNumber(value, digits = 3) {
  if (Number.isNaN(value)) return "…";
  const plain = value === 0 || (Math.abs(value) >= 1e-4 && Math.abs(value) < 1e5);
  const text = plain ? String(Number(value.toPrecision(digits))) : value.toExponential(digits - 1);
  return text.replaceAll("-", "−");
}

/**
 * The least and the greatest of zero and the values. Gaps, which are NaN, do not count.
 * @param {ArrayLike<number>} values
 * @returns {[number, number]}
 */
export function spanOf(values) {
  let [low, high] = [0, 0];
  for (let i = 0; i < values.length; i++) {
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  return [low, high];
}

/**
 * How far values reach, in words.
 * @param {ArrayLike<number>} values
 */
export function describeSpan(values) {
  const [low, high] = spanOf(values);
  const [least, greatest] = [formatNumber(low, 2), formatNumber(high, 2)];
  if (low === high) return "zero everywhere";
  if (-low < 0.005 * high) return `up to ${greatest}`;
  return high < -0.005 * low ? `down to ${least}` : `${least} to ${greatest}`;
}

/**
 * A range with a margin at both ends.
 * @param {[number, number]} range
 * @returns {[number, number]}
 */
export function padded([low, high]) {
  const margin = 0.07 * (high - low || 1);
  return [low - margin, high + margin];
}
