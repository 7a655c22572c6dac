// What the browser remembers of the game, so that a reload loses nothing.

import { same } from "../base/checks.js";
import { memory } from "../base/memory.js";

/** @typedef {Record<string, Record<string, string>>} Attempts The texts of the attempt in each lesson step and problem. */

const LECTURE_MILLISECONDS = 12 * 3600e3;
// A page and a handout can come from one server, but a handout cannot play every formula.
const KEY = `attempts ${location.pathname}`;

/** Whether this tab came from the students' page while a presenter was leading the room. */
export const hasJoined = () => Boolean(memory.get("sessionStorage", "joined"));

const ATTEMPT_IN_LINK = /&(attempt|moves)=[^&#]*/g;
let isReloading = false;

/**
 * A student who scans the room's QR code again gets a new tab. So one student's tabs share their attempts.
 * @returns {Attempts | null}
 */
function sharedAttempts() {
  const shared = hasJoined() && JSON.parse(memory.get("localStorage", KEY) ?? "null");
  return shared && Date.now() - shared.time < LECTURE_MILLISECONDS ? shared.attempts : null;
}

/** @returns {Attempts | null} */
const ownAttempts = () => JSON.parse(memory.get("sessionStorage", KEY) ?? "null");

export const keptAttempts = () => sharedAttempts() ?? ownAttempts() ?? {};

/** @param {Attempts} attempts */
export function keepAttempts(attempts) {
  if (isReloading) return;
  memory.set("sessionStorage", KEY, JSON.stringify(attempts));
  if (hasJoined()) memory.set("localStorage", KEY, JSON.stringify({ time: Date.now(), attempts }));
}

/** If the student has gone on in another tab, load that newer work instead of this tab's old attempt. */
export function followOtherTabs() {
  const catchUp = () => {
    const [own, shared] = [ownAttempts(), sharedAttempts()];
    if (!own || !shared || Object.keys({ ...own, ...shared }).every((place) => same(own[place], shared[place]))) return;
    keepAttempts(shared);
    isReloading = true;
    history.replaceState(null, "", location.href.replace(ATTEMPT_IN_LINK, ""));
    location.reload();
  };
  if (location.href.match(ATTEMPT_IN_LINK)) catchUp();
  document.addEventListener("visibilitychange", () => document.hidden || catchUp());
}

/** @param {string} problem Remember that the player has seen the optimal control of this problem. */
export const noteReveal = (problem) => memory.set("localStorage", `reveal ${problem}`, String(Date.now()));

/** @param {string} problem */
export const hasRevealed = (problem) =>
  Date.now() - Number(memory.get("localStorage", `reveal ${problem}`)) < LECTURE_MILLISECONDS;
