import assert from "node:assert/strict";
import test from "node:test";

import { fittingTicks } from "../../fracviz/views/web/draw/ticks.js";

const TICKS = [0.005, 0.2, 0.01, 0.1, 0.05, 0.02].map((place) => [place, String(place)]);
const labels = (length) => fittingTicks(TICKS, [0.005, 0.2], true, length, 15).map(([, label]) => label);

test("a long axis has all its ticks, in order", () => {
  assert.deepEqual(labels(300), ["0.005", "0.01", "0.02", "0.05", "0.1", "0.2"]);
});

test("a short axis keeps both ends, and no labels that touch", () => {
  assert.deepEqual(labels(60), ["0.005", "0.05", "0.2"]);
  assert.deepEqual(labels(20), ["0.005", "0.2"]);
});
