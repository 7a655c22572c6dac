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

/** Fill a description list from [label, ...values] rows. */
function fillPairs(list, rows) {
  const cells = rows.flatMap(([label, ...values]) => [
    element("dt", {}, label),
    ...values.map((value) => element("dd", {}, value)),
  ]);
  list.replaceChildren(...cells);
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
