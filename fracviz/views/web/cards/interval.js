// A field on an interval, as curves. The control comes with the other terms of its projection formula.

/** @import {Subject} from "../draw/map.js" */
/** @import {Curve, Listed, Scene} from "../model/types.js" */
/** @import {Stage} from "../stage/stage.js" */
import { element } from "../base/dom.js";
import { listen } from "../base/gestures.js";
import { padded } from "../base/numbers.js";
import { Profile } from "../draw/profile.js";
import { zooming } from "../draw/zooming.js";
import { cutPieces } from "../model/cut.js";
import { framing } from "../model/look.js";
import { COLOURS, fieldTrace } from "../model/profiles.js";
import { Caption } from "./caption.js";
import { Card } from "./card.js";

/** One plot for all the runs that it is given. */
export class IntervalView {
  #framed = "";

  /**
   * @param {Stage} stage
   * @param {string} title
   * @param {Subject} subject
   */
  constructor(stage, title, subject) {
    this.stage = stage;
    this.mesh = subject.run.mesh;
    this.profile = new Profile(stage);
    const { plot } = this.profile;
    this.box = Object.assign(plot.box, { role: "group", ariaLabel: title });
    listen(plot.area, {
      tap: (left) =>
        stage.choose(subject.name, [
          Number(plot.placeAt(left).toFixed(2 + Math.ceil(Math.log10(stage.own.zoom?.[2] ?? 1)))),
          0,
        ]),
      ...zooming(
        stage,
        () => this.mesh,
        (left) => [plot.placeAt(left), 0],
      ),
    });
  }

  /** @param {Subject[]} subjects */
  show(...subjects) {
    const { name, run, field, scale } = subjects[subjects.length - 1];
    const lines = subjects.map((subject) => ({ run: subject.run, pieces: cutPieces(subject.run.mesh, 0), degrees: 0 }));
    this.mesh = run.mesh;
    this.#framed = "";
    if (name === "control") return this.profile.showQuantity(lines, name);
    const own = Reflect.get(COLOURS, name) ?? (field.on === "cells" ? COLOURS.control : COLOURS.state);
    /** @type {(time: number) => Curve[]} */
    const curvesAt = (time) =>
      subjects.map((subject, place) => ({
        ...fieldTrace(lines[place], subject.field, time),
        ...{ colour: subject.run === run ? own : COLOURS.pinned, width: 3 },
        label: subjects.length > 1 ? [subject.run.label, subject.field.caption].filter(Boolean).join(": ") : "",
      }));
    this.profile.show(lines, curvesAt, padded(scale.range));
  }

  /** @param {number} time */
  draw(time) {
    const {
      profile,
      stage: { own, markedPoint },
    } = this;
    const [middle, , factor] = framing(this.mesh, own.zoom);
    if (this.#framed !== `${middle} ${factor}`) {
      this.#framed = `${middle} ${factor}`;
      const half = (profile.span[1] - profile.span[0]) / (2 * factor);
      profile.plot.setAxes([own.zoom ? [middle - half, middle + half] : profile.span, profile.range], { x_label: "x" });
    }
    const [bottom, top] = profile.range;
    const nodes = own.mesh ? [...this.mesh.points] : [];
    const heights = nodes.flatMap(() => [bottom, bottom + 0.035 * (top - bottom), NaN]);
    const marks = [{ x: nodes.flatMap((x) => [x, x, NaN]), y: heights, colour: "ink", width: 1 }];
    if (markedPoint) marks.push({ x: [markedPoint[0], markedPoint[0]], y: [bottom, top], colour: "ink", width: 1 });
    profile.draw(time, marks);
  }

  remove() {
    this.profile.plot.remove();
  }
}

export class IntervalCard extends Card {
  /** @type {IntervalView | null} */
  view = null;
  /** @type {Caption[]} */
  #captions = [];
  #footer = element("footer");

  /**
   * @param {Stage} stage
   * @param {Listed} listed
   */
  constructor(stage, listed) {
    super(stage, listed);
    this.box.append(this.#footer);
  }

  /** @param {Scene} scene */
  show({ runs }) {
    const { stage } = this;
    const subjects = stage.subjects(this.name);
    if (!this.view) {
      this.view = new IntervalView(stage, this.box.ariaLabel ?? "", subjects[0]);
      this.#footer.before(this.view.box);
    }
    this.view.show(...subjects);
    // The axes give the values, so only what they do not show gets a caption.
    const remarkable = subjects.filter(
      ({ field }) => field.overshoot?.some(Boolean) || (field.caption && runs.length === 1),
    );
    this.#captions = remarkable.map(({ run, field }) => new Caption(run, field));
    this.#footer.replaceChildren(...this.#captions.map(({ box }) => box));
  }

  showTruths() {
    if (this.stage.scene) this.show(this.stage.scene);
  }

  /** @param {number} time */
  draw(time) {
    for (const part of [this.view, ...this.#captions]) part?.draw(time);
  }

  remove() {
    this.view?.remove();
    super.remove();
  }
}
