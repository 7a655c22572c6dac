// One field under its title, with its colour scale and the legend of the active set.

class Panel {
  constructor(stage, title, runs) {
    this.views = runs.map(() => new MapView(stage, title));
    this.ticks = element("div");
    this.shares = [element("b"), element("b")];
    const entry = (side, name, share) => element("span", {}, element("i", { className: side }), `${name} `, share);
    this.legend = element(
      "p",
      { className: "legend" },
      "Active:",
      entry("lower", "z̄ = a", this.shares[0]),
      entry("upper", "z̄ = b", this.shares[1]),
    );
    const colours = element("i", { style: `background: linear-gradient(to top, ${PALETTE.join()})` });
    this.box = element(
      "figure",
      { className: "panel" },
      element("figcaption", {}, title),
      element("div", { className: "views" }, ...this.views.map((view) => view.box)),
      element("div", { className: "scale" }, colours, this.ticks),
      this.legend,
    );
  }

  show(runs, index, limit) {
    this.run = runs.at(-1);
    this.views.forEach((view, place) => view.show(runs[place], runs[place].fields[index], limit));
    this.ticks.replaceChildren(...[limit, 0, -limit].map((value) => element("span", {}, formatNumber(value, 2))));
    this.legend.hidden = !this.run.fields[index].marksActive;
  }

  draw(time) {
    for (const view of this.views) view.draw(time);
    if (this.legend.hidden) return;
    const step = stepOf(this.run, time);
    this.shares.forEach((share, side) => setText(share, `${(100 * this.run.activeShares[side][step]).toFixed(0)}%`));
  }

  remove() {
    for (const view of this.views) view.remove();
  }
}
