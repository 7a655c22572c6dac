// Reads the part of a snapshot's or a figure's address after "#". It has the keys of the page's links.

/** @import {LookNames} from "../../views/web/model/look.js" */
/** @import {DisplayOptions} from "../../views/web/model/types.js" */
/** @import {Stage} from "../../views/web/stage/stage.js" */
/** @import {Slider, Sliders} from "./sliders.js" */
import { decoded, number, parsed, quoted } from "../../views/web/base/checks.js";
import { showMessage } from "../../views/web/base/status.js";
import { PLAIN_LOOK, readLook } from "../../views/web/model/look.js";

/**
 * @typedef {object} Contents
 * @property {LookNames} names
 * @property {Record<string, string>} fixed The values that the file cannot change, by their keys in a link.
 * @property {{steps: unknown[]} | null} [lesson]
 */

const MAX_REMARKS = 3;

/**
 * Open the file at its address, and again whenever the address changes.
 * @param {Stage} stage
 * @param {Contents} contents
 * @param {Sliders} sliders
 * @param {(step: number, look: Partial<DisplayOptions>) => void} open It is called after the sliders have moved.
 */
export function followAddress(stage, contents, sliders, open) {
  const follow = () => {
    const { positions, step, look, remarks } = readAddress(location.hash.slice(1), contents, sliders.list);
    sliders.moveTo(positions);
    open(step, look);
    showMessage(stage.root, remarks.slice(0, MAX_REMARKS).join(" "));
  };
  addEventListener("hashchange", follow);
  follow();
}

/** @type {(query: string, contents: Contents, sliders: Slider[]) => {positions: number[], step: number, look: Partial<DisplayOptions>, remarks: string[]}} */
export function readAddress(query, { names, fixed, lesson }, sliders) {
  const found = { positions: sliders.map(({ start }) => start), step: 0, look: {}, remarks: /** @type {string[]} */ ([]) };
  for (const [key, text] of Object.entries(decoded(query))) {
    const index = sliders.findIndex((slider) => slider.key === key);
    try {
      if (index >= 0) {
        const { symbol, texts, values } = sliders[index];
        const position = (found.positions[index] = nearest(texts, number(key, text, [-Infinity, Infinity])));
        if (!agree(texts[position], text))
          found.remarks.push(`This file has no ${symbol} = ${parsed(text)}, so it shows ${values[position]}.`);
      } else if (Object.hasOwn(PLAIN_LOOK, key)) Reflect.set(found.look, key, readLook(key, text, names));
      else if (lesson && key === "step") found.step = number(key, text, [1, lesson.steps.length], true) - 1;
      else if (lesson && key === "lesson") continue;
      else if (!Object.hasOwn(fixed, key)) throw new RangeError(`${quoted(key)} is not a setting of this file`);
      else if (!agree(fixed[key], text)) throw new RangeError(`this file has ${key}=${fixed[key]} and cannot change that`);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      found.remarks.push(`Part of the address was ignored: ${error.message}.`);
    }
  }
  return found;
}

/** @type {(texts: string[], value: number) => number} The texts are numbers in rising order, and may be infinite. */
function nearest(texts, value) {
  const numbers = texts.map(parsed);
  const above = numbers.findIndex((each) => each >= value);
  if (above <= 0) return above === 0 ? 0 : numbers.length - 1;
  return value < (numbers[above - 1] + numbers[above]) / 2 && value !== numbers[above] ? above - 1 : above;
}

/** @type {(one: string, other: string) => boolean} In a link, + can stand for a space. */
function agree(one, other) {
  const [first, second] = [one, other].map((text) => text.toLowerCase().replace(/[\s+]/g, ""));
  return first === second || parsed(one) === parsed(other);
}
