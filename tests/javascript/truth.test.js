import assert from "node:assert/strict";
import test from "node:test";

import { trueControl } from "../../fracviz/views/web/model/truth.js";

// 2 r cos θ · t + 3 r² · 1, at four angles, three radii and two times.
const TABLE = {
  ranks: [2, 2, 2],
  core: [2, 0, 0, 0, 0, 0, 0, 3],
  angles: [1, 1, 0, 1, -1, 1, 0, 1],
  radii: [0, 0, 0.5, 0.25, 1, 1],
  times: [0, 1, 1, 1],
};
const control = (bounds) => ({ radii: [0, 0.5, 1], unclipped: TABLE, bounds });

test("a cut runs through the centre, and is linear between the angles and the times", () => {
  assert.deepEqual(trueControl(control([null, null]), 0, 1), { x: [-1, -0.5, -0, 0, 0.5, 1], y: [1, -0.25, 0, 0, 1.75, 5] });
  assert.deepEqual(trueControl(control([null, null]), 135, 0.5).y, [3.5, 1, 0, 0, 0.5, 2.5]);
});

test("it is clipped to numbers and to tables, also past the last time", () => {
  const upper = { ranks: [1, 1, 1], core: [2], angles: [1], radii: [1, 0.5, 2], times: [0, 1] };
  assert.deepEqual(trueControl(control([0.5, upper]), 0, 1.2).y, [1, 0.5, 0.5, 0.5, 1, 4]);
});
