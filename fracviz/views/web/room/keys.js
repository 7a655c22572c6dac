// The keyboard, and a clicker.

/** @import {Stage} from "../stage/stage.js" */
/** @import {LessonBar} from "./lesson.js" */
import { find, isEmbedded, isPage, themeOf } from "../base/dom.js";
import { letKeyScroll } from "./scrolling.js";
import { openDialog } from "./switches.js";

/**
 * @param {Stage} stage
 * @param {LessonBar} lessonBar
 */
export function listenToKeys(stage, lessonBar) {
  const { root } = stage;
  /** @param {number} direction */
  const advance = (direction) =>
    lessonBar.lesson ? lessonBar.takesKey(direction) || lessonBar.move(direction) : stage.clock.step(direction);
  /** @type {(selector: string) => () => void} */
  const click = (selector) => () => find(selector, root)?.click();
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
    e: click("#equations"),
    s: () => (find(".picture[data-leads] .switch", root) ?? find(".picture .switch", root))?.click(),
    escape: () => (stage.own.full ? stage.toggleFull("") : stage.unzoom()),
    "+": () => stage.magnify(2),
    "=": () => stage.magnify(2),
    "-": () => stage.magnify(0.5),
    "?": () => openDialog(root, "help"),
  };
  for (let place = 0; place < 7; place++)
    keys[place + 1] = () => stage.listed[place] && stage.toggleFull(stage.listed[place].name);

  /** @param {KeyboardEvent} event */
  const press = (event) => {
    const key = event.key?.toLowerCase();
    if (!Object.hasOwn(keys, key) || event.ctrlKey || event.metaKey || event.altKey || find("dialog[open]", root)) return;
    // A page leaves the keys to whatever else its script serves beneath it.
    if (isPage(root) && event.target instanceof Element && event.target.closest("#further")) return;
    const [focused] = event.composedPath();
    if (focusUses(key, focused)) return;
    // Page Down scrolls the page around an embedded stage, except in presentation mode, where a clicker sends it.
    if (key.startsWith("page") && isEmbedded(root) && !themeOf(root).matches(".presenting")) return letKeyScroll(focused);
    event.preventDefault();
    event.stopPropagation();
    keys[key]();
  };
  // A component gets the keys only while it has the focus.
  const listener = isPage(root) ? document.documentElement : root;
  listener.addEventListener("keydown", press, { capture: true });
  // After a click on a button, Space should play or pause, and not press that button again.
  root.tabIndex = isPage(root) ? -1 : 0;
  /** @param {MouseEvent} event */
  const releaseFocus = ({ detail, target }) => {
    const clicked = detail && target instanceof Element && target.closest("button, summary, label:has([type=checkbox])");
    if (!clicked || clicked.closest("dialog")) return;
    const focus = () => root.focus({ preventScroll: true });
    // A label gives its checkbox the focus after the click.
    if (clicked.matches("label")) setTimeout(focus);
    else focus();
  };
  root.addEventListener("click", releaseFocus, { capture: true });
  // Before a class, the key after a typed value is meant for the stage.
  listener.addEventListener("keyup", ({ key, target }) => {
    if (key === "Enter" && target instanceof HTMLElement && target.matches(".presenting .setting input"))
      root.focus({ preventScroll: true });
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
