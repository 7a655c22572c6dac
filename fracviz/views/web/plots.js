// Bokeh plots that belong to the browser alone, so that changing them sends nothing to a server.

const embedded = new Set(); // The documents on the page.

/** Give every plot of a Bokeh document the page's type and colours. */
function dress(bokehDocument) {
  const [card, ink, line, font] = ["--card", "--ink", "--line", "--font"].map(rootStyle);
  const size = `${rootStyle("--plot-type") * parseFloat(rootStyle("font-size"))}px`;
  const text = (prefix) => ({
    [`${prefix}_text_color`]: ink,
    [`${prefix}_text_font`]: font,
    [`${prefix}_text_font_size`]: size,
    [`${prefix}_text_font_style`]: "normal",
  });
  for (const model of bokehDocument.all_models) {
    if (model instanceof Bokeh.Plot) {
      model.setv({ background_fill_color: card, border_fill_color: card, outline_line_color: line });
    } else if (model instanceof Bokeh.Axis) {
      model.setv({ ...text("axis_label"), ...text("major_label"), axis_label_standoff: 2 });
      model.setv({ axis_line_color: null, major_tick_line_color: line, minor_tick_line_color: null });
    } else if (model instanceof Bokeh.Grid) {
      model.setv({ grid_line_color: line, grid_line_alpha: 0.55 });
    } else if (model instanceof Bokeh.Legend) {
      model.setv({ ...text("label"), ...text("title"), background_fill_color: null, border_line_color: null });
      model.setv({ margin: 0, padding: 0, spacing: 0, stylesheets: [":host { padding-left: 10px; }"] });
    }
  }
}

/** Curves on fixed axes. A curve is {x, y, colour, width, dash}. */
class CurvePlot {
  constructor(box) {
    this.source = new Bokeh.ColumnDataSource({ data: { x: [], y: [], colour: [], width: [], dash: [] } });
    this.figure = Bokeh.Plotting.figure({
      sizing_mode: "stretch_both",
      toolbar_location: null,
      tools: [],
      x_range: [-1, 1],
      y_range: [-1, 1],
    });
    this.figure.add_tools(new Bokeh.HoverTool({ tooltips: "$data_y at $data_x", line_policy: "nearest" }));
    this.figure.multi_line({
      xs: { field: "x" },
      ys: { field: "y" },
      line_color: { field: "colour" },
      line_width: { field: "width" },
      line_dash: { field: "dash" },
      source: this.source,
    });
    const holder = element("div");
    box.append(holder);
    this.document = new Bokeh.Document({ roots: [this.figure] });
    this.views = embed(this.document, holder);
  }

  setRanges([left, right], [bottom, top]) {
    this.figure.x_range.setv({ start: left - 0.01 * (right - left), end: right + 0.01 * (right - left) });
    this.figure.y_range.setv({ start: bottom, end: top });
  }

  draw(curves) {
    const column = (name, fallback) => curves.map((curve) => curve[name] ?? fallback);
    this.source.data = {
      x: column("x"),
      y: column("y"),
      colour: column("colour"),
      width: column("width", 2.5),
      dash: column("dash", "solid"),
    };
  }

  async remove() {
    discard(await this.views, this.document);
  }
}

function embed(bokehDocument, holder) {
  embedded.add(bokehDocument);
  dress(bokehDocument);
  return Bokeh.embed.add_document_standalone(bokehDocument, holder);
}

/** Take an embedded document off the page and out of Bokeh's registries. */
function discard(views, bokehDocument) {
  for (const view of [...views]) view.remove();
  embedded.delete(bokehDocument);
  bokehDocument.clear();
  Bokeh.documents.splice(Bokeh.documents.indexOf(bokehDocument) >>> 0, 1);
}

/** A line of samples and names for the curves that have a name, and what −p̄/μ reaches off the plot. */
function fillLegend(legend, curves, beyond) {
  const entry = ({ name, colour, width = 2.5, dash = "solid" }) =>
    element("span", {}, element("i", { style: `border-top: ${width}px ${dash} ${colour}` }), name);
  const remark = `−p̄/μ leaves the plot, reaching ${beyond.map((value) => formatNumber(value)).join(" and ")}`;
  const remarks = beyond.length ? [element("span", { className: "note" }, remark)] : [];
  legend.replaceChildren(...curves.filter((curve) => curve.name).map(entry), ...remarks);
}
