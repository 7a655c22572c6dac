import assert from "node:assert/strict";
import { test } from "node:test";

import { Channel } from "../../fracviz/dashboard/web/transfer.js";

function connected() {
  const [listeners, sent] = [{}, []];
  const model = { on: (name, listener) => (listeners[name] = listener), send_msg: (message) => sent.push(message) };
  const arrive = (name, value) => {
    model[name] = value;
    listeners[name]();
  };
  return { channel: new Channel(model), sent, arrive };
}

const piece = (offset, total, bytes) =>
  Uint8Array.from([...new Uint8Array(Uint32Array.of(7, offset, total).buffer), ...bytes]).buffer;

test("each piece is confirmed, and a packet that was replaced is never shown", () => {
  const { channel, sent, arrive } = connected();
  const shown = [];
  for (const kind of ["scene", "download"]) channel.on(kind, (packet) => shown.push([kind, ...new Uint8Array(packet)]));
  arrive("download", piece(0, 2, [8]));
  arrive("scene", piece(0, 9, [9, 9]));
  arrive("scene", piece(0, 3, [1, 2]));
  arrive("scene", piece(2, 3, [3]));
  arrive("download", piece(1, 2, [9]));
  assert.deepEqual(shown, [["scene", 1, 2, 3], ["download", 8, 9]]);
  assert.deepEqual(sent, Array(5).fill({ action: "confirm" }));
});

test("long messages go piece by piece and in order, and short ones pass them", () => {
  const { channel, sent, arrive } = connected();
  const texts = ["😀θ".repeat(100_000), "b".repeat(300_000)];
  for (const text of texts) channel.send("upload", { text });
  channel.send("pin");
  assert.deepEqual(sent.map(({ action }) => action), ["piece", "pin"]);
  for (let count = 1; count < 200; count++) arrive("pieces_taken", count);

  const joined = [];
  for (const { text, offset, total } of sent.filter(({ action }) => action === "piece")) {
    assert.match(text, /^[ -~]+$/);
    if (offset === 0) joined.push({ text: "", total });
    assert.equal(joined.at(-1).text.length, offset);
    joined.at(-1).text += text;
  }
  assert.deepEqual(joined.map(({ text, total }) => text.length - total), [0, 0]);
  assert.deepEqual(joined.map(({ text }) => JSON.parse(text).text), texts);
});
