// What the browser keeps for this page, where it allows that.

/** @typedef {"localStorage" | "sessionStorage"} Store */

export const memory = {
  /** @type {(store: Store, key: string) => string | null} */
  get(store, key) {
    try {
      return window[store].getItem(`fracviz-${key}`);
    } catch {
      return null;
    }
  },
  /** @type {(store: Store, key: string, value: string) => void} */
  set(store, key, value) {
    try {
      window[store].setItem(`fracviz-${key}`, value);
    } catch {
      // A private window or a sandboxed frame: the choice lasts until the page is closed.
    }
  },
};
