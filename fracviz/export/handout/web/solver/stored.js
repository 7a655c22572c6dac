// The arrays that solver_data.py prepared, and a cache for what is made of them.

/** @import {Floats} from "../control/arrays.js" */
/** @import {StoredModes} from "../control/modes.js" */
/** @import {StoredSpace} from "../control/space.js" */
/** @import {Scenario} from "../state/types.js" */
/** @import {Exact} from "./exact.js" */
import { unpack } from "../../../../views/web/model/packet.js";
import { addOuter } from "../control/arrays.js";
import { Modes } from "../control/modes.js";
import { Space } from "../control/space.js";
import { inflated } from "./inflate.js";
import { catalogue } from "../state/catalogue.js";
import { familyOf } from "../state/reach.js";

/** @typedef {{rows: number, shapes: Float32Array, waves: Record<number, Floats>}} Table See tables.py. */

/**
 * One family's data at one level. A manufactured problem has the first four alone.
 * @typedef {object} Tables
 * @property {string} space
 * @property {(Table | null)[]} bounds
 * @property {Record<string, Table>} attempts
 * @property {Record<number, string[]>} cautions
 * @property {Float32Array} initial At the quadrature points.
 * @property {Table} source Its loads.
 * @property {Table} target Its loads.
 * @property {Record<number, Floats>} unreached The square of the target's distance from the linear elements.
 * @property {Table | null} drawn The target at the vertices.
 * @property {Table | null} means The target at the quadrature points.
 */

/**
 * @typedef {object} SolverData
 * @property {Record<string, StoredSpace & {modes: Record<string, StoredModes>}>} spaces
 * @property {{levels: Record<number, Tables>, exact: Record<number, Exact> | null, ball: {points: Floats, weights: Floats}}[]} families
 * @property {Int8Array[]} frames Packets.
 * @property {Int8Array | null} preview A packet with the first scene of a figure.
 */

const REMEMBERED = 80;
const solverData = /** @type {SolverData} */ ({});
/** @type {Map<string, any>} */
const cache = new Map();
/** @type {Map<string, Space>} */
const spaces = new Map();

/** @param {string} text As `compressed` in solver_data.py wrote it. */
export async function openSolverData(text) {
  const whole = await inflated(text);
  const [planes, words] = [new Uint8Array(whole), new Int32Array(whole.byteLength / 4)];
  for (let i = 0, count = words.length; i < count; i++) {
    words[i] = planes[i] | (planes[count + i] << 8) | (planes[2 * count + i] << 16) | (planes[3 * count + i] << 24);
  }
  Object.assign(solverData, unpack(words.buffer));
}

/**
 * What has been used least lately is forgotten.
 * @template Value
 * @param {unknown[]} inputs
 * @param {() => Value} build
 * @returns {Value}
 */
export function cached(inputs, build) {
  return keep(inputs, peek(inputs) ?? build());
}

/** @type {(inputs: unknown[]) => any} */
export const peek = (inputs) => cache.get(JSON.stringify(inputs));

/** @type {<Value>(inputs: unknown[], value: Value) => Value} */
export function keep(inputs, value) {
  const key = JSON.stringify(inputs);
  cache.delete(key);
  cache.set(key, value);
  if (cache.size > REMEMBERED) cache.delete(cache.keys().next().value ?? "");
  return value;
}

/** @param {Scenario} run One that the file holds. */
export function partsOf(run) {
  const { levels, exact, ball } = solverData.families[catalogue.families.indexOf(familyOf(run))];
  const tables = levels[run.level];
  const stored = solverData.spaces[tables.space];
  const space = spaces.get(tables.space) ?? new Space(stored);
  spaces.set(tables.space, space);
  return { tables, space, modes: modesOf(tables.space, String(run.s)), ball, exact: exact?.[run.s] };
}

/** @type {(space: string, s: string) => Modes} */
function modesOf(space, s) {
  const stored = solverData.spaces[space];
  const own = stored.modes[s];
  return cached(["modes", space, s], () => new Modes(stored, own, own.from ? modesOf(space, own.from) : undefined));
}

/** @type {(table: Table, steps: number, width?: number) => Floats} With one column for each step, or `width`. */
export function expanded({ rows, shapes, waves }, steps, width = steps) {
  const result = new Float64Array(rows * width);
  for (let term = 0; term < shapes.length / rows; term++) {
    addOuter(
      result,
      shapes.subarray(term * rows, (term + 1) * rows),
      waves[steps].subarray(term * width, (term + 1) * width),
    );
  }
  return result;
}

/** @param {number} index */
export const storedFrame = (index) => unpack(solverData.frames[index].slice().buffer);

export const storedPreview = () => solverData.preview && unpack(solverData.preview.slice().buffer);
