"""The HoloViews plots that `Explorer.chart` gives out."""

import functools
import textwrap
import time
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from bokeh.core.properties import value
from bokeh.models.annotations import LegendItem, Title

from fracviz.dashboard.figures import placeholder
from fracviz.dashboard.outbox import Outbox
from fracviz.runtime.threads import call_later
from fracviz.views import jupyter
from fracviz.views.charts.catalogue import LOGARITHMIC
from fracviz.views.charts.chart import GREY, Chart
from fracviz.views.charts.plotting import load_holoviews, to_holoviews
from fracviz.views.charts.ticks import spaced

_SIZE = {"width": 460, "height": 400}
_DRAWING_SECONDS = 3.0
_NOTE_WIDTH = 72  # This is the number of characters in one line of a note.


class ChartStreams:
    """Holds a HoloViews stream for each chart that has been asked for."""

    def __init__(self) -> None:
        self.pipes: dict[str, Any] = {}
        self._newest: dict[str, Chart] = {}
        self._views: dict[str, int] = {}  # This counts the displayed plots of each chart.
        self._delay_until = 0.0
        self._outbox = Outbox(self._send)

    def open(self, name: str) -> Any:
        """Return a `DynamicMap` for a chart."""
        jupyter.show_holoviews()
        self._outbox.move_here()
        self._outbox.flush()  # This also lets the outbox begin to deliver.
        return _dynamic_chart(name, self.pipes.setdefault(name, load_holoviews().streams.Pipe(data=None)))

    def post(self, charts: dict[str, Chart]) -> None:
        """Queue finished charts for their plots. The keys are the names of the charts."""
        self._newest |= charts
        self._outbox.post(dict.fromkeys(charts))

    def flush(self) -> None:
        """Bring the plots up to date now. A plot that a notebook displays is updated after the cell."""
        self._send(
            name for name in self._newest if not (jupyter.is_kernel() and self.pipes[name].subscribers)
        )

    def _send(self, names: Iterable[str]) -> None:
        for name in names:
            pipe = self.pipes[name]
            # A notebook drops updates that arrive before it has drawn the plot. So updates to a new plot are
            # delayed.
            if jupyter.is_kernel() and (views := len(pipe.subscribers)) > self._views.get(name, 0):
                self._views[name], self._delay_until = views, time.monotonic() + _DRAWING_SECONDS
            if pipe.subscribers and (delay := self._delay_until - time.monotonic()) > 0:
                call_later(delay, self._outbox.post, {name: None})
            elif self._newest[name] is not pipe.data:
                pipe.send(self._newest[name])


def _dynamic_chart(name: str, pipe: Any) -> Any:
    """Return a `DynamicMap` of the charts that come through a HoloViews stream."""
    hv = load_holoviews()

    def frame(data: Chart | None) -> Any:
        chart = data or Chart("", "Computing…")
        if chart.needs_holoviews:
            _, element = chart.elements[-1]
            rescaled = element.map(lambda layer: layer.opts(framewise=True, clone=True), hv.Element)
            return hv.Overlay([rescaled]) if isinstance(element, hv.Element) else rescaled
        hooks = [functools.partial(_follow_chart, chart)]
        if not chart.series:  # HoloViews takes the kind of axes from the first frame, so it cannot be empty.
            chart = replace(placeholder(1, *LOGARITHMIC.get(name, (False, False))), title=chart.title)
        return to_holoviews(chart).opts(backend="bokeh", hooks=hooks, **_SIZE)

    return hv.DynamicMap(frame, streams=[pipe])


def _follow_chart(chart: Chart, plot: Any, element: Any) -> None:
    """Update the note, ranges, ticks and legend, which HoloViews sets only for the first frame."""
    figure = plot.state
    note = next((part for part in figure.below if isinstance(part, Title)), None)
    if note is None:
        figure.add_layout(
            note := Title(text_color=GREY, text_font_size="11px", text_font_style="normal"), "below"
        )
    note.text = textwrap.fill(chart.note, _NOTE_WIDTH)

    curves: dict[str, list[Any]] = {series.label: [] for series in chart.series if series.label}
    for layer in plot.subplots.values():
        if layer.current_frame is not None and layer.current_frame.label in curves:
            curves[layer.current_frame.label].append(layer.handles["glyph_renderer"])
    for legend in figure.legend:
        # Reuse the legend items. A new item is a new Bokeh model, and a later update could arrive before the
        # browser knows that model.
        items = list(legend.items)[: len(curves)]
        items += [LegendItem() for _ in range(len(curves) - len(items))]
        for item, (label, own) in zip(items, curves.items(), strict=True):
            item.update(label=value(label), renderers=own)
        legend.items = items
        legend.update(click_policy="hide", title_text_color=GREY, title=chart.axes.legend or None)

    # Panel's dark themes do not recolour these texts. Grey can be read on any background.
    for axis in figure.axis:
        axis.update(visible=bool(chart.series), axis_label_text_color=GREY, major_label_text_color=GREY)
    if not chart.series:
        return
    for limits, (start, end) in ((figure.x_range, chart.x_range), (figure.y_range, chart.y_range)):
        limits.update(start=start, end=end, reset_start=start, reset_end=end)
    for axis, ticks in zip((*figure.xaxis, *figure.yaxis), chart.ticks, strict=True):
        if labels := dict(spaced(ticks, 8)):
            axis.ticker.ticks, axis.major_label_overrides = list(labels), labels
