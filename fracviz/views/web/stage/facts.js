// What is said of a scene outside its cards: its notices, and its headline results with the true ones.

/** @import {Scene, Truths} from "../model/types.js" */
import { fillPairs, find, findAll, setText } from "../base/dom.js";

/** @type {(root: HTMLElement, scene: Scene) => void} */
export function showNotes(root, { note, notice, passing, runs, view }) {
  root.classList.toggle("compared", runs.length > 1);
  root.classList.toggle("chosen", !view.usual);
  root.classList.toggle("active", Boolean(runs[0].game ?? runs[0].walk));
  for (const place of findAll("#problem-note", root)) setText(place, note);
  setText(find("#notice", root), notice);
  find("#notice", root).hidden = !notice;
  find("#notice", root).classList.toggle("lasting", !passing);
  find("#placeholder", root).hidden = true;
}

/**
 * List the facts, and give each run its true control.
 * @type {(root: HTMLElement, scene: Scene, truths: Truths) => void}
 */
export function joinTruths(root, { runs }, truths) {
  if (!runs[0].facts.length) return; // The scene shows only arrays.
  const columns = runs.map(({ truthKey, projection, facts: [cost, [, share], unknowns] }) => {
    const truth = truths[truthKey ?? ""];
    if (truth?.control) projection.exact = truth.control;
    /** @type {[string, string][]} The control's card has the active share at one time, so this label is more exact. */
    const rows = [cost, ["Exact J", truthKey ? (truth?.cost ?? "…") : "–"], ["Active overall", share], unknowns];
    return runs.some((run) => run.truthKey) ? rows : rows.toSpliced(1, 1);
  });
  for (const list of findAll("#facts", root)) fillPairs(list, columns);
}
