// As dashboard/status.py: what the tools must know of the state.

/** @import {Status} from "../../../../views/web/tools/toolbar.js" */
/** @import {State} from "./state.js" */
import { catalogue } from "./catalogue.js";
import { same } from "../../../../views/web/base/checks.js";
import { placeOf } from "./links.js";
import { familyOf, hasExactSolution } from "./reach.js";
import { activityOf, has, last, named, viewOf } from "./setting.js";

/** @type {(state: State) => Status} */
export function statusOf({ setting, bookmark, message, look, counts, game }) {
  const [run, view, { members }] = [last(setting.runs), viewOf(setting), catalogue.names];
  const [family, step, pinned] = [familyOf(run), bookmark && placeOf(bookmark).setting, setting.runs.length > 1];
  const fields = Object.keys(members).find((name) => same(members[name], named(view, "field"))) ?? "";
  const lesson = bookmark && catalogue.lessons[bookmark.name];
  // Playing is no change, unless the step is about a control that it gives.
  const replayed = step && last(step.attempts).formula && !same(last(step.attempts), last(setting.attempts));
  return {
    message: [message, counts.messages],
    view: { cards: view.cards, lead: view.lead, fields, answered: counts.choices },
    lesson: lesson && { ...bookmark, content: lesson.content, following: lesson.following ?? null },
    problems: counts.problems,
    echo: counts.echo,
    attempts: game.texts,
    look,
    flags: {
      own: run.problem === "custom" && !bookmark,
      empty: run.problem === "custom" && !(run.target || run.source || run.initial || run.strokes.length),
      "test-problem": hasExactSolution(run),
      plane: family.paintable,
      paint: family.paintable,
      pinned,
      ordinary: pinned && setting.runs[0].s === 1,
      lesson: Boolean(bookmark),
      altered: Boolean(step && (!same(step.runs, setting.runs) || replayed)),
      game: has(view, "game"),
      particles: activityOf(view) === "particles",
      hint: view.cards.includes("hint"),
      reveal: view.cards.includes("control"),
    },
  };
}
