// An attempt's score, and its cost beside the optimum's, split into tracking and effort.

/** @import {Scene} from "../model/types.js" */
import { element, rich } from "../base/dom.js";
import { Card } from "./card.js";

export class ScoreCard extends Card {
  #body = this.box.appendChild(element("div", { className: "body" })).appendChild(element("div"));

  /** @param {Scene} scene */
  show({ score }) {
    if (!score) return;
    const gauges = score.scores.map(({ label, points }) =>
      element(
        "p",
        { className: "gauge" },
        label ? element("span", {}, label) : "",
        element("output", { ariaLabel: ["Score", label].filter(Boolean).join(", ") }, String(points)),
        label ? "" : element("span", { className: "note" }, "of 100"),
        element("i", { style: `--share: ${points}%` }),
      ),
    );
    const heading = ["", "Tracking", "Effort", "Cost J"].map((text) => element("th", {}, text));
    const rows = score.rows.map(({ name, texts, shares: [tracking, effort] }) =>
      element(
        "tr",
        { style: `--tracking: ${100 * tracking}%; --cost: ${100 * (tracking + effort)}%` },
        element("th", {}, name),
        ...texts.map((text) => element("td", {}, text)),
      ),
    );
    this.#body.replaceChildren(
      element("div", { className: "gauges" }, ...gauges),
      element("table", {}, element("tr", {}, ...heading), ...rows),
      element("p", { className: "remark" }, ...rich(score.remark)),
    );
  }
}
