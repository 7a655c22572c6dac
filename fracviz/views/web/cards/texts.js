// The cards of words and numbers: the equations with their symbols, the results, and the error of a user's field.

/** @import {Listed, Scene} from "../model/types.js" */
/** @import {Stage} from "../stage/stage.js" */
import { element, find, findAll, fromTemplate, rich } from "../base/dom.js";
import { typeset } from "../base/mathml.js";
import { Card } from "./card.js";

export class EquationsCard extends Card {
  /**
   * @param {Stage} stage
   * @param {Listed} listed
   */
  constructor(stage, listed) {
    super(stage, listed);
    this.box.append(fromTemplate("equations", stage.root));
    for (const symbol of findAll(".glossary dt", this.box)) symbol.replaceChildren(...rich(symbol.textContent ?? ""));
    for (const entry of findAll("[data-meaning]", this.box)) entry.append(...typeset(JSON.parse(entry.dataset.meaning ?? "")));
  }

  /** @param {Scene} scene */
  show({ data }) {
    const entries = data.map(([heading, text]) =>
      element("div", {}, element("dt", {}, heading), " ", element("dd", {}, ...rich(text))),
    );
    find(".data", this.box).replaceChildren(...entries);
  }
}

export class ResultsCard extends Card {
  #table = this.box.appendChild(element("div", { className: "table" })).appendChild(element("table"));

  /** @param {Scene} scene */
  show({ results }) {
    const rows = results.map((cells) =>
      cells.map((cell, column) =>
        element(column && cells[0] ? "td" : "th", {}, ...rich(cell.replaceAll(" = ", "\u00a0=\u00a0"))),
      ),
    );
    this.#table.replaceChildren(...rows.map((cells) => element("tr", {}, ...cells)));
    this.#table.style.setProperty("--columns", String(results[0].length - 1));
  }
}

export class FailureCard extends Card {
  #text = this.box.appendChild(element("p"));

  /** @param {Scene} scene */
  show({ failures }) {
    this.#text.textContent = failures?.[this.name] ?? "";
  }
}
