// The control, the state or the adjoint along a line through the middle. On an interval, in space and time.

/** @import {Listed, Quantity, Scene} from "../model/types.js" */
/** @import {Stage} from "../stage/stage.js" */
import { find, findInput, fromTemplate, setText } from "../base/dom.js";
import { Profile } from "../draw/profile.js";
import { SpaceTime } from "../draw/spacetime.js";
import { cutPieces } from "../model/cut.js";
import { current } from "../model/run.js";
import { Card } from "./card.js";

class SectionCard extends Card {
  controls = fromTemplate("cut", this.stage.root);
  choice = /** @type {HTMLSelectElement} */ (find("select", this.controls));

  /**
   * @param {Stage} stage
   * @param {Listed} listed
   */
  constructor(stage, listed) {
    super(stage, listed);
    this.title.after(this.controls);
    this.choice.onchange = () => stage.change({ cut: /** @type {Quantity} */ (this.choice.value) });
  }
}

export class CutCard extends SectionCard {
  profile = new Profile(this.stage);
  #angle = findInput("input", this.controls);

  /**
   * @param {Stage} stage
   * @param {Listed} listed
   */
  constructor(stage, listed) {
    super(stage, listed);
    this.box.append(this.profile.plot.box);
    this.#angle.oninput = () => stage.change({ angle: this.#angle.valueAsNumber });
  }

  /** @param {Scene} scene */
  show({ runs }) {
    const { angle: degrees, cut } = this.stage.own;
    const lines = runs
      .filter(({ mesh }) => mesh.dim === 2)
      .map((run) => ({ run, pieces: cutPieces(run.mesh, degrees), degrees }));
    this.choice.value = cut;
    this.#angle.value = String(degrees);
    this.profile.showQuantity(lines, cut);
    this.profile.plot.setAxes([this.profile.span, this.profile.range]);
  }

  showTruths() {
    if (this.stage.scene) this.show(this.stage.scene);
  }

  /** @param {number} time */
  draw(time) {
    this.profile.draw(time);
  }

  remove() {
    this.profile.plot.remove();
    super.remove();
  }
}

export class SpaceTimeCard extends SectionCard {
  #picture = new SpaceTime(this.stage);

  /**
   * @param {Stage} stage
   * @param {Listed} listed
   */
  constructor(stage, listed) {
    super(stage, listed);
    find("label", this.controls).remove();
    setText(find("[value=state]", this.choice), "state");
    this.box.append(this.#picture.box);
  }

  /** @param {Scene} scene */
  show({ runs }) {
    this.choice.value = this.stage.own.cut;
    this.#picture.show(current(runs), this.stage.own.cut);
  }

  /** @param {number} time */
  draw(time) {
    this.#picture.draw(time);
  }

  remove() {
    this.#picture.remove();
    super.remove();
  }
}
