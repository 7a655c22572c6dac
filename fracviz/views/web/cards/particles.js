// The random walkers, and the share of them that is still inside beside the heat content.

/** @import {Curve, Listed, Scene} from "../model/types.js" */
/** @import {Walk} from "../model/walkers.js" */
/** @import {Stage} from "../stage/stage.js" */
import { element, setText } from "../base/dom.js";
import { Frame } from "../draw/frame.js";
import { SWARM_COLOURS, SwarmView } from "../draw/swarm.js";
import { heatContent } from "../model/content.js";
import { COLOURS } from "../model/profiles.js";
import { current } from "../model/run.js";
import { Card } from "./card.js";

export class ParticlesCard extends Card {
  /** @type {SwarmView[]} */
  views = [];
  /** @type {[Walk, HTMLElement][]} */
  #readings = [];
  #pictures = element("div", { className: "pictures" });
  #return = this.addButton("↺", "Start the particles from their first place again", () => this.stage.walks.startFrom(null));

  /**
   * @param {Stage} stage
   * @param {Listed} listed
   */
  constructor(stage, listed) {
    super(stage, listed);
    const key = Object.entries(SWARM_COLOURS).map(([name, colour]) =>
      element("span", {}, element("b", { style: `background: ${colour}` }), name),
    );
    this.box.classList.add("picture");
    this.box.append(this.#pictures, element("div", { className: "scale" }, element("div", {}, ...key)));
  }

  /** @param {Scene} scene */
  show({ runs }) {
    const { stage } = this;
    if (runs.length !== this.views.length) {
      for (const { sheet } of this.views) sheet.remove();
      this.views = runs.map((run) => new SwarmView(stage, run));
      this.#pictures.replaceChildren(...this.views.flatMap(({ sheet }) => [sheet.box, element("p")]));
    }
    this.#readings = runs.map((run, place) => {
      const [walk, reading] = [stage.walks.of(run), element("span")];
      const room = element("span", { className: "room", ariaHidden: "true" }, "100% inside");
      const remark = run.mesh.dim === 1 ? "time runs upward" : "click to restart";
      const parts = [
        run.label ? element("strong", {}, run.label) : "",
        element("span", { className: "changing" }, room, reading),
        run.label ? "" : element("span", { className: "remark" }, remark),
      ];
      this.views[place].show(run, walk);
      this.#pictures.children[2 * place + 1].replaceWith(element("p", { className: "caption" }, ...parts));
      return [walk, reading];
    });
    this.#return.hidden = !(stage.walks.onStart ? current(runs).walk?.chosen : stage.walks.clicked);
  }

  /** @param {number} time */
  draw(time) {
    for (const [walk, reading] of this.#readings)
      setText(reading, walk.finished ? `${(100 * walk.alive(time)).toFixed(0)}% inside` : "walking…");
    for (const view of this.views) view.draw(time);
  }

  remove() {
    for (const { sheet } of this.views) sheet.remove();
    super.remove();
  }
}

export class SurvivalCard extends Card {
  plot = new Frame();
  #complete = false;

  /**
   * @param {Stage} stage
   * @param {Listed} listed
   */
  constructor(stage, listed) {
    super(stage, listed);
    this.box.append(this.plot.box);
  }

  /** @param {Scene} scene */
  show({ runs }) {
    const walks = runs.map((run) => this.stage.walks.of(run));
    const pairs = runs.map((run, place) => {
      const walk = walks[place];
      const content = heatContent(run, /** @type {NonNullable<typeof run.walk>} */ (run.walk), walk.plan.start);
      return { run, content, alive: content.x.map((time) => (walk.finished ? walk.alive(time) : NaN)) };
    });
    /** @type {Curve[]} */
    const curves = pairs.flatMap(({ run, content, alive }) => [
      {
        ...{ x: content.x, y: alive, width: 6, label: ["particles", run.label].filter(Boolean).join(", ") },
        colour: run === current(runs) ? SWARM_COLOURS.inside : COLOURS.state,
      },
      {
        ...content,
        colour: "ink",
        width: 2,
        dash: run === current(runs) ? "solid" : "dashed",
        label: run.label ? `heat, ${run.label}` : "heat, by finite elements",
      },
    ]);
    this.#complete = walks.every((walk) => walk.finished);
    const gap = Math.max(...pairs.flatMap(({ content, alive }) => alive.map((y, at) => Math.abs(y - content.y[at]))));
    const cause = gap > 0.03 ? ", because the mesh is too coarse for this start" : "";
    const remark = `largest gap ${this.#complete ? gap.toFixed(3) + cause : "…"}`;
    const duration = Math.max(...runs.map((run) => run.duration));
    const top = Math.max(1, ...pairs.flatMap(({ content }) => content.y));
    this.plot.legend.show(curves, { reads: true, remark });
    this.plot.setAxes(
      [
        [-0.01 * duration, 1.01 * duration],
        [-0.04, top + 0.04],
      ],
      { x_label: "time t", y_label: "share inside", timed: true },
    );
    this.plot.draw(curves);
  }

  /** @param {number} time */
  draw(time) {
    const { scene, walks } = this.stage;
    if (scene && !this.#complete && walks.finished) this.show(scene);
    this.plot.setTime(time);
  }

  remove() {
    this.plot.remove();
    super.remove();
  }
}
