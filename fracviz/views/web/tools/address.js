// Keeps the address bar at the page's state, with an entry in the history for each lesson step and problem.

/** @import {DisplayOptions} from "../model/types.js" */
/** @import {Stage} from "../stage/stage.js" */
import { find, findInput, setText } from "../base/dom.js";
import { lookQuery } from "../model/look.js";

const MILLISECONDS_BETWEEN = 350; // Browsers limit how often the address may change.
const MILLISECONDS_AT_REST = 120;

/**
 * Copy the link that the dialog for sharing shows.
 * @param {HTMLElement} root
 */
export const copyLink = (root) => copyText(findInput("#link", root), find("#copy", root));

/** @type {(box: HTMLInputElement, button: HTMLElement) => Promise<void>} The button says whether it worked. */
export async function copyText(box, button) {
  box.select();
  // The clipboard's own interface exists only on secure pages, which a classroom's is not.
  const copied = await navigator.clipboard?.writeText(box.value).then(
    () => true,
    () => false,
  );
  setText(button, copied || document.execCommand("copy") ? "Copied" : "Press Ctrl-C");
}

export class Address {
  /** @type {string | null} The setting's part of the link. Until it is known, the address stays as it is. */
  #query = null;
  /** @type {number | undefined} */
  #place;
  #returns = 0;
  #pending = 0;
  #mark;

  /**
   * @param {Stage} stage
   * @param {(action: string, details: object) => void} send
   * @param {"?" | "#"} mark What the state follows. A file has no server to read a query.
   */
  constructor(stage, send, mark = "?") {
    this.stage = stage;
    this.#mark = mark;
    addEventListener("popstate", () => {
      this.#query = null;
      this.#returns += 1;
      send("return", { query: this.#written.slice(1) });
    });
  }

  /**
   * Take the setting's part, before the stage takes a new look.
   * @param {string} query
   * @param {number | undefined} place It changes with each move that Back should undo.
   * @param {number} returns How many of our moves in the history have been answered.
   */
  take(query, place, returns) {
    if (returns < this.#returns) return;
    if (place !== this.#place && this.#query !== null && query !== this.#query) {
      this.follow();
      // A frame shares its history with the page around it.
      if (this.#mark === "?" || top === self) this.#write("pushState", query && this.#mark + query);
    }
    // Each change of the address costs the browser as much as a picture, so a drag leaves it until it rests.
    if (query !== this.#query) this.#followAfter(MILLISECONDS_AT_REST);
    this.#query = query;
    this.#place = place;
    this.followSoon();
  }

  /** @param {DisplayOptions} look */
  search(look) {
    if (this.#query === null) return this.#written;
    const query = [this.#query, ...lookQuery(look)].filter(Boolean).join("&");
    return query && this.#mark + query;
  }

  followSoon() {
    if (!this.#pending) this.#followAfter(MILLISECONDS_BETWEEN);
  }

  /** @param {number} milliseconds */
  #followAfter(milliseconds) {
    clearTimeout(this.#pending);
    this.#pending = setTimeout(() => {
      this.#pending = 0;
      this.follow();
    }, milliseconds);
  }

  follow() {
    const search = this.search(this.stage.look);
    if (search !== this.#written) this.#write("replaceState", search);
  }

  /** Put the link to this very moment into the dialog for sharing. */
  showLink() {
    const { root } = this.stage;
    findInput("#link", root).value = this.sharedBase + this.search({ ...this.stage.look, t: this.stage.clock.time });
    setText(find("#copy", root), "Copy link");
  }

  /** The address that other people can reach. In a classroom, it is not the one that the lecturer uses. */
  get sharedBase() {
    return find("#link", this.stage.root).dataset.base || this.base;
  }

  /** The address before the state. */
  get base() {
    return location.href.split(this.#mark === "?" ? /[?#]/ : "#")[0];
  }

  get #written() {
    return this.#mark === "?" ? location.search : location.hash;
  }

  /** @type {(way: "pushState" | "replaceState", state: string) => void} */
  #write(way, state) {
    try {
      history[way](null, "", this.base + state);
    } catch {
      // Some sandboxed frames may not change their address, and work as well without.
    }
  }
}
