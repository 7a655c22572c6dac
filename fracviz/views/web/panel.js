// One field of every run under its title, with their common colour scale and a legend.

class ColourScale {
  constructor() {
    const colours = element("i", { style: `background: linear-gradient(to var(--toward, top), ${PALETTE.join()})` });
    this.ticks = element("div");
    this.box = element("div", { className: "scale" }, colours, this.ticks);
  }

  show({ limit, saturates }) {
    const signs = saturates ? ["≥ ", "", "≤ "] : ["", "", ""];
    this.ticks.replaceChildren(...[limit, 0, -limit].map((value, i) => element("span", {}, signs[i], formatNumber(value, 2))));
  }
}

/** The marks of the active set, with the share of the domain at each bound. */
class ActiveLegend {
  constructor(legend) {
    this.shares = [element("b"), element("b")];
    const entry = (side, name, share) => element("span", {}, element("i", { className: side }), `${name} `, share);
    legend.replaceChildren("Active:", entry("lower", "z̄ = a", this.shares[0]), entry("upper", "z̄ = b", this.shares[1]));
  }

  draw(run, time) {
    const step = stepOf(run, time);
    this.shares.forEach((share, side) => setText(share, `${(100 * run.activeShares[side][step]).toFixed(0)}%`));
  }
}

// By the codes of solver/overshoot.py.
const OVERSHOOTS = { 1: "Scheme overshoots at the rim", 2: "Scheme overshoots at a jump" };

class Panel {
  constructor(stage, title, runs) {
    this.views = runs.map(({ mesh }) => new (mesh.dim === 2 ? MapView : CurveView)(stage, title));
    this.captions = runs.map(() => element("p", { className: "note" }));
    this.scale = new ColourScale();
    this.legend = element("p", { className: "legend" });
    this.remark = element("p", { className: "remark" });
    const views = this.views.map((view, place) => element("div", { className: "view" }, view.box, this.captions[place]));
    const heading = element("figcaption");
    setRichText(heading, title);
    const row = element("div", { className: "views" }, ...views);
    this.box = element("figure", { className: "panel" }, heading, row, this.scale.box, this.legend, this.remark);
    this.box.classList.toggle("curves", runs.every(({ mesh }) => mesh.dim === 1));
  }

  show(runs, index, scale) {
    const { low, high } = extent(runs.at(-1).mesh);
    this.box.classList.toggle("wide", high[0] - low[0] > 1.6 * (high[1] - low[1]));
    runs.forEach((run, place) => {
      this.views[place].show(run, run.fields[index], scale);
      setText(this.captions[place], [run.label, run.fields[index].caption].filter(Boolean).join(": "));
    });
    this.scale.show(scale);
    const { run, field, beyond } = this.views.at(-1);
    this.active = field.role === "control" && run.mesh.dim === 2 ? new ActiveLegend(this.legend) : null;
    if (field.role === "control" && !this.active) fillLegend(this.legend, this.views.at(-1).curves(0), beyond);
  }

  draw(time) {
    for (const view of this.views) view.draw(time);
    this.active?.draw(this.views.at(-1).run, time);
    const places = this.views.map(({ run, field }) => field.overshoot?.[Math.round(Math.min(time / run.duration, 1) * run.steps)]);
    const which = places.every(Boolean) ? "" : ` (${places[0] ? "pinned" : "now"})`;
    setText(this.remark, places.some(Boolean) ? OVERSHOOTS[places.findLast(Boolean)] + which : "");
  }

  remove() {
    for (const view of this.views) view.remove();
  }
}
