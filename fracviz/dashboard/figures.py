"""Charts as HoloViews plots: Bokeh figures for the stage's cards, and the plot of `Explorer.chart`.

HoloViews needs over 0.1 s to render a chart. So it renders an empty figure only once for each kind of axes,
and all visitors share it. `web/plot.js` builds that figure in a card, and then writes numbers into it.
"""

import functools
import json
import math
import textwrap
from dataclasses import replace
from typing import Any

import numpy as np
from bokeh.core.properties import value
from bokeh.embed import json_item
from bokeh.models import BasicTicker, HoverTool, LayoutDOM, Plot, SaveTool, Toolbar, WheelZoomTool
from bokeh.models.annotations import ColorBar, LegendItem, Title

from fracviz.views.charts.catalogue import LOGARITHMIC
from fracviz.views.charts.chart import GREY, Axes, Chart, Series, Style
from fracviz.views.charts.plotting import content, holoviews_lock, load_holoviews, to_holoviews, user_plots
from fracviz.views.charts.ticks import spaced

_CURVES = 8  # A figure has room for a multiple of this many curves.
_SIZE = {"width": 520, "height": 400}
_LEGEND_STYLE = ".bk-item, .bk-title { padding: 0 3px 0 7px; }"
_TOOLBAR_STYLE = ":host > * { --button-height: 24px; } .bk-divider { display: none; }"
_NOTE_LETTERS = 84  # In one line.


def card_content(chart: Chart) -> dict[str, Any]:
    """Return a chart's numbers and the name of its figure. A chart over time is drawn without Bokeh."""
    if chart.series and not chart.axes.timed:
        curves = _CURVES * math.ceil(len(chart.series) / _CURVES)
        name = f"{curves} {chart.axes.log_x:d} {chart.axes.log_y:d}"
        empty_figure(name)  # It is rendered here, in the worker, and not later on the server's event loop.
        return content(chart) | {"figure": name}
    if chart.series or not chart.elements:
        return content(chart)
    try:
        return content(chart) | {"ready": _rendered(chart)}
    except Exception as error:
        return content(Chart(chart.title, f"HoloViews could not draw “{chart.title}”. {error}"))


@functools.cache
def empty_figure(name: str) -> str:
    """Return a figure of `card_content` as JSON. Each item of its legend has a line and its markers."""
    curves, log_x, log_y = map(int, name.split())
    with holoviews_lock:
        overlay = to_holoviews(_placeholder(curves, bool(log_x), bool(log_y)))
        tools = ["pan", "box_zoom", "wheel_zoom", "reset", "save"]
        overlay = overlay.opts(backend="bokeh", default_tools=tools, active_tools=[], legend_limit=2 * curves)
        figure = load_holoviews().render(overlay, backend="bokeh")
    figure.update(
        title=None, sizing_mode="stretch_both", output_backend="canvas", min_border=4, toolbar_sticky=False
    )
    hover = HoverTool(visible=False, line_policy="nearest")
    figure.tools = [*(tool for tool in figure.tools if not isinstance(tool, HoverTool)), hover]
    figure.toolbar.update(logo=None, stylesheets=[_TOOLBAR_STYLE])
    figure.select_one({"type": WheelZoomTool}).visible = False  # A small card has room for four buttons.
    figure.select_one({"type": SaveTool}).filename = "fracviz-chart"
    figure.legend.update(click_policy="hide", border_line_color=None, background_fill_alpha=0)
    figure.legend.update(margin=0, spacing=0, label_height=0, glyph_height=16, label_standoff=3)
    figure.legend.update(title_text_font_style="normal", title_standoff=0, stylesheets=[_LEGEND_STYLE])
    for axis in (*figure.xaxis, *figure.yaxis):
        axis.update(axis_label_text_font_style="normal", major_tick_in=0, axis_label_standoff=0)
    return _as_json(figure)


