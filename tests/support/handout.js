// Runs a handout's own modules on the data in one, for jobs on standard input. See handout.py.

import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { argv, stdin, stdout } from "node:process";
import { json } from "node:stream/consumers";

import { LIMITS } from "../../fracviz/export/handout/web/control/newton.js";
import { chartOf, picture } from "../../fracviz/export/handout/web/drawing.js";
import { difference, exactErrors } from "../../fracviz/export/handout/web/solver/errors.js";
import { openSolverData } from "../../fracviz/export/handout/web/solver/stored.js";
import { solve } from "../../fracviz/export/handout/web/solver/solving.js";
import { catalogue } from "../../fracviz/export/handout/web/state/catalogue.js";
import { write } from "../../fracviz/export/handout/web/state/links.js";
import { hasExactSolution, holds } from "../../fracviz/export/handout/web/state/reach.js";
import { named, viewOf } from "../../fracviz/export/handout/web/state/setting.js";
import { State } from "../../fracviz/export/handout/web/state/state.js";
import { statusOf } from "../../fracviz/export/handout/web/state/status.js";

const page = readFileSync(argv[2], "utf8");
const part = (id) => page.match(new RegExp(`<script id="${id}"[^>]*>([^<]*)`))[1];
Object.assign(catalogue, JSON.parse(part("catalogue")));
await openSolverData(part("solver-data"));

function finished(work) {
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
  }
}

const ANSWERS = {
  status: (state) => ({ ...statusOf(state), link: write(state.setting, state.bookmark), notice: state.notice }),
  live: ({ setting }) => setting.runs.every(holds),
  picture: ({ setting, notice }) => picture(setting, notice),
  charts: ({ setting }) => named(viewOf(setting), "chart").map((name) => finished(chartOf(name, setting.runs))),
  solution({ setting }) {
    const [run] = setting.runs;
    const found = solve(run);
    const coarser = !hasExactSolution(run) && holds({ ...run, level: run.level - 1 });
    const errors = coarser ? difference(solve({ ...run, level: run.level - 1 }), found) : null;
    const { cost, control, converged } = found;
    return { cost, control, converged, errors: hasExactSolution(run) ? exactErrors(found) : errors };
  },
};

const usual = { ...LIMITS };
const answers = (await json(stdin)).map(({ query, actions, wanted, limits }) => {
  Object.assign(LIMITS, usual, limits);
  const state = new State(query);
  for (const action of actions) state.receive(...action);
  return ANSWERS[wanted](state);
});
const encoded = (array) => ({ $floats: Buffer.from(Float64Array.from(array).buffer).toString("base64") });
stdout.write(JSON.stringify(answers, (_, value) => (ArrayBuffer.isView(value) ? encoded(value) : value)));
