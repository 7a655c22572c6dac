// What Panel's sliders lack: names for a screen reader, and the right place after two messages crossed.

class Sliders {
  constructor(bokehDocument) {
    this.models = bokehDocument;
    this.movedByServer = new Set();
    bokehDocument.on_change(({ model, attr, sync }) => {
      if (attr === "value") this.movedByServer[sync ? "delete" : "add"](model);
    });
  }

  /** The server never echoes a move, so one that its own overtook would leave the handle behind. */
  show(positions, levels) {
    for (const [name, value] of Object.entries(positions)) {
      const model = this.models.get_model_by_name(name);
      if (this.movedByServer.has(model)) model.setv({ value }, { sync: false });
    }
    this.limit(this.models.get_model_by_name("level_slider"), levels);
    this.label();
  }

  /** Change the range and the value at once, so that Bokeh finds nothing to clamp and report. */
  limit(model, { start, end }) {
    if (model.start === start && model.end === end) return;
    const value = clamp(model.value, start, end);
    model.setv({ start, end, value, value_throttled: value }, { sync: false });
  }

  label() {
    for (const place of document.querySelectorAll(".slider:not([data-labelled])")) {
      const names = place.dataset.label.split("|");
      const handles = find("[data-root-id] > *", place)?.shadowRoot?.querySelectorAll("[role=slider]");
      handles?.forEach((handle, index) => {
        handle.setAttribute("aria-label", names[index]);
        place.dataset.labelled = "";
      });
    }
  }
}
