// A field on a plane domain: a map or a surface for each run, on one colour scale.

/** @import {Listed, Scene} from "../model/types.js" */
/** @import {Stage} from "../stage/stage.js" */
import { element } from "../base/dom.js";
import { ColourScale } from "../draw/legend.js";
import { MapView } from "../draw/map.js";
import { SurfaceView } from "../draw/surface.js";
import { surfacePainter } from "../draw/webgl.js";
import { Caption } from "./caption.js";
import { Card } from "./card.js";
import { IntervalView } from "./interval.js";

const AT_FINAL_TIME =
  "The adjoint is zero at the final time T. The control can differ from zero, because it uses the adjoint from the start of the last time step.";

export class PictureCard extends Card {
  /** @type {(MapView | SurfaceView | IntervalView)[]} */
  views = [];
  /** @type {Caption[]} */
  #captions = [];
  #kinds = "";
  #scale = new ColourScale();
  #pictures = element("div", { className: "pictures" });
  #lack = element("p", { className: "note lack", hidden: true }, "This browser cannot draw surfaces, because it has no WebGL.");
  #finalTime = element("p", { className: "explanation", hidden: true }, AT_FINAL_TIME);
  #switch = this.addButton("3D", "Show as a surface", () => this.stage.toggleSurface(this.name));

  /**
   * @param {Stage} stage
   * @param {Listed} listed
   */
  constructor(stage, listed) {
    super(stage, listed);
    this.box.classList.add("picture");
    this.#switch.classList.add("switch");
    this.box.append(this.#pictures, this.#scale.box, this.#lack, this.#finalTime);
  }

  /** @param {Scene} scene */
  show({ runs }) {
    const { stage, name } = this;
    const subjects = stage.subjects(name);
    const { scale } = subjects[0];
    const asked = stage.own.surface.includes(name) && !scale.decades;
    this.#switch.hidden = Boolean(scale.decades);
    const Plane = asked && surfacePainter() ? SurfaceView : MapView;
    this.#switch.ariaPressed = String(asked);
    this.#lack.hidden = !asked || Plane === SurfaceView;

    // A pinned run can be on the interval while the current one is not.
    const Views = runs.map(({ mesh }) => (mesh.dim === 2 ? Plane : IntervalView));
    const kinds = Views.map((View) => View.name).join();
    if (kinds !== this.#kinds) {
      this.#kinds = kinds;
      for (const view of this.views) view.remove();
      this.views = Views.map((View, place) => new View(stage, this.box.ariaLabel ?? "", subjects[place]));
      this.#pictures.replaceChildren(
        ...this.views.flatMap((view) => ["sheet" in view ? view.sheet.box : view.box, element("p")]),
      );
    }
    this.views.forEach((view, place) => view.show(subjects[place]));
    this.#captions = subjects.map(({ run, field }) => new Caption(run, field));
    this.#captions.forEach(({ box }, place) => {
      const before = /** @type {HTMLElement} */ (this.#pictures.children[2 * place + 1]);
      box.style.minHeight = before.style.minHeight; // The board has aligned it with its neighbours'.
      before.replaceWith(box);
    });
    this.#scale.show(scale);
  }

  /** @param {number} time */
  draw(time) {
    for (const part of [...this.#captions, ...this.views]) part.draw(time);
    const { playing, duration } = this.stage.clock;
    const explains = this.name === "adjoint" && !playing && time >= duration;
    if (this.#finalTime.hidden === explains) this.#finalTime.hidden = !explains;
  }

  remove() {
    for (const view of this.views) view.remove();
    super.remove();
  }
}
