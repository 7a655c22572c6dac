// What is said of a scene outside its cards: its notices, and its headline results with the true ones.

/** @import {Scene, Truths} from "../model/types.js" */
import { fillPairs, find, setText } from "../base/dom.js";

/** @param {Scene} scene */
export function showNotes({ note, notice, passing, runs, view }) {
  document.body.classList.toggle("compared", runs.length > 1);
  document.body.classList.toggle("chosen", !view.usual);
  document.body.classList.toggle("active", Boolean(runs[0].game ?? runs[0].walk));
  setText(find("#problem-note"), note);
  setText(find("#notice"), notice);
  find("#notice").hidden = !notice;
  find("#notice").classList.toggle("lasting", !passing);
  find("#placeholder").hidden = true;
}

/**
 * List the facts, and give each run its true control.
 * @type {(scene: Scene, truths: Truths) => void}
 */
export function joinTruths({ runs }, truths) {
  const columns = runs.map(({ truthKey, projection, facts: [cost, ...others] }) => {
    const truth = truths[truthKey ?? ""];
    if (truth?.control) projection.exact = truth.control;
    /** @type {[string, string]} */
    const trueCost = ["True J", truthKey ? (truth?.cost ?? "…") : "–"];
    return runs.some((run) => run.truthKey) ? [cost, trueCost, ...others] : [cost, ...others];
  });
  fillPairs(find("#facts"), columns);
}
