// What the browser remembers of the game, so that a reload loses nothing.

import { memory } from "../base/memory.js";

/** @typedef {Record<string, Record<string, string>>} Attempts The texts of the attempt in each lesson step and problem. */

const LECTURE_MILLISECONDS = 12 * 3600e3;
// A page and a handout can come from one server, but a handout cannot play every formula.
const KEY = `attempts ${location.pathname}`;

/** Whether this tab came from the students' page while a presenter was leading the room. */
export const hasJoined = () => Boolean(memory.get("sessionStorage", "joined"));

/** @returns {Attempts} */
export function keptAttempts() {
  // A student who scans the room's QR code again gets a new tab, which must also find the attempts.
  const shared = hasJoined() && JSON.parse(memory.get("localStorage", KEY) ?? "null");
  if (shared && Date.now() - shared.time < LECTURE_MILLISECONDS) return shared.attempts;
  return JSON.parse(memory.get("sessionStorage", KEY) ?? "{}");
}

/** @param {Attempts} attempts */
export function keepAttempts(attempts) {
  memory.set("sessionStorage", KEY, JSON.stringify(attempts));
  if (hasJoined()) memory.set("localStorage", KEY, JSON.stringify({ time: Date.now(), attempts }));
}

/** @param {string} problem Remember that the player has seen the optimal control of this problem. */
export const noteReveal = (problem) => memory.set("localStorage", `reveal ${problem}`, String(Date.now()));

/** @param {string} problem */
export const hasRevealed = (problem) =>
  Date.now() - Number(memory.get("localStorage", `reveal ${problem}`)) < LECTURE_MILLISECONDS;
