// The hint's signs on a map: plus where to heat more and minus where less, the larger the more it gains.

/** @import {Raster} from "./raster.js" */

const SIGNS_ACROSS = 11;
const LARGEST = 3; // As in views/play.py.

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Raster} raster
 * @param {Int8Array} advice For each cell.
 */
export function drawAdvice(context, { width, height, cell }, advice) {
  const spacing = Math.min(width, height) / SIGNS_ACROSS;
  context.beginPath();
  for (let top = (height / 2) % spacing; top < height; top += spacing) {
    for (let left = (width / 2) % spacing; left < width; left += spacing) {
      const size = advice[cell[Math.floor(top) * width + Math.floor(left)]] ?? 0;
      const arm = spacing * (0.08 + (0.22 * Math.abs(size)) / LARGEST);
      for (const [right, down] of [
        [arm, 0],
        [0, arm],
      ].slice(0, size > 0 ? 2 : size < 0 ? 1 : 0)) {
        context.moveTo(left - right, top - down);
        context.lineTo(left + right, top + down);
      }
    }
  }
  context.setLineDash([]);
  for (const [strokeStyle, share] of /** @type {const} */ ([
    ["#ffffffcc", 0.16],
    ["#18222e", 0.08],
  ])) {
    Object.assign(context, { strokeStyle, lineWidth: Math.max(share * spacing, 15 * share), lineCap: "round" });
    context.stroke();
  }
}
