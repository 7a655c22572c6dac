// For the lecture room: dark colours, presentation mode, dialogs, and the controls' place on a phone.

/** @import {Store} from "../base/memory.js" */
/** @import {Stage} from "../stage/stage.js" */
import { find, findAll, isPage, themeOf } from "../base/dom.js";
import { memory } from "../base/memory.js";

/** @param {Stage} stage */
export function fitRoom(stage) {
  const { root } = stage;
  /** @type {(selector: string, name: string, store: Store) => void} */
  const themeSwitch = (selector, name, store) => {
    const [button, { classList }] = [root.querySelector(selector), themeOf(root)];
    if (!button) return;
    /** @param {boolean} on */
    const set = (on) => {
      classList.toggle(name, on);
      button.ariaPressed = String(on);
      stage.refresh();
    };
    // Only a whole page remembers the choice. Components on one page must not share it.
    set(JSON.parse((isPage(root) && memory.get(store, name)) || String(classList.contains(name))));
    button.addEventListener("click", () => {
      set(button.ariaPressed !== "true");
      if (isPage(root)) memory.set(store, name, String(button.ariaPressed));
    });
  };
  if (isPage(root)) followColourScheme(stage);
  themeSwitch("#theme", "dark", "localStorage");
  themeSwitch("#present", "presenting", "sessionStorage");

  for (const button of findAll("[data-fills]", root)) {
    button.onclick = () => {
      button.closest("dialog")?.close();
      stage.toggleFull(button.dataset.fills ?? "");
    };
  }
  root.addEventListener("click", ({ target }) => {
    if (!(target instanceof Element)) return;
    const opens = target.closest("[data-opens]")?.getAttribute("data-opens");
    if (opens) openDialog(root, opens);
    if (target.closest("[data-closes]")) target.closest("dialog")?.close();
  });

  if (!isPage(root) || !find("#settings", root)) return;
  // As in styles/screens.css. A phone's stage has no room for these.
  const phone = matchMedia("(max-width: 860px), (max-height: 480px)");
  const place = () => find(phone.matches ? "#settings" : "#transport", root).append(find("#ways", root));
  phone.onchange = place;
  if (phone.matches) place();
}

/**
 * Follow the reader's setting for dark colours, also when it changes, unless the reader has used the page's own switch.
 * @param {Stage} stage
 */
function followColourScheme(stage) {
  const [dark, button] = [matchMedia("(prefers-color-scheme: dark)"), stage.root.querySelector("#theme")];
  themeOf(stage.root).classList.toggle("dark", dark.matches);
  dark.onchange = () => {
    if (button && memory.get("localStorage", "dark")) return;
    themeOf(stage.root).classList.toggle("dark", dark.matches);
    button?.setAttribute("aria-pressed", String(dark.matches));
    stage.refresh();
  };
}

/** @type {(root: HTMLElement, id: string) => void} */
export function openDialog(root, id) {
  /** @type {HTMLDialogElement} */ (find(`#${id}`, root))?.showModal();
}
