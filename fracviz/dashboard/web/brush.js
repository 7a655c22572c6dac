// Painting on the target with a mouse, pen or finger, and the invitation to begin. A finished stroke goes to the server.

/** @import {Pair} from "../../views/web/model/types.js" */
/** @import {Stage} from "../../views/web/stage/stage.js" */
import { find, findAll, findInput } from "../../views/web/base/dom.js";
import { PictureCard } from "../../views/web/cards/picture.js";
import { MapView } from "../../views/web/draw/map.js";
import { PALETTE } from "../../views/web/draw/palette.js";

const EXAMPLE = "sin(pi x) cos(pi t)";

export class Brush {
  /** 1 is hot, −1 cold, and 0 no brush. */
  value = 0;
  /** @type {{value: number, radius: number, path: Pair[]} | null} */
  #stroke = null;
  #empty = false;
  #begun = false;
  /** Whether the target's map is yet to be brought on show for the brush. */
  #seeking = false;
  #buttons = findAll("[data-paint]");

  /**
   * @param {Stage} stage
   * @param {(action: string, details?: object) => void} send
   */
  constructor(stage, send) {
    this.stage = stage;
    this.send = send;
    stage.onShow = () => this.#mark();
    for (const button of this.#buttons) button.onclick = () => this.choose(Number(button.dataset.paint));
    find("#undo").onclick = () => send("undo");
    find("#clear").onclick = () => send("paint", { stroke: null });
    this.#listenToInvitation();

    // Before the map's own gestures, which a brush replaces.
    const board = find("#board");
    board.addEventListener("pointerdown", (event) => this.#begin(event), { capture: true });
    board.addEventListener("pointermove", (event) => this.#extend(event));
    for (const kind of ["pointerup", "pointercancel"]) board.addEventListener(kind, () => this.#finish());
  }

  /** @param {{paints: boolean, empty: boolean}} problem Whether it takes paint, and whether it has no data yet. */
  offer({ paints, empty }) {
    if (empty !== this.#empty) this.#begun = false;
    this.#empty = empty;
    this.choose(paints ? this.value : 0, false);
  }

  /**
   * @param {number} value
   * @param {boolean} pressed Whether the user asks for it, in which case the same again puts the brush down.
   */
  choose(value, pressed = true) {
    const { stage } = this;
    this.value = pressed && value === this.value ? 0 : value;
    for (const button of this.#buttons) button.ariaPressed = String(Number(button.dataset.paint) === this.value);
    if (pressed && this.value && !stage.listed.some(({ name }) => name === "target"))
      this.send("view", { fields: "chase" });
    this.#seeking = pressed && Boolean(this.value);
    this.#mark();
  }

  /** The current run's map of the target, if it is on show. */
  get #view() {
    const card = this.stage.board.cards.get("target");
    const view = card instanceof PictureCard ? card.views.at(-1) : null;
    return view instanceof MapView ? view : null;
  }

  #listenToInvitation() {
    const target = findInput("[data-box=target]");
    find("#begin-painting").onclick = () => {
      find("#paint-tools").toggleAttribute("open", true);
      this.choose(1);
    };
    find("#begin-typing").onclick = () => {
      this.#begun = true;
      this.#mark();
      find("#formulas").toggleAttribute("open", true);
      target.focus();
    };
    find("#begin-example").onclick = () => {
      target.value = EXAMPLE;
      for (const kind of ["input", "change"]) target.dispatchEvent(new Event(kind));
      this.send("view", { fields: "chase" });
    };
    // In large type, the sliders need the formulas' room.
    const fold = () =>
      document.documentElement.classList.contains("presenting") && find("#formulas").removeAttribute("open");
    find("#present").addEventListener("click", fold);
    fold();
  }

  #mark() {
    const { stage } = this;
    if (this.#seeking && stage.listed.some(({ name }) => name === "target")) {
      this.#seeking = false;
      if (stage.own.surface.includes("target")) stage.toggleSurface("target");
      if (!this.#view) stage.toggleFull("target");
    }
    for (const sheet of findAll("#board .sheet"))
      sheet.classList.toggle("painting", this.value !== 0 && sheet === this.#view?.sheet.box);
    find("#invitation").hidden = !this.#empty || this.#begun || this.value !== 0 || stage.own.full === "equations";
  }

  /** @param {PointerEvent} event */
  #begin(event) {
    const sheet = this.#view?.sheet.box;
    if (!this.value || event.button !== 0 || !sheet || event.target !== sheet) return;
    event.stopPropagation();
    if (!event.isPrimary) return;
    sheet.setPointerCapture(event.pointerId);
    this.#stroke = { value: this.value, radius: findInput("#brush").valueAsNumber, path: [] };
    this.#extend(event);
  }

  /** @param {PointerEvent} event */
  #extend(event) {
    const [stroke, view] = [this.#stroke, this.#view];
    if (!stroke || !event.isPrimary || !view?.raster) return;
    const {
      raster,
      sheet: { box, lines },
    } = view;
    const { left, top } = box.getBoundingClientRect();
    const [x, y] = view
      .pointAt(event.clientX - left, event.clientY - top)
      .map((coordinate) => Number(coordinate.toFixed(2)));
    const last = stroke.path.at(-1);
    if (last && Math.hypot(x - last[0], y - last[1]) < stroke.radius / 3) return;
    stroke.path.push([x, y]);

    // A sketch of the stroke, until the server's picture replaces it.
    const colour = PALETTE.at(stroke.value > 0 ? -1 : 0);
    Object.assign(lines, { strokeStyle: colour, lineWidth: 1.4 * stroke.radius * raster.scale, lineCap: "round" });
    lines.setLineDash([]);
    lines.beginPath();
    lines.moveTo(...raster.toPixel(...(last ?? [x, y])));
    lines.lineTo(...raster.toPixel(x + 1e-4, y));
    lines.stroke();
  }

  #finish() {
    if (this.#stroke?.path.length) this.send("paint", { stroke: this.#stroke });
    this.#stroke = null;
  }
}
