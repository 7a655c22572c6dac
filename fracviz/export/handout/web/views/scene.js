// As views/scene.py: all that the stage needs to animate.

/** @import {Panel, Run, Scene} from "../../../../views/web/model/types.js" */
/** @import {Solution} from "../solver/solving.js" */
/** @import {Setting} from "../state/types.js" */
/** @import {Animated} from "./fields.js" */
import { spanOf } from "../../../../views/web/base/numbers.js";
import { locate } from "../../../../views/web/model/point.js";
import { asRows } from "../control/arrays.js";
import { drawnTarget } from "../solver/data.js";
import { solve } from "../solver/solving.js";
import { catalogue } from "../state/catalogue.js";
import { same } from "../../../../views/web/base/checks.js";
import { familyOf } from "../state/reach.js";
import { has, last, named, replacingFields, viewContent, viewOf } from "../state/setting.js";
import { Unavailable, fieldsNamed, rowsOf } from "./fields.js";
import { scoreboard, tools, walk } from "./play.js";
import { knownControl, truthKey } from "./truth.js";
import { data, facts, labels, results, warning } from "./wording.js";

/** @type {(setting: Setting, notice?: string) => Scene} For runs that the file holds. */
export function sceneOf(setting, notice = "") {
  const { runs, attempts, start } = setting;
  const solutions = runs.map(solve);
  const [rows, notices] = [solutions.map(rowsOf), solutions.map(warning)];
  /** @param {string[]} names */
  const find = (names) =>
    solutions.map((each, i) => fieldsNamed(names, each, rows[i], { attempt: attempts[i], start }));
  let view = viewOf(setting);
  let found;
  try {
    found = find(named(view, "field"));
  } catch (error) {
    if (!(error instanceof Unavailable)) throw error;
    found = find(catalogue.names.members.optimum);
    notices.push(error.message);
  }
  const names = [...found[0].keys()].filter((name) => last(found).has(name));
  if (!same(names, named(view, "field"))) view = replacingFields(view, names);
  // They were all eigenfunctions that this mesh lacks.
  if (!view.cards.length) return sceneOf({ ...setting, cards: [], lead: "", fields: "modes" }, notice);
  if (has(view, "particles") && start && !locate(last(solutions).space.mesh, start)) {
    notices.push("The particles cannot start outside the domain. Click inside it.");
  }
  const fields = found.map((each) => names.map((name) => /** @type {Animated} */ (each.get(name))));
  const tags = labels(runs);
  return {
    notice: [...new Set([...notices, notice])].filter(Boolean).join(" "),
    passing: false,
    note: familyOf(last(runs)).note,
    data: data(last(runs)),
    results: results(solutions),
    score: view.cards.includes("score") ? scoreboard(solutions, attempts, tags) : null,
    view: viewContent(view),
    panels: panelsOf(names, fields),
    runs: solutions.map((solution, i) => ({
      ...runOf(solution, rows[i], fields[i]),
      label: tags[i],
      game: has(view, "game") ? tools(solution, attempts[i], view.cards.includes("hint")) : null,
      walk: has(view, "particles") ? walk(solution, start) : null,
    })),
  };
}

/** @type {(names: string[], fields: Animated[][]) => Panel[]} Each range holds for all times and runs. */
function panelsOf(names, fields) {
  const spans = fields.flatMap((row) =>
    row.map(({ scale, values, span, ceiling }, i) => ({
      scale: scale || names[i],
      ends: [...spanOf(values), ...span],
      ceiling,
    })),
  );
  return fields[0].map(({ zoom, ceiling, decades }, i) => {
    const sharing = spans.filter(({ scale }) => scale === spans[i].scale);
    const [least, most] = spanOf(sharing.flatMap(({ ends }) => ends));
    const reach = Math.min(Math.max(-least, most) / zoom, Math.max(...sharing.map((each) => each.ceiling)));
    const [low, high] = [Math.max(least, -reach), Math.min(most, reach)];
    const scale = { limit: Math.max(-low, high), saturates: zoom > 1 || high >= ceiling, decades };
    return {
      name: names[i],
      title: catalogue.names.cards[names[i]][1],
      scale: spans[i].scale,
      range: [low, high],
      ...scale,
    };
  });
}

/** @type {(solution: Solution, rows: ReturnType<typeof rowsOf>, fields: Animated[]) => Omit<Run, "label" | "game" | "walk">} */
function runOf(solution, rows, fields) {
  const { run, space, steps, problem } = solution;
  const bounds = [run.lower, run.upper].map((bound, side) => {
    if (typeof bound === "string") return asRows(side ? problem.upper : problem.lower, steps);
    return Number.isFinite(bound) ? bound : null;
  });
  return {
    truthKey: truthKey(run),
    parameters: [],
    facts: facts(solution),
    mesh: space.mesh,
    duration: run.T,
    steps,
    fields: fields.map(({ values, on, role, caption, overshoot }) => {
      const count = values.length / (on === "cells" ? space.volumes : space.numbers).length;
      return { values, rows: count, on, role, caption, overshoot };
    }),
    active: solution.active,
    activeShares: solution.shares.map((shares) => Float32Array.from(shares)),
    projection: { ...rows, target: drawnTarget(run), mu: run.mu, bounds, exact: knownControl(run) },
  };
}
