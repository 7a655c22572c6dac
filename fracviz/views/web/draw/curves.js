// Strokes curves and their markers on a canvas, and finds the point of them that is nearest to the pointer.

/** @import {Curve, Pair} from "../model/types.js" */

/** @typedef {((value: number) => number)[]} Placing For each axis, from a value to its pixel. */
/** @typedef {(context: CanvasRenderingContext2D, curve: Curve, placing: Placing, em: number) => void} Layer */

/** @type {Record<string, number[]>} */
export const DASHES = { solid: [], dashed: [6, 6], dotted: [2, 4] };
/** @type {Record<string, [corners: number, turn: number, reach: number]>} Of about one area. */
const MARKERS = { circle: [20, 0, 1], square: [4, 0.5, 1.3], triangle: [3, 0, 1.45], diamond: [4, 0, 1.3] };
const NEAR_PIXELS = 24;

/**
 * The markers, which are measurements, lie over all lines.
 * @param {CanvasRenderingContext2D} context
 * @param {Curve[]} curves
 * @param {Placing} placing
 * @param {{ink: string, em: number}} style
 */
export function drawCurves(context, curves, placing, { ink, em }) {
  for (const layer of [line, markers]) {
    for (const curve of curves) {
      context.strokeStyle = context.fillStyle = curve.colour === "ink" ? ink : curve.colour;
      context.globalAlpha = curve.alpha ?? 1;
      layer(context, curve, placing, em);
    }
  }
}

/** @type {Layer} A value that is not finite leaves a gap. */
function line(context, { x, y, width, dash }, [across, up]) {
  if (!width) return;
  Object.assign(context, { lineWidth: width, lineJoin: "bevel" });
  context.setLineDash(DASHES[dash ?? "solid"]);
  context.beginPath();
  for (let i = 0, joined = false; i < x.length; i++) {
    const [left, top] = [across(x[i]), up(y[i])];
    const finite = Number.isFinite(left + top);
    if (finite) context[joined ? "lineTo" : "moveTo"](left, top);
    joined = finite;
  }
  context.stroke();
}

/** @type {Layer} */
function markers(context, { x, y, marker }, [across, up], em) {
  if (!marker) return;
  const [corners, turn, reach] = MARKERS[marker];
  const radius = reach * Math.max(5, 0.3 * em);
  for (let i = 0; i < x.length; i++) {
    context.beginPath();
    for (let corner = 0; corner < corners; corner++) {
      const angle = (2 * Math.PI * (corner + turn)) / corners;
      context.lineTo(across(x[i]) + radius * Math.sin(angle), up(y[i]) - radius * Math.cos(angle));
    }
    context.fill();
  }
}

/**
 * @param {Curve[]} curves
 * @param {Placing} placing
 * @param {Pair} pixel
 * @returns {{curve: Curve, x: number, y: number} | null} Null if none is near.
 */
export function nearestPoint(curves, [across, up], [left, top]) {
  let [least, nearest] = [NEAR_PIXELS, /** @type {ReturnType<typeof nearestPoint>} */ (null)];
  for (const curve of curves) {
    for (const [i, x] of curve.x.entries()) {
      // A marker is a measurement, and wins over the line of theory that ends on it.
      const distance = Math.hypot(across(x) - left, up(curve.y[i]) - top) - (curve.marker ? 4 : 0);
      if (distance <= least) [least, nearest] = [distance, { curve, x, y: curve.y[i] }];
    }
  }
  return nearest;
}
