"""A HoloViews plot with its title and explanation, and its way to the browser."""

import json
import threading
from dataclasses import dataclass
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # Registers the backend, with none of `hv.extension`'s notebook output.
from bokeh.embed import json_item

# Okabe and Ito's colours, which stay apart under colour blindness and on light and dark grounds.
VERMILION, BLUE, GREEN, PURPLE, ORANGE, GREY = (
    "#d55e00",
    "#2f8fd0",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#808a96",
)

holoviews_lock = threading.RLock()
"""HoloViews keeps every object's options in one global store. Threads hold this while they use it."""


@dataclass(frozen=True)
class Chart:
    """What the chart card shows. There may be nothing to plot; the note then says why."""

    title: str
    plot: Any
    note: str

    def content(self) -> dict[str, str | None]:
        """What `web/chart.js` shows."""
        item = None
        if self.plot is not None:
            with holoviews_lock:
                figure = hv.render(self.plot, backend="bokeh")
                figure.update(sizing_mode="stretch_both", width=None, height=None, toolbar_location=None)
                figure.output_backend = "canvas"  # WebGL costs more to start than these few points to draw.
                figure.toolbar.active_drag = figure.toolbar.active_scroll = None
                item = json.dumps(json_item(figure), separators=(",", ":"))
        return {"title": self.title, "note": self.note, "item": item}


def styled(element: Any, **options: Any) -> Any:
    """An element with Bokeh options, whichever backend the user has chosen for their own plots."""
    return element.opts(backend="bokeh", **options)


def series(x: Any, y: Any, label: str, colour: str, marker: str = "circle", dash: str = "solid") -> list[Any]:
    """A line through measured points, which hovering reads out."""
    return [
        styled(hv.Curve((x, y), label=label), color=colour, line_width=2.5, line_dash=dash),
        styled(hv.Scatter((x, y), label=label), color=colour, size=9, marker=marker, tools=["hover"]),
    ]


def overlay(layers: list[Any], xlabel: str, ylabel: str, **options: Any) -> Any:
    """Layers on common axes, with the legend beside them so that it hides no data."""
    defaults = {"legend_position": "right", "show_grid": True, "title": "", "width": 640, "height": 340}
    return styled(hv.Overlay(layers), xlabel=xlabel, ylabel=ylabel, **(defaults | options))
