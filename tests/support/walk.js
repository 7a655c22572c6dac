// Walks the page's own particles for a packed scene on standard input, and prints what became of them.

import { buffer } from "node:stream/consumers";
import { stdin, stdout } from "node:process";

import { heatContent } from "../../fracviz/views/web/model/content.js";
import { unpack } from "../../fracviz/views/web/model/packet.js";
import { DRAWN, Walk } from "../../fracviz/views/web/model/walkers.js";

const [run] = unpack(new Uint8Array(await buffer(stdin)).buffer).runs;
const walk = new Walk({ mesh: run.mesh, duration: run.duration, ...run.walk });
walk.advance();
const content = heatContent(run, run.walk, walk.plan.start);
const placesAt = (time) =>
  Array.from({ length: DRAWN }, (_, walker) => walk.indexOf(walker, time)).map((at) => [
    ...walk.places.subarray(at, at + 2),
  ]);
stdout.write(
  JSON.stringify({
    lives: [...walk.lives].map((life) => Math.min(life, 1e9)),
    content: content.y,
    alive: content.x.map((time) => walk.alive(time)),
    last: placesAt(run.duration),
    leaps: walk.trails.flat().filter(({ leap }) => leap).length,
  }),
);
