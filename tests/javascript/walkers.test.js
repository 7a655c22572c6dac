import assert from "node:assert/strict";
import test from "node:test";

import { Outline } from "../../fracviz/views/web/model/outline.js";
import { Walk } from "../../fracviz/views/web/model/walkers.js";

// The square (0, 3)² around a hole (1, 2)².
const FRAME = {
  dim: 2,
  points: Float32Array.of(0, 0, 3, 0, 3, 3, 0, 3, 1, 1, 2, 1, 2, 2, 1, 2),
  cells: Int32Array.from([0, 1, 2, 3].flatMap((i) => [i, (i + 1) % 4, i + 4, (i + 1) % 4, 4 + ((i + 1) % 4), i + 4])),
  boundary: Int32Array.of(0, 1, 1, 2, 2, 3, 3, 0, 4, 5, 5, 6, 6, 7, 7, 4),
};

test("the depth is zero outside and in a hole, and never more than the distance", () => {
  const outline = new Outline(FRAME);
  assert.equal(outline.width, 1);
  for (let x = -0.2; x < 3.2; x += 0.0137) {
    for (let y = -0.2; y < 3.2; y += 0.0291) {
      const fromHole = Math.hypot(Math.max(1 - x, x - 2, 0), Math.max(1 - y, y - 2, 0));
      const distance = Math.max(Math.min(x, y, 3 - x, 3 - y, fromHole), 0);
      const depth = outline.depth(x, y);
      assert.ok(depth <= distance + 1e-12 && depth >= 0.45 * distance, `${depth} at ${x}, ${y}`);
    }
  }
  for (const far of [1e30, Infinity, NaN]) assert.equal(outline.depth(far, 1), 0);
});

test("a walk depends on its seed, and not on its batches", () => {
  const plan = { mesh: FRAME, s: 0.01, duration: 1, start: null, shares: new Float32Array(8).fill(1) };
  const [whole, pieces, other] = [new Walk(plan), new Walk(plan), new Walk(plan, 2)];
  whole.advance(300);
  other.advance(300);
  for (let batch = 0; batch < 6; batch++) pieces.advance(50);
  assert.deepEqual(pieces.lives, whole.lives);
  assert.notDeepEqual(other.lives, whole.lives);
  assert.ok(whole.places.every(Number.isFinite));
  // As s tends to 0, each leaves at the rate 1.
  assert.ok(Math.abs(whole.alive(1) - Math.exp(-1)) < 0.07);
});
