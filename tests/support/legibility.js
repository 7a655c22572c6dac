// Finds words that are broken, clipped, overlapped or off screen, in the document and on canvases.
// It is added to a page before its own scripts, so that it sees all that is painted.

(() => {
  const SLACK = 1.5; // Pixels.
  const painted = new WeakMap(); // Each canvas's words, by their place.
  const { fillText, clearRect } = CanvasRenderingContext2D.prototype;

  CanvasRenderingContext2D.prototype.clearRect = function (...box) {
    painted.delete(this.canvas);
    return clearRect.apply(this, box);
  };
  CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
    const ink = this.measureText(text);
    const [from, to] = [
      [x - ink.actualBoundingBoxLeft, y - ink.actualBoundingBoxAscent],
      [x + ink.actualBoundingBoxRight, y + ink.actualBoundingBoxDescent],
    ].map(([left, top]) => this.getTransform().transformPoint({ x: left, y: top }));
    if (!painted.has(this.canvas)) painted.set(this.canvas, new Map());
    if (text)
      painted
        .get(this.canvas)
        .set(`${text} ${from.x} ${from.y}`, { text, from, to, size: parseFloat(/[\d.]+px/.exec(this.font)) });
    return fillText.call(this, text, x, y);
  };

  const parentOf = (node) => node.parentElement ?? node.parentNode?.host;
  const isSeen = (element) => element.checkVisibility({ visibilityProperty: true });

  function* nodesIn(root) {
    for (const node of [...(root.shadowRoot?.childNodes ?? []), ...root.childNodes]) {
      yield node;
      yield* nodesIn(node);
    }
  }

  function* wordsOfText(node) {
    const owner = parentOf(node);
    if (!isSeen(owner) || owner.closest("select")) return;
    const size = parseFloat(getComputedStyle(owner).fontSize);
    for (const { 0: text, index } of node.data.matchAll(/[^\s/–-]+/g)) {
      const range = new Range();
      range.setStart(node, index);
      range.setEnd(node, index + text.length);
      const pieces = [...range.getClientRects()].filter(({ width }) => width);
      if (!pieces.length) continue;
      // A line's box is taller than its ink, and mathematical fonts' by far.
      const { left, top, width, height } = range.getBoundingClientRect();
      const upright = getComputedStyle(owner).writingMode.startsWith("horizontal");
      const [wide, high] = upright ? [width, Math.min(height, 0.8 * size)] : [0.8 * size, height];
      const box = new DOMRect(left + (width - wide) / 2, top + (height - high) / 2, wide, high);
      yield { text, owner, size, box, broken: upright && pieces.some((piece) => piece.top > pieces[0].bottom - SLACK) };
    }
  }

  function* wordsOfCanvas(owner) {
    const { left, top, width } = owner.getBoundingClientRect();
    const scale = width / owner.width;
    for (const { text, from, to, size } of isSeen(owner) ? (painted.get(owner)?.values() ?? []) : []) {
      const box = new DOMRect(
        left + scale * from.x,
        top + scale * from.y,
        scale * (to.x - from.x),
        scale * (to.y - from.y),
      );
      yield { text, owner, size, box };
    }
  }

  function* wordsOfControl(owner) {
    const text = owner.selectedOptions?.[0]?.text ?? owner.value;
    if (!text || !isSeen(owner)) return;
    const { font, fontSize, paddingLeft, paddingRight } = getComputedStyle(owner);
    const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font });
    const room = owner.clientWidth - parseFloat(paddingLeft) - parseFloat(paddingRight) - (owner.options ? 16 : 0);
    // A formula scrolls in its box, and stands whole beneath it.
    const cut = ruler.measureText(text).width > room + SLACK && !owner.closest(".formula");
    yield { text, owner, size: parseFloat(fontSize), box: owner.getBoundingClientRect(), cut };
  }

  const within = (box, { left, top, right, bottom }) =>
    box.left > left - SLACK && box.right < right + SLACK && box.top > top - SLACK && box.bottom < bottom + SLACK;

  function isClipped({ owner, box }) {
    for (let element = owner; element !== document.body; element = parentOf(element)) {
      const { overflowX, display } = getComputedStyle(element);
      const holds = overflowX !== "visible" || element.matches("canvas, button, .card, #lesson, #sidebar, #board");
      if (holds && display !== "contents" && !within(box, element.getBoundingClientRect())) return true;
    }
    return false;
  }

  function isCovered({ owner, box }) {
    const hit = document.elementFromPoint(box.left + box.width / 2, box.top + box.height / 2);
    const cover = hit?.closest(".card, #lesson, #bar, #message, #invitation, .sheet");
    for (let element = owner; element; element = parentOf(element)) if (element === cover) return false;
    return Boolean(cover);
  }

  const overlap = ({ box: one }, { box: other }) =>
    Math.min(one.right, other.right) - Math.max(one.left, other.left) > SLACK &&
    Math.min(one.bottom, other.bottom) - Math.max(one.top, other.top) > SLACK;

  /** The words on canvases, and if `placed` each with its middle. */
  window.painted = (placed = false) =>
    [...nodesIn(document.body)]
      .filter((node) => node instanceof HTMLCanvasElement)
      .flatMap((canvas) => [...wordsOfCanvas(canvas)])
      .map(({ text, box }) => (placed ? [text, [box.x + box.width / 2, box.y + box.height / 2]] : text));

  /** `scrolls` says whether the page may be longer than the window. */
  window.illegible = ({ leastSize, scrolls }) => {
    const words = [...nodesIn(document.body)].flatMap((node) => {
      if (node instanceof Text) return [...wordsOfText(node)];
      if (node instanceof HTMLCanvasElement) return [...wordsOfCanvas(node)];
      return node.matches?.("select, input:not([type])") ? [...wordsOfControl(node)] : [];
    });
    const screen = {
      left: 0,
      top: 0,
      right: document.documentElement.clientWidth,
      bottom: scrolls ? Infinity : innerHeight,
    };
    for (const word of words) word.box = word.box.toJSON(); // Plain numbers, as all pairs are compared.
    const faults = words.flatMap((word, index) => {
      const other = words
        .slice(index + 1)
        .find((later) => overlap(word, later) && !word.owner.closest("math")?.contains(later.owner));
      const found = {
        broken: word.broken,
        clipped: word.cut || isClipped(word),
        covered: isCovered(word),
        "off screen": !within(word.box, screen),
        [`only ${word.size} px`]: word.size < leastSize - 0.01,
        [`under “${other?.text}”`]: other,
      };
      return Object.keys(found)
        .filter((fault) => found[fault])
        .map((fault) => `“${word.text}” is ${fault}`);
    });
    return { faults, count: words.length, painted: window.painted() };
  };
})();
