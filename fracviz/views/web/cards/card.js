// What all cards share: a box, a title, and the button that lets it fill the stage.

/** @import {Listed, Scene} from "../model/types.js" */
/** @import {Stage} from "../stage/stage.js" */
import { element, find, fromTemplate, rich } from "../base/dom.js";

export class Card {
  /**
   * @param {Stage} stage
   * @param {Listed} listed
   */
  constructor(stage, { name, kind, title }) {
    this.stage = stage;
    this.name = name;
    this.box = fromTemplate("card", stage.root);
    this.title = find("h2", this.box);
    this.tools = find(".tools", this.box);
    this.box.classList.add(kind);
    this.box.dataset.card = name;
    this.entitle(title);
    this.title.onclick = find(".fill", this.box).onclick = () => stage.toggleFull(name);
  }

  /** @param {string} title That of its entry in the view. The game renames the optimum's fields. */
  entitle(title) {
    if (this.box.ariaLabel === title.replace("_", " ")) return;
    this.box.ariaLabel = title.replace("_", " ");
    this.title.replaceChildren(...rich(title));
  }

  /**
   * Add a button beside the title.
   * @param {string} text
   * @param {string} label
   * @param {() => void} onclick
   */
  addButton(text, label, onclick) {
    const button = element("button", { className: "quiet", ariaLabel: label, title: label, onclick }, text);
    this.tools.prepend(button);
    return button;
  }

  /**
   * Take a scene, or a change of the look.
   * @type {(scene: Scene) => void}
   */
  show() {}

  /**
   * Follow the clock.
   * @type {(time: number) => void}
   */
  draw() {}

  /** Take the true optima, which arrive after their scene. */
  showTruths() {}

  remove() {
    this.box.remove();
  }
}
