// An attempt's score, and its cost beside the optimum's, split into tracking and effort.

/** @import {Scene} from "../model/types.js" */
import { element, rich } from "../base/dom.js";
import { Card } from "./card.js";

export class ScoreCard extends Card {
  #room = this.box.appendChild(element("div", { className: "body" }));
  #body = this.#room.appendChild(element("div"));

  /** @param {Scene} scene */
  show({ score }) {
    if (!score) return;
    const gauges = score.scores.map(({ label, points, helped }) =>
      element(
        "p",
        { className: "gauge" },
        label ? element("span", {}, `${label}:`) : "",
        element("output", { ariaLabel: ["Score", label].filter(Boolean).join(", ") }, String(points)),
        element(
          "span",
          { className: "note" },
          [label ? "" : "of 100", helped ? "with Improve" : ""].filter(Boolean).join(", "),
        ),
        element("i", { style: `--share: ${points}%` }),
      ),
    );
    const heading = ["", "Tracking", "Control", "Cost J"].map((text) => element("th", {}, text));
    const rows = score.rows.map(({ name, texts, shares: [tracking, effort] }) =>
      element(
        "tr",
        { style: `--tracking: ${100 * tracking}%; --cost: ${100 * (tracking + effort)}%` },
        element("th", {}, name),
        ...texts.map((text) => element("td", {}, text)),
      ),
    );
    const remark = element("p", { className: "remark" });
    this.#body.replaceChildren(
      element("div", { className: "gauges" }, ...gauges),
      element("table", {}, element("tr", {}, ...heading), ...rows),
      remark,
    );
    // As many sentences as have room. All do once the card fills the stage.
    const sentences = score.remark.split(/(?<=\.) /);
    for (let count = sentences.length; count >= 0; count--) {
      remark.replaceChildren(...rich(sentences.slice(0, count).join(" ")));
      if (this.#room.scrollHeight <= this.#room.clientHeight + 1) return;
    }
  }
}
