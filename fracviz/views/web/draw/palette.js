// The colours of the fields, and the marks of the active set.

import { find } from "../base/dom.js";

/** @type {string[]} The colours of views/layout.py. `loadPalette` fills this and SHADES. */
export const PALETTE = [];

/** The palette as pixels. */
export const SHADES = new Uint32Array(255);

/** @param {HTMLElement} root */
export function loadPalette(root) {
  Object.assign(PALETTE, JSON.parse(find("#palette", root).textContent ?? ""));
  const channels = PALETTE.flatMap((hex) => [1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16)).concat(255));
  SHADES.set(new Uint32Array(Uint8Array.from(channels).buffer));
}

/** @type {Record<number, string>} */
export const SIDE_NAMES = { "-1": ", at the lower bound", 0: "", 1: ", at the upper bound" };

const ZERO_SHADE = (SHADES.length - 1) / 2;
const [DARK_INK, LIGHT_INK] = new Uint32Array(Uint8Array.of(24, 34, 46, 255, 255, 255, 255, 255).buffer);

/**
 * The pixel for a value, given as a share of the scale's limit.
 * @param {number} share
 */
export function shade(share) {
  return SHADES[((share > 1 ? 2 : share < -1 ? 0 : share + 1) * ZERO_SHADE + 0.5) | 0];
}

/**
 * Hatch the pixels at the upper bound, dot those at the lower, and outline both.
 * @param {Uint32Array} pixels
 * @param {Int8Array} sides −1, 0 or +1 for each pixel.
 * @param {number} width
 * @param {number} density Pixels per CSS pixel.
 */
export function markActive(pixels, sides, width, density) {
  const period = Math.round(8 * density);
  const line = Math.max(1, Math.round(density));
  for (let y = 1, height = sides.length / width; y < height - 1; y++) {
    const dotRow = y % period < 2 * line;
    const stagger = Math.floor(y / period) % 2 ? period >> 1 : 0;
    for (let x = 1, at = y * width + 1; x < width - 1; x++, at++) {
      const side = sides[at];
      if (side === 0) continue;
      if (
        sides[at - 1] !== side ||
        sides[at + 1] !== side ||
        sides[at - width] !== side ||
        sides[at + width] !== side
      ) {
        pixels[at] = DARK_INK;
      } else if (side > 0 ? (x + y) % period < line : dotRow && (x + stagger) % period < 2 * line) {
        const green = (pixels[at] >> 8) & 255;
        pixels[at] = green < 135 ? LIGHT_INK : DARK_INK;
      }
    }
  }
}
