"""Convert a chart to plain numbers for the page, or to HoloViews elements for a notebook."""

import threading
from dataclasses import asdict
from typing import Any

from fracviz.views.charts.chart import Chart
from fracviz.views.charts.ticks import spaced

# HoloViews keeps the options of all objects in one store, which is not safe for several threads.
holoviews_lock = threading.RLock()


def load_holoviews() -> Any:
    """Return HoloViews with its Bokeh backend. It is imported late, after the first picture."""
    import holoviews
    import holoviews.plotting.bokeh

    if holoviews.Store.current_backend not in holoviews.Store.renderers:
        holoviews.Store.set_current_backend("bokeh")
    return holoviews


def to_holoviews(chart: Chart) -> Any:
    """Return an `Overlay` with a `Curve` for each series, and a `Scatter` for each series with markers."""
    hv, axes = load_holoviews(), chart.axes
    layers = []
    for series in chart.series:
        style, data = series.style, ((series.x, series.y), hv.Dimension("x", label=axes.x_label))
        values = hv.Dimension("y", label=axes.y_label)
        shared = {"backend": "bokeh", "color": style.colour, "alpha": style.alpha}
        line = {"line_width": style.width, "line_dash": style.dash}
        layers.append(hv.Curve(*data, values, label=series.label).opts(**shared, **line))
        if style.marker:
            points = {"marker": style.marker, "size": 9, "tools": ["hover"]}
            layers.append(hv.Scatter(*data, values, label=series.label).opts(**shared, **points))
    ranges = {"xlim": chart.x_range, "ylim": chart.y_range} if layers else {}
    return hv.Overlay(layers).opts(
        backend="bokeh",
        # HoloViews treats the title as a format string.
        title=chart.title.replace("{", "{{").replace("}", "}}"),
        logx=axes.log_x,
        logy=axes.log_y,
        xticks=spaced(chart.ticks[0], 8) or None,
        yticks=spaced(chart.ticks[1], 12) or None,
        legend_position="right",
        legend_opts={"title": axes.legend or None},
        show_grid=True,
        width=680,
        height=360,
        **ranges,
    )


def user_plots(chart: Chart) -> list[tuple[str, Any]]:
    """Return each single plot of a user's chart with the label of its run. A `Layout` holds several."""
    layout = load_holoviews().Layout
    return [
        (label, plot)
        for label, whole in chart.elements
        for plot in (whole if isinstance(whole, layout) else [whole])
    ]


def content(chart: Chart) -> dict[str, Any]:
    """Return the data for `web/cards/chart.js`."""
    text = {"title": chart.title, "note": chart.note}
    if not chart.series:
        return text
    return text | {
        "series": [
            {"label": s.label, "x": s.x.tolist(), "y": s.y.tolist(), **asdict(s.style)} for s in chart.series
        ],
        "ranges": [chart.x_range, chart.y_range],
        "ticks": chart.ticks,
        "axes": asdict(chart.axes),
    }
