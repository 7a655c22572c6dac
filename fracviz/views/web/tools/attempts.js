// What the browser remembers of the game, so that a reload loses nothing.

import { memory } from "../base/memory.js";

/** @typedef {Record<string, Record<string, string>>} Attempts The texts of the attempt in each lesson step and problem. */

const REVEAL_MILLISECONDS = 12 * 3600e3;
// A page and a handout can come from one server, but a handout cannot play every formula.
const KEY = `attempts ${location.pathname}`;

/** @returns {Attempts} */
export const keptAttempts = () => JSON.parse(memory.get("sessionStorage", KEY) ?? "{}");

/** @param {Attempts} attempts */
export const keepAttempts = (attempts) => memory.set("sessionStorage", KEY, JSON.stringify(attempts));

/** @param {string} problem Remember that the player has seen the optimal control of this problem. */
export const noteReveal = (problem) => memory.set("localStorage", `reveal ${problem}`, String(Date.now()));

/** @param {string} problem */
export const hasRevealed = (problem) =>
  Date.now() - Number(memory.get("localStorage", `reveal ${problem}`)) < REVEAL_MILLISECONDS;
