"""Charts in HoloViews.

Rendering takes HoloViews longer than a level-4 solve, and holds the GIL throughout. So each
arrangement of curves is rendered once, and `web/cards/chart.js` streams the numbers into it.
"""

import functools
import json
import threading
from dataclasses import asdict
from typing import Any

import numpy as np
from bokeh.embed import json_item

from fracviz.views.charts.chart import Axes, Chart, Series, Style
from fracviz.views.charts.ticks import spaced

_lock = threading.Lock()  # HoloViews keeps every object's options in one global store.


def load_holoviews() -> Any:
    """The library with its Bokeh backend. It is imported late, so that the first picture need not wait."""
    import holoviews
    import holoviews.plotting.bokeh

    return holoviews


def to_holoviews(chart: Chart) -> Any:
    """An `Overlay` of a `Curve`, and a `Scatter` where it has markers, for each series."""
    hv, axes = load_holoviews(), chart.axes
    layers = []
    for index, series in enumerate(chart.series):
        style, data = series.style, ((series.x, series.y), hv.Dimension("x", label=axes.x_label))
        values = hv.Dimension("y", label=axes.y_label)
        shared = {"backend": "bokeh", "color": style.colour, "alpha": style.alpha, "hooks": [_naming(index)]}
        line = {"line_width": style.width, "line_dash": style.dash}
        layers.append(hv.Curve(*data, values, label=series.label).opts(**shared, **line))
        if style.marker:
            points = {"marker": style.marker, "size": 9, "tools": ["hover"]}
            layers.append(hv.Scatter(*data, values, label=series.label).opts(**shared, **points))
    ranges = {"xlim": chart.x_range, "ylim": chart.y_range} if layers else {}
    return hv.Overlay(layers).opts(
        backend="bokeh",
        title=chart.title.replace("{", "{{").replace("}", "}}"),  # HoloViews takes it as a format.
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


def content(chart: Chart) -> dict[str, Any]:
    """What `web/cards/chart.js` shows."""
    if not chart.series:
        return numbers(chart)
    bare = Axes("x", "y", chart.axes.log_x, chart.axes.log_y)
    with _lock:
        return numbers(chart) | {"figure": _figure(bare, tuple(series.style for series in chart.series))}


def numbers(chart: Chart) -> dict[str, Any]:
    """`content` without the figure, which the browser then makes itself."""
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


@functools.lru_cache(maxsize=128)
def _figure(axes: Axes, styles: tuple[Style, ...]) -> Any:
    """A Bokeh document as bytes. Series i has the renderers "series i". The page sets all words itself."""
    ends = np.array([1.0, 2.0])
    series = (Series("", ends, ends, style) for style in styles)
    figure = load_holoviews().render(to_holoviews(Chart("", "", tuple(series), axes)), backend="bokeh")
    # WebGL costs more to start than these few points take to draw.
    figure.update(
        sizing_mode="stretch_both", width=None, height=None, toolbar_location=None, output_backend="canvas"
    )
    figure.title.visible = False
    figure.toolbar.active_drag = figure.toolbar.active_scroll = None
    return np.frombuffer(json.dumps(json_item(figure)["doc"], separators=(",", ":")).encode(), np.int8)


def _naming(index: int) -> Any:
    def hook(plot: Any, element: Any) -> None:
        plot.handles["glyph_renderer"].name = f"series {index}"

    return hook
