// Chooses the ticks of an axis once its length in pixels is known.

import { formatNumber } from "../base/numbers.js";

const MOST_TICKS = 9;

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

/**
 * Round numbers within a range, as many as have room.
 * @param {[number, number]} range
 * @param {number} length Of the axis, in pixels.
 * @param {(label: string) => number} roomFor The pixels that a label needs.
 * @returns {Tick[]}
 */
export function linearTicks([low, high], length, roomFor) {
  if (!(high > low && length > 0)) return [];
  const power = Math.floor(Math.log10(high - low)) - 1;
  /** @type {Tick[]} */
  let ticks = [];
  for (const multiple of [1, 2, 5, 10, 20, 50, 100]) {
    const step = multiple * 10 ** power;
    const [first, last] = [Math.ceil(low / step - 1e-9), Math.floor(high / step + 1e-9)];
    const digits = Math.max(1, Math.floor(Math.log10(Math.max(-first, last, 1) * multiple)) + 1);
    const places = Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step + 0);
    ticks = places.map((place) => [place, formatNumber(place, digits)]);
    if (ticks.length <= MOST_TICKS && ticks.every(([, label]) => roomFor(label) <= (length * step) / (high - low)))
      break;
  }
  return ticks;
}
