// The way of looking, and its part of a link.

/** @import {DisplayOptions, Mesh, Pair, Zoom} from "./types.js" */
import { choice, names, number, quoted } from "../base/checks.js";
import { clamp } from "../base/numbers.js";
import { extent } from "./run.js";

/** @type {DisplayOptions} */
export const PLAIN_LOOK = {
  t: null,
  angle: 0,
  mesh: false,
  cut: "control",
  surface: [],
  full: "",
  point: null,
  zoom: null,
  turn: null,
};

const MAX_ZOOM = 4096; // As in views/setting.py. The finest graded cells are then a hundred pixels wide.

/**
 * The keys and values of a link, for all that is not plain.
 * @param {DisplayOptions} look
 */
export function lookQuery(look) {
  /** @type {(value: unknown) => string} */
  const spelled = (value) => {
    if (Array.isArray(value)) return value.map(spelled).join();
    return typeof value === "string" ? value : value === null ? "" : String(Number(Number(value).toPrecision(9)));
  };
  return Object.entries(PLAIN_LOOK).flatMap(([key, plain]) => {
    const text = spelled(look[/** @type {keyof DisplayOptions} */ (key)]);
    return text === spelled(plain) ? [] : [`${key}=${text}`];
  });
}

/**
 * @typedef {object} LookNames
 * @property {Record<string, [kind: string, title: string]>} cards
 * @property {Record<string, [name: string, range: Pair][]>} numberLists
 */

/** @type {(key: string, text: string, known: LookNames) => unknown} Read a value that `lookQuery` has written. */
export function readLook(key, text, { cards, numberLists }) {
  if (key in numberLists) {
    const [parts, entries] = [numberLists[key], text.split(",")];
    if (entries.length === parts.length)
      return parts.map(([name, range], i) => number(`the ${name} of ${key}`, entries[i], range));
    throw new RangeError(
      `${key} must be ${parts.length} numbers (${parts.map(([name]) => name).join(", ")}), not ${quoted(text)}`,
    );
  }
  const fields = Object.keys(cards).filter((name) => cards[name][0] === "field");
  /** @type {Record<string, () => unknown>} */
  const readers = {
    t: () => number(key, text, [0, 100]),
    angle: () => number(key, text, [0, 180]),
    mesh: () => Boolean(number(key, text, [0, 1], true)),
    cut: () => choice(key, text, ["control", "state", "adjoint"]),
    surface: () => names(key, text, fields, Infinity),
    full: () => text && choice(key, text, Object.keys(cards)),
  };
  return readers[key]();
}

/**
 * Where the maps of a mesh look. The middle never leaves the mesh's box, and returns as the factor nears 1.
 * @param {Mesh} mesh
 * @param {Zoom | null} zoom
 * @returns {Zoom}
 */
export function framing(mesh, zoom) {
  const { centre, size } = extent(mesh);
  const factor = clamp(zoom?.[2] ?? 1, 1, MAX_ZOOM);
  const [x, y] = centre.map((middle, axis) => {
    const reach = (size[axis] / 2) * Math.min(1, factor - 1);
    return clamp(zoom?.[axis] ?? middle, middle - reach, middle + reach);
  });
  return [x, y, factor];
}

/**
 * Magnify about a point, which keeps its place on the screen.
 * @param {Mesh} mesh
 * @param {Zoom | null} zoom
 * @param {number} ratio
 * @param {number[]} [anchor] By default the middle.
 * @returns {Zoom | null}
 */
export function magnified(mesh, zoom, ratio, anchor) {
  const [x, y, before] = framing(mesh, zoom);
  const [left, top] = anchor ?? [x, y];
  const factor = clamp(before * ratio, 1, MAX_ZOOM);
  const shrink = before / factor;
  return factor < 1.001 ? null : framing(mesh, [left + (x - left) * shrink, top + (y - top) * shrink, factor]);
}

/**
 * Move the middle.
 * @type {(mesh: Mesh, zoom: Zoom | null, right: number, up: number) => Zoom | null}
 */
export function shifted(mesh, zoom, right, up) {
  const [x, y, factor] = framing(mesh, zoom);
  return zoom && framing(mesh, [x + right, y + up, factor]);
}
