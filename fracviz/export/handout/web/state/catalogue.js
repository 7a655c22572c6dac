// What this file holds. The page and the worker each take it in before they do anything else.

/** @import {Catalogue} from "./types.js" */

export const catalogue = /** @type {Catalogue} */ ({});
