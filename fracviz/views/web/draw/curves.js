// Curves that change with the clock, in a frame.

/** @import {Curve} from "../model/types.js" */
import { Bokeh, Frame } from "./frame.js";
import { resolved } from "./legend.js";

export class CurvePlot extends Frame {
  /** @type {Curve[]} */
  curves = [];
  #source = new Bokeh.ColumnDataSource({ data: { x: [], y: [], colour: [], width: [], dash: [] } });

  constructor() {
    super();
    const figure = Bokeh.Plotting.figure({
      sizing_mode: "stretch_both",
      toolbar_location: null,
      tools: [],
      x_range: [0, 1],
      y_range: [0, 1],
    });
    figure.add_tools(new Bokeh.HoverTool({ tooltips: "$data_y at $data_x", line_policy: "nearest" }));
    figure.multi_line({
      xs: { field: "x" },
      ys: { field: "y" },
      line_color: { field: "colour" },
      line_width: { field: "width" },
      line_dash: { field: "dash" },
      source: this.#source,
    });
    this.mount(new Bokeh.Document({ roots: [figure] })).catch(reportError);
  }

  /** @param {Curve[]} curves */
  draw(curves) {
    this.curves = curves;
    this.#source.data = {
      x: curves.map(({ x }) => x),
      y: curves.map(({ y }) => y),
      colour: curves.map(({ colour }) => resolved(colour)),
      width: curves.map(({ width }) => width),
      dash: curves.map(({ dash }) => dash ?? "solid"),
    };
  }
}
