// The menus and the dialog that choose the cards.

/** @import {Stage} from "../stage/stage.js" */
import { find, findAll, findInput, rich } from "../base/dom.js";

export class Chooser {
  /** @type {string[]} */
  #cards = [];
  #choices = 0;
  #boxes;
  #lead;
  #fields;
  #most;

  /**
   * @param {Stage} stage
   * @param {(action: string, details: object) => void} send
   */
  constructor(stage, send) {
    this.#boxes = /** @type {HTMLInputElement[]} */ (findAll("#card-list [type=checkbox]", stage.root));
    this.#lead = /** @type {HTMLSelectElement} */ (find("#lead", stage.root));
    this.#fields = findInput("#field-choice", stage.root);
    this.#most = Number(find("#cards", stage.root).dataset.most);
    /** @param {object} choice */
    const choose = (choice) => {
      if (stage.own.full) stage.toggleFull("");
      send("view", { ...choice, count: ++this.#choices });
    };
    /** @param {string[]} cards */
    const list = (cards) => {
      this.#cards = cards;
      choose({ cards, lead: cards.includes(this.#lead.value) ? this.#lead.value : "" });
    };
    this.#fields.onchange = () => choose({ fields: this.#fields.value });
    this.#lead.onchange = () => list(this.#cards);
    find("#usual-cards", stage.root).onclick = () => choose({ cards: [], fields: "optimum", chart: "convergence" });
    for (const box of this.#boxes) {
      box.dataset.title = box.nextElementSibling?.textContent ?? "";
      box.nextElementSibling?.replaceChildren(...rich(box.dataset.title));
      box.onchange = () =>
        list(box.checked ? [...this.#cards, box.value] : this.#cards.filter((name) => name !== box.value));
    }
    stage.onChartChoice = (chart, replaced) => {
      stage.heirs.set(replaced, chart);
      send("view", { chart, replaced });
    };
  }

  /** @param {{cards: string[], lead: string, fields: string, answered: number}} view With the choices that the server had seen. */
  show({ cards, lead, fields, answered }) {
    if (answered < this.#choices) return;
    this.#cards = cards;
    this.#fields.value = fields;
    const isFull = cards.length >= this.#most;
    for (const box of this.#boxes) {
      box.checked = cards.includes(box.value);
      box.disabled = box.checked ? cards.length === 1 : isFull;
    }
    const options = this.#boxes
      .filter(({ checked }) => checked)
      .map(({ value, dataset }) => new Option(dataset.title?.replace(/ \S*( − )?u_d$/, ""), value));
    this.#lead.replaceChildren(new Option("none", ""), ...options);
    this.#lead.value = lead;
  }
}
