// The keyboard, and a clicker.

/** @import {Stage} from "../stage/stage.js" */
/** @import {LessonBar} from "./lesson.js" */
import { find } from "../base/dom.js";
import { openDialog } from "./switches.js";

/**
 * @param {Stage} stage
 * @param {LessonBar} lessonBar
 */
export function listenToKeys(stage, lessonBar) {
  /** @param {number} direction */
  const advance = (direction) => (lessonBar.lesson ? lessonBar.move(direction) : stage.clock.step(direction));
  /** @type {(selector: string) => () => void} */
  const click = (selector) => () => find(selector)?.click();
  /** @type {Record<string, () => void>} */
  const keys = {
    " ": click("#play"),
    arrowleft: () => stage.clock.step(-1),
    arrowright: () => stage.clock.step(+1),
    pageup: () => advance(-1),
    pagedown: () => advance(+1),
    b: () => advance(-1),
    n: () => advance(+1),
    m: click("#show-mesh"),
    l: click("#lock"),
    p: click("#present"),
    d: click("#theme"),
    c: click("[data-opens=cards]"),
    e: () => stage.toggleFull("equations"),
    s: () => (find(".picture[data-leads] .switch") ?? find(".picture .switch"))?.click(),
    escape: () => (stage.own.full ? stage.toggleFull("") : stage.aim({ zoom: null })),
    "+": () => stage.magnify(2),
    "=": () => stage.magnify(2),
    "-": () => stage.magnify(0.5),
    "?": () => openDialog("help"),
  };
  for (let place = 0; place < 7; place++)
    keys[place + 1] = () => stage.listed[place] && stage.toggleFull(stage.listed[place].name);

  /** @param {KeyboardEvent} event */
  const press = (event) => {
    const key = event.key?.toLowerCase();
    if (!Object.hasOwn(keys, key) || event.ctrlKey || event.metaKey || event.altKey || find("dialog[open]")) return;
    if (focusUses(key, event.composedPath()[0])) return;
    event.preventDefault();
    event.stopPropagation();
    keys[key]();
  };
  addEventListener("keydown", press, { capture: true });
  // Before a class, the key after a typed value is meant for the stage.
  addEventListener("keyup", ({ key, target }) => {
    if (key === "Enter" && target instanceof HTMLElement && target.matches(".presenting .setting input")) target.blur();
  });
}

/**
 * Whether the focused control has its own use for the key. A clicker's keys work wherever the focus is.
 * @type {(key: string, focused: EventTarget) => boolean}
 */
function focusUses(key, focused) {
  if (key.startsWith("page") || !(focused instanceof Element)) return false;
  if (focused.matches("input:not([type=range], [type=checkbox])")) return true;
  // A menu keeps the focus after a choice, and a letter would then choose again.
  if (focused.matches("select")) return key === " " || key === "escape" || key.startsWith("arrow");
  if (key === " ") return focused.matches("button, summary, [type=checkbox]");
  return key.startsWith("arrow") && focused.matches("[type=range], [role=slider]");
}
