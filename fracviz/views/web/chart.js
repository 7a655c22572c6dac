// Shows a chart of views/charts. The old one stays until the new one is drawn, so nothing flickers.

class ChartCard {
  constructor(card) {
    this.card = card;
    this.wanted = null;
    this.shown = null;
    this.queue = Promise.resolve();
    this.more = find("footer button", card);
    this.more.onclick = () => this.openNote(this.more.ariaExpanded !== "true");
    new ResizeObserver(() => this.openNote(false)).observe(find("header", card));
  }

  openNote(open) {
    const note = find(".note", this.card);
    Object.assign(this.more, { ariaExpanded: String(open), textContent: open ? "Less" : "More", hidden: !open });
    if (note.scrollHeight > note.clientHeight + 4) this.more.hidden = false;
  }

  /** Dim a chart that belongs to earlier settings. */
  setOutdated(outdated) {
    this.outdated = outdated;
    if (outdated || this.wanted === this.shown?.chart) this.card.classList.toggle("outdated", outdated);
  }

  show(chart) {
    this.wanted = chart;
    this.queue = this.queue.then(() => chart === this.wanted && this.draw(chart)).catch(reportError);
  }

  async draw(chart) {
    const figure = chart.figure ? new TextDecoder().decode(chart.figure) : null;
    const before = this.shown;
    const next = before?.figure === figure ? { ...before, chart } : { chart, figure, holder: element("div") };
    if (figure) {
      next.document ??= Bokeh.Document.from_json(JSON.parse(figure));
      stream(next.document, chart);
    }
    if (next.holder !== before?.holder) {
      next.holder.style.visibility = "hidden";
      find(".plot", this.card).append(next.holder);
      if (figure) {
        next.views = await embed(next.document, next.holder);
        const { inner_width: width, inner_height: height } = next.document.roots()[0].properties;
        for (const size of [width, height]) size.change.connect(() => setTimeout(() => this.placeTicks()));
      }
      if (before?.document) discard(before.views, before.document);
      before?.holder.remove();
      next.holder.style.visibility = "";
    }
    this.shown = next;
    setText(find("h2", this.card), chart.title);
    setRichText(find(".note", this.card), chart.note);
    this.openNote(false);
    this.placeTicks();
    this.setOutdated(Boolean(this.outdated));
  }

  placeTicks() {
    if (this.shown.figure) placeTicks(this.shown.document, this.shown.chart);
  }
}

/** Put a chart's numbers and labels into the figure that HoloViews made for its arrangement. */
function stream(bokehDocument, { series, ranges }) {
  const [plot] = bokehDocument.roots();
  const seriesOf = (renderer) => series[Number(renderer.name.split(" ")[1])];
  for (const renderer of plot.renderers) renderer.data_source.data = { x: seriesOf(renderer).x, y: seriesOf(renderer).y };
  for (const model of bokehDocument.all_models) {
    if (model instanceof Bokeh.LegendItem) model.label = { value: seriesOf(model.renderers[0]).label };
  }
  [plot.x_range, plot.y_range].forEach((range, axis) => range.setv({ start: ranges[axis][0], end: ranges[axis][1] }));
}

/** Give each axis those of its ticks that have room. A plot's size is known only once it is on the page. */
function placeTicks(bokehDocument, { ranges, ticks, logarithmic }) {
  const [plot] = bokehDocument.roots();
  [plot.below[0], plot.left[0]].forEach((axis, dimension) => {
    if (!ticks[dimension].length) return;
    const height = parseFloat(axis.major_label_text_font_size);
    ruler.font = `${height}px ${rootStyle("--font")}`;
    const widest = Math.max(...ticks[dimension].map(([, label]) => ruler.measureText(label).width));
    const room = dimension ? 1.15 * height : widest + 0.4 * height;
    const length = dimension ? plot.inner_height : plot.inner_width;
    const kept = fittingTicks(ticks[dimension], ranges[dimension], logarithmic[dimension], length, room);
    const places = kept.map(([place]) => place);
    if (String(axis.ticker.ticks) === String(places)) return;
    const ticker = new Bokeh.FixedTicker({ ticks: places });
    axis.setv({ ticker, major_label_overrides: new Map(kept) });
    plot.center.find((grid) => grid.dimension === dimension).ticker = ticker;
  });
}

const ruler = element("canvas").getContext("2d");
