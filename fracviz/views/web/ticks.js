// Chooses the ticks of an axis once its length in pixels is known.

/** @typedef {[place: number, label: string]} Tick */

/**
 * The ticks whose labels do not touch that of an earlier one, from left to right.
 * @param {Tick[]} ticks The most wanted first.
 * @param {[number, number]} range
 * @param {boolean} logarithmic
 * @param {number} length Of the axis, in pixels.
 * @param {number} room The pixels that each label gets. With the same for all, the gaps are even.
 * @returns {Tick[]}
 */
export function fittingTicks(ticks, range, logarithmic, length, room) {
  const scaled = logarithmic ? Math.log : Number;
  const pixelsPerUnit = length / (scaled(range[1]) - scaled(range[0]));
  /** @type {(one: Tick, other: Tick) => boolean} */
  const apart = (one, other) => pixelsPerUnit * Math.abs(scaled(one[0]) - scaled(other[0])) >= room;
  /** @type {Tick[]} */
  const kept = [];
  for (const tick of ticks) if (kept.every((other) => apart(tick, other))) kept.push(tick);
  return kept.sort((one, other) => one[0] - other[0]);
}
