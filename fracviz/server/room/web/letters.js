// The projector and the phones give each choice the same letter, so that a class can talk about it.

/** @param {number} choice It is counted from 1. */
export const letterOf = (choice) => String.fromCharCode(64 + choice);
