// For the lecture room: dark colours, presentation mode, dialogs, and the controls' place on a phone.

/** @import {Store} from "../base/memory.js" */
/** @import {Stage} from "../stage/stage.js" */
import { find, findAll } from "../base/dom.js";
import { memory } from "../base/memory.js";

/** @param {Stage} stage */
export function fitRoom(stage) {
  /** @type {(button: HTMLElement, name: string, store: Store, initially: boolean) => void} */
  const pageSwitch = (button, name, store, initially) => {
    /** @param {boolean} on */
    const set = (on) => {
      document.documentElement.classList.toggle(name, on);
      button.ariaPressed = String(on);
      stage.refresh();
    };
    set(JSON.parse(memory.get(store, name) ?? String(initially)));
    button.addEventListener("click", () => {
      set(button.ariaPressed !== "true");
      memory.set(store, name, String(button.ariaPressed));
    });
  };
  pageSwitch(find("#theme"), "dark", "localStorage", matchMedia("(prefers-color-scheme: dark)").matches);
  pageSwitch(find("#present"), "presenting", "sessionStorage", false);

  for (const button of findAll("[data-fills]")) {
    button.onclick = () => {
      button.closest("dialog")?.close();
      stage.toggleFull(button.dataset.fills ?? "");
    };
  }
  addEventListener("click", ({ target }) => {
    if (!(target instanceof Element)) return;
    const opens = target.closest("[data-opens]")?.getAttribute("data-opens");
    if (opens) openDialog(opens);
    if (target.closest("[data-closes]")) target.closest("dialog")?.close();
  });

  // As in styles/screens.css. A phone's stage has no room for these.
  const phone = matchMedia("(max-width: 860px), (max-height: 480px)");
  phone.onchange = () => (phone.matches ? find("#settings") : find("#transport")).append(find("#ways"));
  if (phone.matches) find("#settings").append(find("#ways"));
}

/** @param {string} id */
export function openDialog(id) {
  /** @type {HTMLDialogElement} */ (find(`#${id}`)).showModal();
}
