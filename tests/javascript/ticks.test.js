import assert from "node:assert/strict";
import test from "node:test";

import { fittingTicks, linearTicks } from "../../fracviz/views/web/draw/ticks.js";

const TICKS = [0.005, 0.2, 0.01, 0.1, 0.05, 0.02].map((place) => [place, String(place)]);
const labels = (length) => fittingTicks(TICKS, [0.005, 0.2], true, length, 15).map(([, label]) => label);

test("a long axis has all its ticks, in order", () => {
  assert.deepEqual(labels(300), ["0.005", "0.01", "0.02", "0.05", "0.1", "0.2"]);
});

test("a short axis keeps both ends, and no labels that touch", () => {
  assert.deepEqual(labels(60), ["0.005", "0.05", "0.2"]);
  assert.deepEqual(labels(20), ["0.005", "0.2"]);
});

test("a linear axis gets round numbers that have room", () => {
  const round = (range, length) => linearTicks(range, length, () => 40).map(([, label]) => label);
  assert.deepEqual(round([-1.02, 1.02], 300), ["−1", "−0.5", "0", "0.5", "1"]);
  assert.deepEqual(round([-1.02, 1.02], 100), ["−1", "0", "1"]);
  assert.deepEqual(round([0.99984, 1.00001], 200), ["0.99985", "0.9999", "0.99995", "1"]);
});