def _placeholder(curves: int, log_x: bool, log_y: bool) -> Chart:
    ends = np.array([1.0, 10.0])
    series = tuple(Series(str(index), ends, ends, Style(GREY, "circle", alpha=0)) for index in range(curves))
    return Chart("", "", series, Axes("x", "y", log_x, log_y))


def _rendered(chart: Chart) -> str:
    """Render a user's HoloViews object as it is. Two runs stand side by side, and share their scales."""
    with holoviews_lock:
        hv = load_holoviews()
        plots = [plot.relabel(label) if label else plot for label, plot in user_plots(chart)]
        figure = hv.render(hv.Layout(plots).cols(2) if len(plots) > 1 else plots[0], backend="bokeh")
    for part in figure.select({"type": LayoutDOM}):
        part.sizing_mode = "stretch_both"
    for plot in figure.select({"type": Plot}):
        plot.update(output_backend="canvas", frame_width=None, frame_height=None)
    for toolbar in figure.select({"type": Toolbar}):
        toolbar.update(logo=None, stylesheets=[_TOOLBAR_STYLE])
    if len(chart.elements) > 1:  # Each plot has only half of the card.
        for ticker in figure.select({"type": BasicTicker}):
            ticker.desired_num_ticks = 3
        for scale in sorted(figure.select({"type": ColorBar}), key=lambda model: model.id)[:-1]:
            scale.visible = False
    return _as_json(figure)


def _as_json(model: Any) -> str:
    item: Any = json_item(model)
    item["doc"].pop("config", None)  # With it, Bokeh would add a box for notifications to the page.
    return json.dumps(item)


def dynamic_chart(name: str, pipe: Any) -> Any:
    """Return a `DynamicMap` of the charts that come through a HoloViews stream."""
    hv = load_holoviews()

    def frame(data: Chart | None) -> Any:
        chart = data or Chart("", "Computing…")
        if chart.elements and not chart.series:
            _, element = chart.elements[-1]
            rescaled = element.map(lambda layer: layer.opts(framewise=True, clone=True), hv.Element)
            return hv.Overlay([rescaled]) if isinstance(element, hv.Element) else rescaled
        # HoloViews takes the kind of the axes from the first frame, so that frame cannot be empty.
        blank = replace(_placeholder(1, *LOGARITHMIC.get(name, (False, False))), title=chart.title)
        hooks = [functools.partial(_follow_chart, chart)]
        return to_holoviews(chart if chart.series else blank).opts(backend="bokeh", hooks=hooks, **_SIZE)

    return hv.DynamicMap(frame, streams=[pipe])


def _follow_chart(chart: Chart, plot: Any, element: Any) -> None:
    """Write the note, the ranges, the ticks and the legend. HoloViews keeps those of the first frame."""
    figure = plot.state
    note = next((part for part in figure.below if isinstance(part, Title)), None)
    if note is None:
        figure.add_layout(note := Title(text_font_size="11px", text_font_style="normal"), "below")
    note.text = textwrap.fill(chart.note, _NOTE_LETTERS)

    curves: dict[str, list[Any]] = {series.label: [] for series in chart.series if series.label}
    for layer in plot.subplots.values():
        if layer.current_frame is not None and layer.current_frame.label in curves:
            curves[layer.current_frame.label].append(layer.handles["glyph_renderer"])
    for legend in figure.legend:
        legend.items = [LegendItem(label=value(label), renderers=own) for label, own in curves.items()]
        legend.update(click_policy="hide", title=chart.axes.legend or None)

    figure.axis.visible = bool(chart.series)
    if not chart.series:
        return
    for limits, (start, end) in ((figure.x_range, chart.x_range), (figure.y_range, chart.y_range)):
        limits.update(start=start, end=end, reset_start=start, reset_end=end)
    axes, grids = (*figure.xaxis, *figure.yaxis), (*figure.xgrid, *figure.ygrid)
    for axis, grid, ticks in zip(axes, grids, chart.ticks, strict=True):
        if labels := dict(spaced(ticks, 8)):
            axis.update(ticker=list(labels), major_label_overrides=labels)
            grid.ticker = list(labels)
