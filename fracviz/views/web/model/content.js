// The heat content by finite elements, to set beside the share of the walkers that is still inside.

/** @import {Pair, Run, Walking} from "./types.js" */
import { locate, overTime } from "./point.js";

/**
 * Against time, as a share of the heat at the start.
 * @param {Run} run
 * @param {Walking} walking
 * @param {Pair | null} start A point, or null for u₀.
 */
export function heatContent(run, { content, survival }, start) {
  const [rows, spot] = [content.length, start && locate(run.mesh, start)];
  if (spot) {
    // In a cell at the boundary, the inner corners get all of the heat.
    const { x, y } = overTime(run, { values: survival, rows, on: "vertices" }, spot);
    return { x, y: y.map((share) => share / (y[0] || 1)) };
  }
  return { x: Array.from(content, (_, row) => (row * run.duration) / (rows - 1)), y: [...content] };
}
