"""The Bokeh figures that HoloViews renders for the stage's cards.

HoloViews needs 0.12 s or more to render a chart, which would slow down a classroom's server. So it renders
one empty figure for each kind of axes, once per process and after the first picture. All visitors share these
figures. `web/plot.js` builds a figure in a card and writes every later chart into it, so an update only needs
to send the numbers.
"""

import functools
import json
import math
from typing import Any

import numpy as np
from bokeh.embed import json_item
from bokeh.models import BasicTicker, HoverTool, LayoutDOM, Plot, SaveTool, Toolbar, WheelZoomTool
from bokeh.models.annotations import ColorBar

from fracviz.views.charts.chart import GREY, Axes, Chart, Series, Style
from fracviz.views.charts.plotting import content, holoviews_lock, load_holoviews, to_holoviews, user_plots

_CURVES = 8  # The number of curves in an empty figure is a multiple of this number.
_LEGEND_STYLE = ".bk-item, .bk-title { padding: 0 3px 0 7px; }"
_TOOLBAR_STYLE = ":host > * { --button-height: 24px; } .bk-divider { display: none; }"
_TOOLBAR_STYLE += " .bk-tool-overflow { font-size: 16px; }"


def card_content(chart: Chart) -> dict[str, Any]:
    """Return a chart's numbers and the name of its figure. A chart over time is drawn without Bokeh."""
    if chart.series and not chart.axes.timed:
        curves = _CURVES * math.ceil(len(chart.series) / _CURVES)
        name = f"{curves} {chart.axes.log_x:d} {chart.axes.log_y:d}"
        # Render and cache the figure in this worker thread, so that it does not block the event loop later.
        empty_figure(name)
        return content(chart) | {"figure": name}
    if not chart.needs_holoviews:
        return content(chart)
    try:
        return content(chart) | {"ready": _rendered(chart)}
    except Exception as error:
        return content(Chart(chart.title, f"HoloViews could not draw “{chart.title}”. {error}"))


@functools.cache
def empty_figure(name: str) -> str:
    """Return the figure that `card_content` names, as JSON. Each legend item has a line and markers."""
    curves, log_x, log_y = map(int, name.split())
    with holoviews_lock:
        overlay = to_holoviews(placeholder(curves, bool(log_x), bool(log_y)))
        tools = ["pan", "box_zoom", "wheel_zoom", "reset", "save"]
        overlay = overlay.opts(backend="bokeh", default_tools=tools, active_tools=[], legend_limit=2 * curves)
        figure = load_holoviews().render(overlay, backend="bokeh")
    figure.update(
        title=None, sizing_mode="stretch_both", output_backend="canvas", min_border=4, toolbar_sticky=False
    )
    hover = HoverTool(visible=False, line_policy="nearest")
    figure.tools = [*(tool for tool in figure.tools if not isinstance(tool, HoverTool)), hover]
    figure.toolbar.update(logo=None, autohide=True, stylesheets=[_TOOLBAR_STYLE])
    figure.select_one({"type": WheelZoomTool}).visible = False  # A small card has room for only four buttons.
    figure.select_one({"type": SaveTool}).filename = "fracviz-chart"
    figure.legend.update(click_policy="hide", border_line_color=None, background_fill_alpha=0)
    figure.legend.update(margin=0, spacing=0, label_height=0, glyph_height=16, label_standoff=3)
    figure.legend.update(title_text_font_style="normal", title_standoff=0, stylesheets=[_LEGEND_STYLE])
    for axis in (*figure.xaxis, *figure.yaxis):
        axis.update(axis_label_text_font_style="normal", major_tick_in=0, axis_label_standoff=0)
    return _as_json(figure)


def placeholder(curves: int, log_x: bool, log_y: bool) -> Chart:
    ends = np.array([1.0, 10.0])
    series = tuple(Series(str(index), ends, ends, Style(GREY, "circle", alpha=0)) for index in range(curves))
    return Chart("", "", series, Axes("x", "y", log_x, log_y))


def _rendered(chart: Chart) -> str:
    """Render a user's HoloViews object unchanged. Two runs are shown side by side with the same scales."""
    with holoviews_lock:
        hv = load_holoviews()
        plots = [plot.relabel(label) if label else plot for label, plot in user_plots(chart)]
        figure = hv.render(hv.Layout(plots).cols(2) if len(plots) > 1 else plots[0], backend="bokeh")
    for part in figure.select({"type": LayoutDOM}):
        part.sizing_mode = "stretch_both"
    for plot in figure.select({"type": Plot}):
        plot.update(output_backend="canvas", frame_width=None, frame_height=None)
    for toolbar in figure.select({"type": Toolbar}):
        toolbar.update(logo=None, autohide=True, stylesheets=[_TOOLBAR_STYLE])
    if len(chart.elements) > 1:  # Each plot has only half of the card.
        for ticker in figure.select({"type": BasicTicker}):
            ticker.desired_num_ticks = 3
        for scale in sorted(figure.select({"type": ColorBar}), key=lambda model: model.id)[:-1]:
            scale.visible = False
    return _as_json(figure)


def _as_json(model: Any) -> str:
    item: Any = json_item(model)
    item["doc"].pop("config", None)  # With this entry, Bokeh would add a box for notifications to the page.
    return json.dumps(item)
