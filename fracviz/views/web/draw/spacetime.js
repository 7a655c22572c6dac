// A field on an interval over all times. The control's has its active set.

/** @import {Piece} from "../model/cut.js" */
/** @import {Quantity, Run} from "../model/types.js" */
/** @import {Stage} from "../stage/stage.js" */
import { element } from "../base/dom.js";
import { listen } from "../base/gestures.js";
import { formatNumber, spanOf } from "../base/numbers.js";
import { Tooltip } from "../base/tooltip.js";
import { cutPieces, cutSpan } from "../model/cut.js";
import { activeAt, rowsOf, valuesAt } from "../model/run.js";
import { ActiveShares, ColourScale } from "./legend.js";
import { SIDE_NAMES, markActive, shade } from "./palette.js";
import { Sheet } from "./sheet.js";

export class SpaceTime {
  /** @type {{run: Run, quantity: Quantity, pieces: Piece[], limit: number} | null} */
  #shown = null;
  #sheet = new Sheet("The field in space and time", () => this.#paint());
  #scale = new ColourScale();
  #shares = new ActiveShares(false);
  #now = element("hr");
  #ticks = [0, 1].map(() => element("div", { className: "ticks" }));
  #legend = element("p", { className: "legend" });
  #tooltip = new Tooltip(this.#sheet.box, (x, y) => this.#describe(x, y));
  box = element(
    "div",
    { className: "space-time" },
    this.#ticks[0],
    this.#sheet.box,
    this.#ticks[1],
    this.#scale.box,
    this.#legend,
  );

  /** @param {Stage} stage */
  constructor(stage) {
    this.stage = stage;
    this.#sheet.box.append(this.#now);
    listen(this.#sheet.box, {
      tap: (left) => stage.probe([Number(this.#placeAt(left / this.#sheet.box.clientWidth).toFixed(3)), 0]),
    });
  }

  /** @type {(run: Run, quantity: Quantity) => void} */
  show(run, quantity) {
    const reach = Math.max(...spanOf(rowsOf(run, quantity).values).map(Math.abs));
    const [pieces, limit] = [cutPieces(run.mesh, 0), this.stage.locks.held(`space and time of ${quantity}`, reach)];
    this.#shown = { run, quantity, pieces, limit };
    const [left, right] = cutSpan(pieces).map((place) => formatNumber(place));
    [
      [formatNumber(run.duration), "t", "0"],
      [left, "x", right],
    ].forEach((texts, axis) => {
      this.#ticks[axis].replaceChildren(...texts.map((text) => element("span", {}, text)));
    });
    this.#scale.show({ limit, saturates: reach > limit });
    this.#legend.replaceChildren(run.label, quantity === "control" ? this.#shares.box : "");
    this.#paint();
  }

  /** @param {number} time */
  draw(time) {
    if (!this.#shown) return;
    this.#now.style.bottom = `${100 * Math.min(time / this.#shown.run.duration, 1)}%`;
    this.#shares.draw(this.#shown.run, time);
  }

  remove() {
    this.#tooltip.hide();
    this.#sheet.remove();
  }

  /** @param {number} share Of the width. */
  #placeAt(share) {
    const [left, right] = cutSpan(this.#shown?.pieces ?? []);
    return left + share * (right - left);
  }

  /** @param {number} share Of the width. */
  #spotAt(share) {
    const place = this.#placeAt(share);
    const piece = this.#shown?.pieces.find(({ ends }) => place >= ends[0].place && place <= ends[1].place);
    if (!piece) return null;
    const [left, right] = piece.ends;
    const weight = (place - left.place) / (right.place - left.place);
    /** @type {(values: Float32Array, onCells: boolean) => number} */
    const read = (values, onCells) =>
      onCells ? values[piece.cell] : (1 - weight) * values[left.from] + weight * values[right.from];
    return { cell: piece.cell, place, read };
  }

  #paint() {
    const {
      canvas: { width, height },
      sized,
      density,
      picture,
    } = this.#sheet;
    if (!this.#shown || !sized) return;
    const { run, quantity, limit } = this.#shown;
    const image = new ImageData(width, height);
    const [pixels, sides] = [new Uint32Array(image.data.buffer), new Int8Array(width * height)];
    const spots = Array.from({ length: width }, (_, x) => this.#spotAt((x + 0.5) / width));
    for (let y = 0; y < height; y++) {
      const time = (1 - (y + 0.5) / height) * run.duration;
      const [values, active] = [valuesAt(run, rowsOf(run, quantity), time), activeAt(run, time)];
      spots.forEach((spot, x) => {
        if (!spot) return;
        pixels[y * width + x] = shade(limit > 0 ? spot.read(values, quantity === "control") / limit : 0);
        sides[y * width + x] = active[spot.cell];
      });
    }
    if (quantity === "control") markActive(pixels, sides, width, density);
    picture.putImageData(image, 0, 0);
  }

  /** @type {(left: number, top: number) => string | null} */
  #describe(left, top) {
    const { clientWidth, clientHeight } = this.#sheet.box;
    const spot = this.#spotAt(left / clientWidth);
    if (!spot || !this.#shown) return null;
    const { run, quantity } = this.#shown;
    const time = (1 - top / clientHeight) * run.duration;
    const value = spot.read(valuesAt(run, rowsOf(run, quantity), time), quantity === "control");
    const side = quantity === "control" ? activeAt(run, time)[spot.cell] : 0;
    return `${formatNumber(value, 4)}${SIDE_NAMES[side]}\nat x = ${formatNumber(spot.place)}, t = ${formatNumber(time)}`;
  }
}
