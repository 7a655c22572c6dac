// As problems/strokes.py: brush strokes laid over a field.

/** @import {Stroke} from "../../../../views/web/tools/strokes.js" */
/** @import {Floats} from "../control/arrays.js" */
import { clamp } from "../../../../views/web/base/numbers.js";
import { filled } from "../control/arrays.js";

/** @type {(stroke: Stroke, points: Floats, dim: number) => Floats} 1 within half the radius, 0 beyond it. */
export function cover({ radius, path }, points, dim) {
  const nearest = new Float64Array(points.length / dim).fill(radius ** 2);
  path.forEach(([x0, y0], index) => {
    const [x1, y1] = path[index + 1] ?? path[index];
    const [dx, dy] = [x1 - x0, y1 - y0];
    const inverse = 1 / Math.max(dx * dx + dy * dy, 1e-30);
    for (let point = 0; point < nearest.length; point++) {
      const x = points[point * dim] - x0;
      const y = (dim === 2 ? points[point * dim + 1] : 0) - y0;
      const along = clamp((x * dx + y * dy) * inverse, 0, 1);
      nearest[point] = Math.min(nearest[point], (x - along * dx) ** 2 + (y - along * dy) ** 2);
    }
  });
  return filled(nearest.length, (point) => {
    const depth = clamp(2 - (2 * Math.sqrt(nearest[point])) / radius, 0, 1);
    return depth * depth * (3 - 2 * depth);
  });
}

/** @type {(values: Floats, strokes: Stroke[], points: Floats, dim: number) => Floats} Paints on the (P, ·) values. */
export function painted(values, strokes, points, dim) {
  const width = (values.length * dim) / points.length;
  for (const stroke of strokes) {
    cover(stroke, points, dim).forEach((share, point) => {
      for (let at = point * width; share && at < (point + 1) * width; at++)
        values[at] += share * (stroke.value - values[at]);
    });
  }
  return values;
}
