// Follows a mouse, pen or finger over one field, and sketches the stroke until the new picture replaces it.

/** @import {Pair} from "../model/types.js" */
/** @import {Stage} from "../stage/stage.js" */
import { find } from "../base/dom.js";
import { IntervalCard } from "../cards/interval.js";
import { PictureCard } from "../cards/picture.js";
import { MapView } from "../draw/map.js";
import { PALETTE } from "../draw/palette.js";

/** @typedef {{value: number, radius: number, path: Pair[]}} Stroke */

export class Strokes {
  /** @type {Stroke | null} */
  #stroke = null;
  /** @type {HTMLElement | undefined} What takes paint now. */
  #surface;
  #inHand = false;
  /** Whether the field is yet to be brought on show for the brush. */
  #seeking = false;

  /**
   * @param {Stage} stage
   * @param {string} name The field's.
   * @param {() => {value: number, radius: number}} onBegin
   * @param {(stroke: Stroke) => void} onFinish
   */
  constructor(stage, name, onBegin, onFinish) {
    this.stage = stage;
    this.name = name;
    this.onBegin = onBegin;
    // Before the map's own gestures, which a brush replaces.
    const board = find("#board", stage.root);
    board.addEventListener("pointerdown", (event) => this.#begin(event), { capture: true });
    board.addEventListener("pointermove", (event) => this.#extend(event));
    // Or a quick stroke counts as a fling, and the next tap only stops that.
    board.addEventListener("touchmove", (event) => this.#stroke && event.preventDefault(), { passive: false });
    for (const kind of ["pointerup", "pointercancel"]) {
      board.addEventListener(kind, () => {
        if (this.#stroke?.path.length) onFinish(this.#stroke);
        this.#stroke = null;
      });
    }
  }

  /**
   * @param {boolean} inHand
   * @param {boolean} asked Whether the user has just taken the brush, and so wants the field on show.
   */
  hold(inHand, asked) {
    this.#inHand = inHand;
    this.#seeking = inHand && asked;
    this.mark();
  }

  /** After each showing. */
  mark() {
    const { stage, name } = this;
    if (this.#seeking && stage.listed.some((card) => card.name === name)) {
      this.#seeking = false;
      if (stage.own.surface.includes(name)) stage.toggleSurface(name);
      if (!this.#view) stage.toggleFull(name);
    }
    const view = this.#inHand ? this.#view : null;
    this.#surface?.classList.remove("painting");
    this.#surface = view instanceof MapView ? view.sheet.box : view?.profile.plot.area;
    this.#surface?.classList.add("painting");
  }

  /** The current run's map or curve, if it is on show. */
  get #view() {
    const card = this.stage.board.cards.get(this.name);
    if (card instanceof IntervalCard) return card.view;
    const view = card instanceof PictureCard ? card.views.at(-1) : null;
    return view instanceof MapView ? view : null;
  }

  /** @param {PointerEvent} event */
  #begin(event) {
    const surface = this.#surface;
    if (event.button !== 0 || !surface || !event.composedPath().includes(surface)) return;
    event.stopPropagation();
    if (!event.isPrimary) return;
    surface.setPointerCapture(event.pointerId);
    this.#stroke = { ...this.onBegin(), path: [] };
    this.#extend(event);
  }

  /** @param {PointerEvent} event */
  #extend(event) {
    const [stroke, view, corner] = [this.#stroke, this.#view, this.#surface?.getBoundingClientRect()];
    if (!stroke || !event.isPrimary || !view || !corner) return;
    const [left, top] = [event.clientX - corner.left, event.clientY - corner.top];
    const digits = Math.max(0, 1 - Math.floor(Math.log10(stroke.radius)));
    const place = view instanceof MapView ? view.pointAt(left, top) : [view.profile.plot.placeAt(left), 0];
    const [x, y] = place.map((coordinate) => Number(coordinate.toFixed(digits)));
    const last = stroke.path.at(-1);
    if (last && Math.hypot(x - last[0], y - last[1]) < stroke.radius / 3) return;
    stroke.path.push([x, y]);
    if (!(view instanceof MapView && view.raster)) return;

    const [raster, lines] = [view.raster, view.sheet.lines];
    view.sketched = true;
    const strokeStyle = PALETTE.at(stroke.value > 0 ? -1 : 0);
    Object.assign(lines, { strokeStyle, lineWidth: 1.4 * stroke.radius * raster.scale, lineCap: "round" });
    lines.setLineDash([]);
    lines.beginPath();
    lines.moveTo(...raster.toPixel(...(last ?? [x, y])));
    lines.lineTo(...raster.toPixel(x + 1e-4 * stroke.radius, y));
    lines.stroke();
  }
}
