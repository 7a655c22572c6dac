import assert from "node:assert/strict";
import test from "node:test";

import { arrange } from "../../fracviz/views/web/stage/layout.js";

const ROOM = {
  width: 960,
  height: 600,
  em: 13,
  gap: 6,
  leastPicture: 100,
  leastLeader: 110,
  emphasis: false,
  rows: false,
};
const needs = (shapes, count = 1) => shapes.map((shape, rank) => ({ name: `${shape} ${rank}`, shape, rank, count }));
const FIRST_SCREEN = ["picture", "picture", "picture", "profile", "chart"];

test("the first screen has its fields in a row above the two plots", () => {
  const places = arrange(needs(FIRST_SCREEN), { ...ROOM, rows: true });
  assert.deepEqual(
    places.map(({ top }) => top > 0),
    [false, false, false, true, true],
  );
  assert.equal(new Set(places.slice(0, 3).map(({ size }) => size)).size, 1);
});

test("cards fill the room, and never overlap or leave it", () => {
  const shapes = ["picture", "chart", "picture", "results", "profile", "equations"];
  for (const [width, height] of [
    [960, 600],
    [1900, 1000],
    [380, 440],
    [520, 330],
  ]) {
    for (let count = 1; count <= shapes.length; count++) {
      const places = arrange(needs(shapes.slice(0, count), 1 + (count % 2)), {
        ...ROOM,
        width,
        height,
        emphasis: count > 4,
      });
      const area = places.reduce((sum, place) => sum + (place.width + ROOM.gap) * (place.height + ROOM.gap), 0);
      assert.ok(Math.abs(area - (width + ROOM.gap) * (height + ROOM.gap)) < 1);
      for (const one of places) {
        assert.ok(one.left + one.width < width + 0.01 && one.top + one.height < height + 0.01);
        const meets = (other) =>
          one.left < other.left + other.width &&
          other.left < one.left + one.width &&
          one.top < other.top + other.height &&
          other.top < one.top + one.height;
        assert.deepEqual(places.filter(meets), [one]);
      }
    }
  }
});

test("the last ranks fold away before the leader gets too small", () => {
  const places = arrange(needs(FIRST_SCREEN, 2), { ...ROOM, height: 640, em: 16, leastLeader: 244 });
  assert.deepEqual(
    places.map(({ name }) => name),
    ["picture 0", "picture 1"],
  );
  assert.ok(places[0].size >= 244);
});

test("a named leader gets more room than its like", () => {
  const [leader, other] = arrange(needs(["picture", "picture"]), { ...ROOM, emphasis: true });
  assert.ok(leader.size > 1.2 * other.size);
});
