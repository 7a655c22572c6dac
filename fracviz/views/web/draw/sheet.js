// Two canvases, for a picture and the lines over it, whose pixels follow their size on the page.

import { element } from "../base/dom.js";

const MOST_PIXELS = 600_000; // So that large screens keep their frame rate.

export class Sheet {
  density = 1;
  sized = false;

  /**
   * @param {string} label
   * @param {() => void} onResize
   */
  constructor(label, onResize) {
    const canvases = [element("canvas", { role: "img", ariaLabel: label }), element("canvas", { ariaHidden: "true" })];
    const contexts = canvases.map((canvas) => /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d")));
    this.canvas = canvases[0];
    this.picture = contexts[0];
    this.lines = contexts[1];
    this.box = element("div", { className: "plot sheet" }, ...canvases);
    this.observer = new ResizeObserver(
      ([
        {
          contentRect: { width, height },
        },
      ]) => {
        this.density = Math.min(devicePixelRatio, Math.sqrt(MOST_PIXELS / (width * height || 1)));
        this.sized = width >= 8 && height >= 8;
        for (const canvas of canvases) {
          canvas.width = Math.round(width * this.density);
          canvas.height = Math.round(height * this.density);
        }
        onResize();
      },
    );
    this.observer.observe(this.box);
  }

  remove() {
    this.observer.disconnect();
    this.box.remove();
  }
}
