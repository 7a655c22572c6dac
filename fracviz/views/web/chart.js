// Shows a chart of views/charts. The old one stays until the new one is drawn, so nothing flickers.

class ChartCard {
  constructor(card) {
    this.card = card;
    this.wanted = null;
    this.shown = null;
    this.queue = Promise.resolve();
  }

  /** Dim a chart that belongs to earlier settings. */
  setOutdated(outdated) {
    this.outdated = outdated;
    if (outdated || this.wanted === this.shown?.chart) this.card.classList.toggle("outdated", outdated);
  }

  show(chart) {
    this.wanted = chart;
    this.queue = this.queue.then(() => chart === this.wanted && this.embed(chart)).catch(reportError);
  }

  async embed(chart) {
    const holder = element("div", { style: "visibility: hidden" });
    find(".plot", this.card).append(holder);
    const next = { chart, holder };
    if (chart.item) {
      next.document = Bokeh.Document.from_json(JSON.parse(chart.item).doc);
      dress(next.document);
      next.views = await Bokeh.embed.add_document_standalone(next.document, holder);
    }
    if (this.shown?.document) discard(this.shown.views, this.shown.document);
    this.shown?.holder.remove();
    holder.style.visibility = "";
    this.shown = next;
    setText(find("h2", this.card), chart.title);
    setText(find(".note", this.card), chart.note);
    this.setOutdated(Boolean(this.outdated));
  }
}
