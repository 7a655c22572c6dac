import assert from "node:assert/strict";
import test from "node:test";

import { describeSpan, formatNumber } from "../../fracviz/views/web/base/numbers.js";
import { PLAIN_LOOK, lookQuery, magnified, shifted } from "../../fracviz/views/web/model/look.js";
import { heightAt, locate, overTime } from "../../fracviz/views/web/model/point.js";
import { CORNER, Relief } from "../../fracviz/views/web/model/relief.js";
import { Locks } from "../../fracviz/views/web/stage/locks.js";

// The square from −1 to 1, in two triangles of opposite orientation.
const SQUARE = {
  dim: 2,
  points: Float32Array.of(-1, -1, 1, -1, 1, 1, -1, 1),
  cells: Int32Array.of(0, 1, 2, 0, 3, 2),
  boundary: Int32Array.of(0, 1, 1, 2, 2, 3, 3, 0),
};
const PLANE = Float32Array.of(-3, -1, 3, 1); // x + 2y.
const cornersOf = (numbers) =>
  Array.from({ length: numbers.length / CORNER }, (_, i) => [...numbers.subarray(CORNER * i, CORNER * (i + 1))]);

test("a point's values follow the time", () => {
  const [run, spot] = [{ duration: 2, steps: 1 }, locate(SQUARE, [-0.5, 0.5])];
  const line = overTime(run, { values: Float32Array.of(0, 0, 0, 0, ...PLANE), rows: 2, on: "vertices" }, spot);
  assert.deepEqual([line, heightAt(line, 1)], [{ x: [0, 2], y: [0, 0.5] }, 0.25]);
  const stairs = overTime(
    { duration: 2, steps: 2 },
    { values: Float32Array.of(1, 2, 3, 4), rows: 2, on: "cells" },
    spot,
  );
  assert.deepEqual(
    [0, 1, 1.01, 9].map((time) => heightAt(stairs, time)),
    [2, 2, 4, 4],
  );
  assert.equal(locate(SQUARE, [1.01, 0]), null);
});

test("a zoom keeps its anchor in place, stays on the mesh, and ends on the whole", () => {
  const zoom = magnified(SQUARE, null, 4, [0.8, 0]);
  assert.ok(Math.abs((0.8 - zoom[0]) * zoom[2] - 0.8) < 1e-12);
  assert.deepEqual(shifted(SQUARE, zoom, 5, -5), [1, -1, 4]);
  assert.equal(magnified(SQUARE, zoom, 0.1), null);
});

test("a link names only what is not plain", () => {
  assert.deepEqual(lookQuery(PLAIN_LOOK), []);
  const look = { ...PLAIN_LOOK, t: 0, mesh: true, surface: ["state", "control"], point: [0.1 + 0.2, -1] };
  assert.deepEqual(lookQuery(look), ["t=0", "mesh=1", "surface=state,control", "point=0.3,-1"]);
});

test("a plane's relief has its normal, whichever way the cells turn", () => {
  const corners = cornersOf(new Relief(SQUARE, false).shape(PLANE, null, false).faces);
  assert.equal(corners.length, 6);
  for (const [x, y, value, ...normal] of corners) {
    assert.deepEqual([value, normal[0] / normal[2], normal[1] / normal[2]], [x + 2 * y, -1, -2]);
  }
});

test("terraces are flat, with a wall between them and a border around the active one", () => {
  const { faces, lines } = new Relief(SQUARE, true).shape(Float32Array.of(0.5, 0.25), Int8Array.of(1, 0), false);
  const corners = cornersOf(faces);
  assert.deepEqual(
    corners.slice(0, 6).map((corner) => [corner[2], corner[6]]),
    [...Array(3).fill([0.5, 1]), ...Array(3).fill([0.25, 0])],
  );
  assert.deepEqual(
    corners.slice(6).map(([x, y]) => x - y),
    Array(6).fill(0),
  );
  assert.deepEqual(
    cornersOf(lines).map((corner) => corner[2]),
    [...Array(8).fill(0), ...Array(6).fill(0.5)],
  );
});

test("a locked scale holds, and says when it is outgrown", () => {
  const locks = new Locks();
  const scaleFor = (limit) => (
    locks.renew(),
    locks.scaleOf({ scale: "state", limit, range: [0, limit], saturates: false })
  );
  scaleFor(1);
  locks.locked = true;
  assert.deepEqual([scaleFor(2), scaleFor(0.5).saturates], [{ limit: 1, range: [0, 1], saturates: true }, false]);
  locks.locked = false;
  assert.equal(scaleFor(2).limit, 2);
});

test("the reach of values is put in words", () => {
  const spans = [
    [0, 0],
    [1e-9, 0.544],
    [-0.087, 1e-7],
    [-0.41, 0.2],
  ];
  assert.deepEqual(spans.map(describeSpan), ["zero everywhere", "up to 0.54", "down to −0.087", "−0.41 to 0.2"]);
});

test("a value that is still being computed reads as dots", () => {
  assert.deepEqual(
    [NaN, -0.12345].map((value) => formatNumber(value)),
    ["…", "−0.123"],
  );
});
