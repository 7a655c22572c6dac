// The control on an interval over all times, with its active set.

class SpaceTime {
  static title = "The control in space and time";

  constructor(stage, legend) {
    this.surface = new Surface(() => this.paint(), SpaceTime.title);
    this.scale = new ColourScale();
    this.active = new ActiveLegend(legend);
    this.now = element("hr");
    this.surface.box.append(this.now);
    [this.times, this.places] = [0, 1].map(() => element("div", { className: "ticks" }));
    this.box = element("div", { className: "space-time" }, this.times, this.surface.box, this.places, this.scale.box);
    this.tooltip = new Tooltip(this.surface.canvas, (x, y) => this.describe(x, y));
  }

  show(runs) {
    const run = runs.at(-1);
    const pieces = cutPieces(run.mesh, 0);
    const limit = run.projection.control.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    Object.assign(this, { run, pieces, limit, span: cutSpan(pieces) });
    const labels = (...texts) => texts.map((text) => element("span", {}, text));
    this.times.replaceChildren(...labels(formatNumber(run.duration), "t", "0"));
    this.places.replaceChildren(...labels(formatNumber(this.span[0]), "x", formatNumber(this.span[1])));
    this.scale.show({ limit });
    this.paint();
  }

  placeAt(share) {
    return this.span[0] + share * (this.span[1] - this.span[0]);
  }

  cellAt(place) {
    return this.pieces.find(({ ends }) => place >= ends[0].place && place <= ends[1].place)?.cell;
  }

  /** Where a cell's value at a share of the height, from the top, stands in the run's arrays. */
  indexOf(cell, share) {
    return stepOf(this.run, (1 - share) * this.run.duration) * this.pieces.length + cell;
  }

  paint() {
    const { run, surface } = this;
    if (!run || !surface.sized) return;
    const { width, height } = surface.canvas;
    const image = new ImageData(width, height);
    const [pixels, sides] = [new Uint32Array(image.data.buffer), new Int8Array(width * height)];
    const [factor, offset] = shading(this.limit);
    for (let x = 0; x < width; x++) {
      const cell = this.cellAt(this.placeAt((x + 0.5) / width));
      for (let y = 0; cell !== undefined && y < height; y++) {
        const index = this.indexOf(cell, (y + 0.5) / height);
        pixels[y * width + x] = COLOURS[(run.projection.control[index] * factor + offset) | 0];
        sides[y * width + x] = run.active[index];
      }
    }
    markActive(pixels, sides, width, surface.density);
    surface.canvas.getContext("2d").putImageData(image, 0, 0);
  }

  draw(time) {
    this.now.style.bottom = `${100 * Math.min(time / this.run.duration, 1)}%`;
    this.active.draw(this.run, time);
  }

  describe(left, top) {
    const { clientWidth, clientHeight } = this.surface.canvas;
    const place = this.placeAt(left / clientWidth);
    const index = this.indexOf(this.cellAt(place), top / clientHeight);
    if (!(index >= 0)) return null;
    const when = `x = ${formatNumber(place)}, t = ${formatNumber((1 - top / clientHeight) * this.run.duration)}`;
    return `${formatNumber(this.run.projection.control[index], 4)}${SIDE_NAMES[this.run.active[index]]}\nat ${when}`;
  }

  remove() {
    this.surface.observer.disconnect();
  }
}
