// Builds the typeset text from the lists that views/latex.py makes. No markup is ever parsed.

import { rich } from "./dom.js";

/** @typedef {string | [string, Record<string, string>, ...any[]]} Piece Text, or a tag with attributes and children. */

/** @type {(pieces: Piece[]) => (Node | string)[]} */
export const typeset = (pieces) =>
  pieces.flatMap((piece) => (typeof piece === "string" ? unbroken(piece) : [mathElement(piece)]));

/** @type {(piece: Piece) => Element | string} */
function mathElement(piece) {
  if (typeof piece === "string") return piece;
  const [tag, attributes, ...children] = piece;
  const made = document.createElementNS("http://www.w3.org/1998/Math/MathML", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children.map(mathElement));
  return made;
}

/** @param {string} text No line may end within "s = 0.2". */
const unbroken = (text) => rich(text.replace(/ ([=+−]) /g, "\u00a0$1\u00a0"));
