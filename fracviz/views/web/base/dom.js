// Small helpers for the document. Text is only ever set as text, never as markup.

/**
 * An element that is known to be there. Several stages may share a document, so each lookup names its parent.
 * @template {Element} [Kind=HTMLElement]
 * @param {string} selector
 * @param {ParentNode} parent
 * @returns {Kind}
 */
export function find(selector, parent) {
  return /** @type {Kind} */ (parent.querySelector(selector));
}

/** @type {(selector: string, parent: ParentNode) => HTMLElement[]} */
export const findAll = (selector, parent) => /** @type {HTMLElement[]} */ ([...parent.querySelectorAll(selector)]);

/** @type {(selector: string, parent: ParentNode) => HTMLInputElement} */
export const findInput = (selector, parent) => find(selector, parent);

/**
 * The element that holds one page or one component. It is the document's body, or it lies in a shadow root.
 * @param {Element} part
 */
export const rootOf = (part) => /** @type {HTMLElement} */ (part.closest(".layout"));

/**
 * The element around a root, whose classes say whether the colours are dark and the type is large.
 * @param {HTMLElement} root
 */
export const themeOf = (root) => /** @type {HTMLElement} */ (root.parentElement);

/**
 * Whether a root is the whole page. Otherwise it shares the window, the keys and the address with others.
 * @param {HTMLElement} root
 */
export const isPage = (root) => root === document.body;

/**
 * Whether a root is in a frame or is a component. The wheel, a vertical swipe and Page Down then scroll the page around it.
 * @param {HTMLElement} root
 */
export const isEmbedded = (root) => !isPage(root) || top !== self;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, unknown>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * A copy of what a `<template>` of the page holds.
 * @param {string} name
 * @param {HTMLElement} root
 */
export function fromTemplate(name, root) {
  const { content } = /** @type {HTMLTemplateElement} */ (find(`#${name}-template`, root));
  return /** @type {HTMLElement} */ (document.importNode(content, true).firstElementChild);
}

/**
 * Set text only when it differs, so that playback does not force a layout on every frame.
 * @param {Element} target
 * @param {string} text
 */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/**
 * Replace only the children that differ, since new ones must be styled, laid out and painted anew.
 * @param {Element} parent
 * @param {Element[]} children Which nothing else refers to.
 */
export function setChildren(parent, children) {
  if (parent.children.length !== children.length) return parent.replaceChildren(...children);
  children.forEach(
    (child, index) => child.isEqualNode(parent.children[index]) || parent.children[index].replaceWith(child),
  );
}

/**
 * Give "u_d" and "h^0.75" a real subscript or superscript. As in a formula, the exponent of "x^2y" is only the 2.
 * "Z̄" gets an overline, because many fonts sink its bar into the letter.
 * @param {string} text
 * @returns {(Node | string)[]}
 */
export function rich(text) {
  return text.split(/(Z\u0304|_d\b|\^\([^()]*\)|\^(?:\d+(?:\.\d+)?|[a-zA-Zκℓ]+))/).map((piece, index) => {
    if (index % 2 === 0) return piece;
    if (piece[0] === "Z") return element("span", { style: "text-decoration: overline" }, "Z");
    return element(piece[0] === "_" ? "sub" : "sup", {}, piece.slice(1).replace(/^\((.*)\)$/, "$1"));
  });
}

/**
 * Fill a description list with a column of values for each list of [label, value] pairs.
 * @param {HTMLElement} list
 * @param {[string, string][][]} columns
 * @param {boolean} merges Whether a value that all columns share stands once.
 */
export function fillPairs(list, columns, merges = false) {
  const maps = columns.map((pairs) => new Map(pairs));
  const labels = [...new Set(columns.flat().map(([label]) => label))];
  /** @type {(label: string, values: string[]) => HTMLElement[]} */
  const line = (label, values) => {
    const shared = merges && new Set(values).size === 1;
    const cells = shared
      ? [element("dd", { style: "grid-column: 2 / -1" }, values[0])]
      : values.map((value) => element("dd", {}, value));
    return [element("dt", {}, label), ...cells];
  };
  const heading = columns.length > 1 ? line("", ["pinned", "now"]) : [];
  list.style.setProperty("--columns", String(columns.length));
  setChildren(list, [
    ...heading,
    ...labels.flatMap((label) =>
      line(
        label,
        maps.map((map) => map.get(label) ?? "–"),
      ),
    ),
  ]);
}

/**
 * The colours and the type that a plot inside a card must use.
 * @param {Element} part
 */
export function plotStyle(part) {
  const style = getComputedStyle(part);
  const names = ["--card", "--ink", "--soft-ink", "--line", "--font"];
  const [card, ink, softInk, line, font] = names.map((name) => style.getPropertyValue(name).trim());
  return { card, ink, softInk, line, font, em: smallType(rootOf(part)) };
}

/**
 * The size of the smallest type, in pixels.
 * @param {HTMLElement} root
 */
export const smallType = (root) => parseFloat(getComputedStyle(find("#board", root)).fontSize);
