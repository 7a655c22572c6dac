// A chart's Bokeh document: the one that HoloViews rendered, or else one like it. Series i has the renderers "series i".

/** @import {Chart} from "../model/types.js" */
import { Bokeh } from "./frame.js";

/**
 * The same text for all charts that can share a document; empty if there is nothing to plot.
 * @param {Chart} chart
 */
export function figureOf({ figure, series, axes }) {
  if (figure) return new TextDecoder().decode(figure);
  const styles = series?.map(({ colour, marker, dash, width, alpha }) => [colour, marker, dash, width, alpha]);
  return styles ? JSON.stringify([axes.log_x, axes.log_y, styles]) : "";
}

/** @param {Chart} chart */
export function documentOf(chart) {
  if (chart.figure) return Bokeh.Document.from_json(JSON.parse(figureOf(chart)));
  const [x_axis_type, y_axis_type] = [chart.axes.log_x, chart.axes.log_y].map((log) => (log ? "log" : "linear"));
  const [x_range, y_range] = chart.ranges;
  const bare = { sizing_mode: "stretch_both", toolbar_location: null, tools: [] };
  const plot = Bokeh.Plotting.figure({ ...bare, x_axis_type, y_axis_type, x_range, y_range });
  const renderers = chart.series.flatMap(({ x, y, colour, marker, dash, width, alpha }, index) => {
    const source = new Bokeh.ColumnDataSource({ data: { x, y } });
    const shared = { x: { field: "x" }, y: { field: "y" }, source, name: `series ${index}`, line_color: colour };
    plot.line({ ...shared, line_width: width, line_dash: dash, line_alpha: alpha });
    return marker ? [plot.scatter({ ...shared, marker, size: 9, fill_color: colour })] : [];
  });
  plot.add_tools(new Bokeh.HoverTool({ renderers, tooltips: "@y at @x" }));
  return new Bokeh.Document({ roots: [plot] });
}
