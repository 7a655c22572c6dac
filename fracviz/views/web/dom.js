// Small helpers for the document. Text is only ever set as text, never as markup.

const find = (selector, parent = document) => parent.querySelector(selector);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Set text only when it differs, so that playback does not force a layout on every frame. */
function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/** Text in which "u_d" and "h^0.75" get a real subscript or superscript. */
function setRichText(target, text) {
  const pieces = text.split(/(_d\b|\^\([^()]*\)|\^[\w]+(?:\.\d+)?)/).map((piece, index) => {
    if (index % 2 === 0) return piece;
    return element(piece[0] === "_" ? "sub" : "sup", {}, piece.slice(1).replace(/^\((.*)\)$/, "$1"));
  });
  target.replaceChildren(...pieces);
}

/** Fill a description list with a column of values for each list of [label, value] pairs. */
function fillPairs(list, columns) {
  const maps = columns.map((pairs) => new Map(pairs));
  const labels = [...new Set(columns.flat().map(([label]) => label))];
  const line = (label, values) => [element("dt", {}, label), ...values.map((value) => element("dd", {}, value))];
  const heading = columns.length > 1 ? line("", ["pinned", "now"]) : [];
  list.style.setProperty("--columns", columns.length);
  list.replaceChildren(...heading, ...labels.flatMap((label) => line(label, maps.map((map) => map.get(label) ?? "–"))));
}

function formatNumber(value, digits = 3) {
  const plain = value === 0 || (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e5);
  const text = plain ? String(Number(value.toPrecision(digits))) : value.toExponential(digits - 1);
  return text.replaceAll("-", "−");
}

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

const rootStyle = (name) => getComputedStyle(document.documentElement).getPropertyValue(name).trim();

/** Show `describe(x, y)` beside the pointer, for a place on `target` in CSS pixels. */
class Tooltip {
  constructor(target, describe) {
    this.box = find("#tooltip");
    this.describe = describe;
    this.event = null;
    for (const kind of ["pointermove", "pointerdown"]) {
      target.addEventListener(kind, (event) => {
        this.event = { x: event.offsetX, y: event.offsetY, left: event.clientX, top: event.clientY };
        this.refresh();
      });
    }
    target.addEventListener("pointerleave", () => {
      this.event = null;
      this.box.hidden = true;
    });
  }

  /** Follow the animation under a pointer that rests. */
  refresh() {
    if (!this.event) return;
    const text = this.describe(this.event.x, this.event.y);
    this.box.hidden = !text;
    if (!text) return;
    setText(this.box, text);
    this.box.style.left = `${Math.min(this.event.left + 14, innerWidth - this.box.offsetWidth - 4)}px`;
    this.box.style.top = `${this.event.top + 16}px`;
  }
}

/** What the browser keeps for this page, where it allows that. */
const memory = {
  get(store, key) {
    try {
      return window[store].getItem(`fracviz-${key}`);
    } catch {
      return null;
    }
  },
  set(store, key, value) {
    try {
      window[store].setItem(`fracviz-${key}`, value);
    } catch {
      // A private window or a sandboxed frame: the choice lasts until the page is closed.
    }
  },
};
