// Painting on the target with a mouse, pen or finger. A finished stroke goes to the server.

const PAINT_COLOURS = { 1: PALETTE.at(-1), "-1": PALETTE[0] };

class Painter {
  constructor(send) {
    this.send = send;
    this.value = 0;
    this.stroke = null;
    this.buttons = [...document.querySelectorAll("[data-paint]")];
    for (const button of this.buttons) button.onclick = () => this.choose(Number(button.dataset.paint));
    find("#undo").onclick = () => send("undo");
    find("#clear").onclick = () => send("paint", { stroke: null });

    const fields = find("#fields");
    fields.addEventListener("pointerdown", (event) => this.begin(event));
    fields.addEventListener("pointermove", (event) => this.extend(event));
    for (const kind of ["pointerup", "pointercancel"]) fields.addEventListener(kind, () => this.finish());
  }

  /** The current run's map of the target, if it is on show. */
  get view() {
    return stage.panels.map((panel) => panel.views.at(-1)).find((view) => view.field.role === "target" && view.surface);
  }

  /** Take up hot or cold paint; the same again, or 0, puts the brush down. */
  choose(value) {
    this.value = value === this.value ? 0 : value;
    for (const button of this.buttons) button.ariaPressed = String(Number(button.dataset.paint) === this.value);
    if (this.value && !this.view) this.send("view", { fields: "chase" });
    this.markTarget();
  }

  markTarget() {
    for (const panel of stage.panels) panel.box.classList.toggle("painting", this.value !== 0 && panel.views.includes(this.view));
  }

  begin(event) {
    if (!this.value || !event.isPrimary || event.button !== 0 || event.target !== this.view?.surface.canvas) return;
    event.target.setPointerCapture(event.pointerId);
    this.stroke = { value: this.value, radius: find("#brush").valueAsNumber, path: [] };
    this.extend(event);
  }

  extend(event) {
    const { stroke, view } = this;
    if (!stroke || !event.isPrimary || !view?.raster) return;
    const { raster, surface } = view;
    const box = surface.canvas.getBoundingClientRect();
    const pixel = [(event.clientX - box.left) * surface.density, (event.clientY - box.top) * surface.density];
    const point = raster.toPoint(...pixel).map((coordinate) => Number(coordinate.toFixed(2)));
    const last = stroke.path.at(-1);
    if (last && Math.hypot(point[0] - last[0], point[1] - last[1]) < stroke.radius / 3) return;
    stroke.path.push(point);

    // A sketch of the stroke, until the server's picture replaces it.
    const context = surface.lines.getContext("2d");
    const width = 1.4 * stroke.radius * raster.scale;
    Object.assign(context, { strokeStyle: PAINT_COLOURS[stroke.value], lineWidth: width, lineCap: "round" });
    context.setLineDash([]);
    context.beginPath();
    context.moveTo(...raster.toPixel(...(last ?? point)));
    context.lineTo(...raster.toPixel(point[0] + 1e-4, point[1]));
    context.stroke();
  }

  finish() {
    if (this.stroke?.path.length) this.send("paint", { stroke: this.stroke });
    this.stroke = null;
  }
}
