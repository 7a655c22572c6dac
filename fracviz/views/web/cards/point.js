// The view's fields at one place, over time.

/** @import {Curve, Listed, Rows, Run, Scene} from "../model/types.js" */
/** @import {Stage} from "../stage/stage.js" */
import { setText } from "../base/dom.js";
import { formatNumber, padded, spanOf } from "../base/numbers.js";
import { Frame } from "../draw/frame.js";
import { locate, overTime } from "../model/point.js";
import { COLOURS } from "../model/profiles.js";
import { current, rowsOf } from "../model/run.js";
import { Card } from "./card.js";

const FURTHER_COLOURS = ["#cc79a7", "#e69f00", "#808a96", "#009e73", "#d55e00", "#0072b2"];

export class PointCard extends Card {
  plot = new Frame();
  #close = this.addButton("×", "Close the plot of the point", () => this.stage.probe(null));

  /**
   * @param {Stage} stage
   * @param {Listed} listed
   */
  constructor(stage, listed) {
    super(stage, listed);
    this.box.append(this.plot.box);
  }

  /** @param {Scene} scene */
  show(scene) {
    const { runs, view } = scene;
    const point = this.stage.markedPoint ?? [0, 0];
    const curves = runs.flatMap((run) => {
      const spot = locate(run.mesh, point);
      if (!spot) return [];
      return followed(scene, run).map(({ name, title, field }, index, all) => {
        /** @type {Curve} */
        const curve = {
          ...overTime(run, field, spot),
          colour: Reflect.get(COLOURS, name) ?? FURTHER_COLOURS[index % FURTHER_COLOURS.length],
          width: 3,
        };
        curve.label = [all.length > 1 || runs.length === 1 ? title : "", run.label].filter(Boolean).join(", ");
        if (run === current(runs)) return name === "target" ? { ...curve, width: 2 } : curve;
        return all.length > 1 ? { ...curve, dash: "dashed", width: 2 } : { ...curve, colour: COLOURS.pinned };
      });
    });
    const place = point.slice(0, current(runs).mesh.dim).map((coordinate) => formatNumber(coordinate, 9));
    const names = followed(scene, current(runs)).map(({ title }) => title);
    const subject = names.length === 1 && !names[0].includes("_") ? `${names[0]} at` : "At";
    setText(this.title, place.length > 1 ? `${subject} (${place.join(", ")})` : `${subject} x = ${place[0]}`);
    this.#close.hidden = view.cards.some(({ name }) => name === this.name);

    const range = this.stage.locks.held(`point ${point}`, padded(spanOf(curves.flatMap(({ y }) => spanOf(y)))));
    const duration = Math.max(...runs.map((run) => run.duration));
    this.plot.legend.show(curves, {
      reads: true,
      remark: curves.length ? "" : "This point is outside the domain. Click on a map.",
    });
    const { start = 0, label = "t" } = current(runs).axis ?? {};
    const axes = { x_label: label === "t" ? "time t" : label, timed: true };
    this.plot.setAxes([[start - 0.01 * duration, start + 1.01 * duration], range], axes);
    this.plot.draw(curves);
  }

  draw() {
    const { axis, shownTime } = this.stage.clock;
    this.plot.setTime((axis?.start ?? 0) + shownTime);
  }

  remove() {
    this.plot.remove();
    super.remove();
  }
}

/**
 * The fields on show, or else the target, the control and the state.
 * @param {Scene} scene
 * @param {Run} run
 * @returns {{name: string, title: string, field: Rows}[]}
 */
function followed({ panels }, run) {
  const fields = panels.map(({ name, title }, index) =>
    name === "faint"
      ? { name: "state", title: "State ū", field: run.fields[index] }
      : { name, title, field: run.fields[index] },
  );
  if (fields.length) return [...new Map(fields.map((field) => [field.name, field])).values()];
  const usual = /** @type {const} */ ([
    ["target", "Target u_d"],
    ["control", "Control z̄"],
    ["state", "State ū"],
  ]);
  return usual
    .map(([name, title]) => ({ name, title, field: rowsOf(run, name) }))
    .filter(({ field }) => field.values.length);
}
