// Keeps the address bar at the page's state, with an entry in the history for each lesson step and problem.

/** @import {Look} from "../../views/web/model/types.js" */
/** @import {Stage} from "../../views/web/stage/stage.js" */
import { lookQuery } from "../../views/web/model/look.js";

const MILLISECONDS_BETWEEN = 350; // Browsers limit how often the address may change.

export class Address {
  /** @type {string | null} The server's part of the link. Until it is known, the address stays as it is. */
  #query = null;
  /** @type {number | undefined} */
  #place;
  #returns = 0;
  #pending = 0;

  /**
   * @param {Stage} stage
   * @param {(action: string, details: object) => void} send
   */
  constructor(stage, send) {
    this.stage = stage;
    addEventListener("popstate", () => {
      this.#query = null;
      this.#returns += 1;
      send("return", { query: location.search.slice(1) });
    });
  }

  /**
   * Take the server's part, before the stage takes a new look.
   * @param {string} query
   * @param {number | undefined} place It changes with each move that Back should undo.
   * @param {number} returns How many of our moves in the history the server has answered.
   */
  take(query, place, returns) {
    if (returns < this.#returns) return;
    if (place !== this.#place && this.#query !== null && query !== this.#query) {
      this.follow();
      history.pushState(null, "", location.pathname + (query && `?${query}`));
    }
    this.#query = query;
    this.#place = place;
    this.followSoon();
  }

  /** @param {Look} look */
  search(look) {
    if (this.#query === null) return location.search;
    const query = [this.#query, ...lookQuery(look)].filter(Boolean).join("&");
    return query && `?${query}`;
  }

  followSoon() {
    if (this.#pending) return;
    this.#pending = setTimeout(() => {
      this.#pending = 0;
      this.follow();
    }, MILLISECONDS_BETWEEN);
  }

  follow() {
    const search = this.search(this.stage.look);
    if (search !== location.search) history.replaceState(null, "", location.pathname + search);
  }
}
