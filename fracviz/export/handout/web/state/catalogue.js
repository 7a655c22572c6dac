// What this file holds. The page and the worker each take it in before they do anything else.

/** @import {Catalogue} from "./types.js" */

export const catalogue = /** @type {Catalogue} */ ({});

/** @param {string} message As in views/wording.py, the page's labels replace the names that links use. */
export function withPageLabels(message) {
  const { labels, fieldInMessage } = catalogue.names;
  return message.replace(new RegExp(fieldInMessage, "g"), (name) => (Object.hasOwn(labels, name) ? `“${labels[name]}”` : name));
}
