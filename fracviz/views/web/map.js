// One field of one run on a plane domain.

const MOST_PIXELS = 400_000; // For each map, so that large screens keep their frame rate.
const SIDE_NAMES = { "-1": ", at the lower bound", 0: "", 1: ", at the upper bound" };

/** A canvas whose pixels follow its size on the page. */
class Surface {
  constructor(onResize, label) {
    this.canvas = element("canvas", { role: "img", ariaLabel: label });
    this.lines = element("canvas", { ariaHidden: "true", style: "pointer-events: none" });
    this.box = element("div", { className: "plot" }, this.canvas, this.lines);
    this.density = 1;
    this.sized = false;
    this.observer = new ResizeObserver(([{ contentRect: { width, height } }]) => {
      this.density = Math.min(devicePixelRatio, Math.sqrt(MOST_PIXELS / (width * height || 1)));
      this.sized = width >= 8 && height >= 8;
      for (const canvas of [this.canvas, this.lines]) {
        canvas.width = Math.round(width * this.density);
        canvas.height = Math.round(height * this.density);
      }
      onResize();
    });
    this.observer.observe(this.box);
  }
}

class MapView {
  constructor(stage, title) {
    this.stage = stage;
    this.surface = new Surface(() => {
      this.raster = null;
      stage.draw();
    }, title);
    this.box = this.surface.box;
    this.tooltip = new Tooltip(this.surface.canvas, (x, y) => this.describe(x, y));
  }

  show(run, field, { limit }) {
    if (run.mesh.key !== this.run?.mesh.key) this.raster = null;
    this.box.dataset.role = field.role;
    Object.assign(this, { run, field, limit, drawn: null, outlined: null });
  }

  remove() {
    this.surface.observer.disconnect();
  }

  draw(time) {
    const { run, field, surface } = this;
    if (!surface.sized) return;
    if (!this.raster) {
      this.raster = new Raster(run.mesh, surface.canvas.width, surface.canvas.height);
      this.drawn = this.outlined = null;
    }
    const moment = field.rows > run.steps ? time : stepOf(run, time);
    if (moment !== this.drawn) {
      this.drawn = moment;
      this.values = valuesAt(run, field, time);
      this.active = field.role === "control" ? row(run.active, run.steps, stepOf(run, time)) : null;
      const image = this.raster.paint(this.values, field.on === "cells", this.limit, this.active, surface.density);
      surface.canvas.getContext("2d").putImageData(image, 0, 0);
      this.tooltip.refresh();
    }
    const look = [this.stage.showsMesh, this.stage.cutAngle].join();
    if (look !== this.outlined) this.outline();
    this.outlined = look;
  }

  /** Draw what stands still over time: the mesh, the boundary, and where the cut runs. */
  outline() {
    const { raster, surface, run } = this;
    const context = surface.lines.getContext("2d");
    const stroke = (segments, colour, width, dash = []) => {
      context.beginPath();
      for (const [from, to] of segments) {
        context.moveTo(...from);
        context.lineTo(...to);
      }
      Object.assign(context, { strokeStyle: colour, lineWidth: width * surface.density, lineCap: "round" });
      context.setLineDash(dash.map((length) => length * surface.density));
      context.stroke();
    };
    const edges = (ends) =>
      Array.from({ length: ends.length / 2 }, (_, i) => [raster.vertexPixel(ends[2 * i]), raster.vertexPixel(ends[2 * i + 1])]);

    context.clearRect(0, 0, raster.width, raster.height);
    if (this.stage.showsMesh) {
      const spacing = raster.height / surface.density / Math.sqrt(run.mesh.edges.length / 6);
      stroke(edges(run.mesh.edges), "#18222e99", clamp(spacing / 14, 0.15, 0.8));
    }
    stroke(edges(run.mesh.boundary), "#66727f", 1.6);
    if (this.field.role === "control") {
      const ends = cutEnds(run.mesh, this.stage.cutAngle).map((point) => raster.toPixel(...point));
      stroke([ends], "#ffffffcc", 3);
      stroke([ends], "#18222e", 1.2, [5, 4]);
    }
  }

  describe(left, top) {
    const { raster, surface } = this;
    if (!raster) return null;
    const [x, y] = [Math.floor(left * surface.density), Math.floor(top * surface.density)];
    const at = y * raster.width + x;
    if (!(raster.cell[at] >= 0)) return null;
    const value = raster.sample(this.values, this.field.on === "cells", at);
    const place = raster.toPoint(x + 0.5, y + 0.5).map((coordinate) => formatNumber(Number(coordinate.toFixed(3))));
    return `${formatNumber(value, 4)}${SIDE_NAMES[this.active?.[raster.cell[at]] ?? 0]}\nat (${place.join(", ")})`;
  }
}
