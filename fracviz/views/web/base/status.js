// Shows messages, progress and flags, and sends the clicks of simple buttons.

import { find, findAll, setText } from "./dom.js";

/** @typedef {(action: string, details?: object) => void} Send */
/** @typedef {{label: string, share?: number, outdated?: boolean}} Work */

/** Remembers parts of a status, so that each is shown only when it has changed. */
export class Changes {
  /** @type {Record<string, string>} */
  #seen = {};

  /** @type {(name: string, value: unknown) => boolean} */
  isNew(name, value) {
    const [before, now] = [this.#seen[name], JSON.stringify(value)];
    this.#seen[name] = now;
    return now !== before;
  }
}

/** @type {(root: HTMLElement, text: string) => void} An empty text hides the message. */
export function showMessage(root, text) {
  setText(find("#message span", root), text);
  find("#message", root).hidden = !text;
}

/** @type {(root: HTMLElement, work: Work | null | undefined) => void} */
export function showWork(root, work) {
  root.classList.toggle("busy", Boolean(work));
  find("#progress", root).hidden = !work?.label;
  setText(find("#progress span", root), work?.label ?? "");
  if (work?.share) find("#progress progress", root).setAttribute("value", String(work.share));
  else find("#progress progress", root).removeAttribute("value");
}

/**
 * An element with data-when="x" shows only while the flag x is set. One with data-pressed="x" is then pressed.
 * @type {(root: HTMLElement, flags: Record<string, boolean>) => void}
 */
export function showFlags(root, flags) {
  for (const part of findAll("[data-when]", root)) part.hidden = !flags[part.dataset.when ?? ""];
  for (const button of findAll("[data-pressed]", root)) button.ariaPressed = String(flags[button.dataset.pressed ?? ""]);
}

/**
 * Make each button with data-action="x" send the action x, and let the message be dismissed.
 * @type {(root: HTMLElement, send: Send) => void}
 */
export function sendClicks(root, send) {
  for (const button of findAll("[data-action]", root)) button.onclick = () => send(button.dataset.action ?? "");
  find("#message button", root).onclick = () => showMessage(root, "");
}
