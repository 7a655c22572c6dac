"""Describe a chart as plain data, so that each place can draw it with a suitable library.

- A card uses HoloViews and Bokeh, so that the user can hover, zoom, hide curves and save.
- A card with a time cursor uses the stage's canvas, because the cursor must move without the server.
- A snapshot or a handout uses the stage's canvas, because Bokeh would add 1.5 MB to each file.
- `Explorer.chart` returns a HoloViews `DynamicMap`, which the user can combine with other plots.
- An exported figure uses Matplotlib, because it is meant for print.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fracviz.runtime.arrays import Floats
from fracviz.views.charts.ticks import Ticks, log_ticks

# Colour-blind readers can distinguish Okabe and Ito's colours, on both light and dark backgrounds.
VERMILION, BLUE, GREEN, PURPLE, GREY = "#d55e00", "#2f8fd0", "#009e73", "#cc79a7", "#808a96"


@dataclass(frozen=True)
class Style:
    """The style of a line, with an optional marker at each point."""

    colour: str
    marker: str | None = None  # The markers are "circle", "square", "triangle" and "diamond".
    dash: str = "solid"  # The other choices are "dashed" and "dotted".
    width: float = 2.5
    alpha: float = 1.0


THEORY = Style(GREY, dash="dashed", width=2)
HIGHLIGHT = Style(GREY, width=14, alpha=0.25)


@dataclass(frozen=True, eq=False)
class Series:
    """One curve of a chart. A curve without a label is not listed in the legend."""

    label: str
    x: Floats
    y: Floats
    style: Style


@dataclass(frozen=True)
class Axes:
    """The labels and kinds of the axes, and the legend's heading."""

    x_label: str = ""
    y_label: str = ""
    log_x: bool = False
    log_y: bool = False
    legend: str = ""
    timed: bool = False  # This is true if x is the time of the animation.


@dataclass(frozen=True)
class Chart:
    """A plot with a title and an explanatory note. If there is nothing to plot, the note says why."""

    title: str
    note: str
    series: tuple[Series, ...] = ()
    axes: Axes = Axes()
    x_ticks: Ticks = ()  # If these ticks are given, they replace the default ticks at round numbers.
    y_holds: tuple[float, ...] = ()  # The y-axis must include these values, so that small changes look small.
    # Only a user's chart has these. Each pair is a run's label and the HoloViews object for that run.
    elements: tuple[tuple[str, Any], ...] = ()

    @property
    def needs_holoviews(self) -> bool:
        """Whether this is a user's chart that cannot be drawn as series."""
        return bool(self.elements) and not self.series

    @property
    def x_range(self) -> tuple[float, float]:
        """The range of the x-axis, which covers the data and a margin."""
        return _range(self._values(0), self.axes.log_x, self.ticks[0])

    @property
    def y_range(self) -> tuple[float, float]:
        """The range of the y-axis, which covers the data, `y_holds` and a margin."""
        return _range(np.append(self._values(1), self.y_holds), self.axes.log_y, self.ticks[1])

    @property
    def ticks(self) -> tuple[Ticks, Ticks]:
        """The ticks of the x-axis and the y-axis. If a tuple is empty, the renderer chooses the ticks."""
        if not self.series:
            return (), ()
        x_ticks = self.x_ticks or (log_ticks(self._values(0)) if self.axes.log_x else ())
        return x_ticks, log_ticks(self._values(1)) if self.axes.log_y else ()

    def _values(self, axis: int) -> Floats:
        return np.concatenate([(series.x, series.y)[axis] for series in self.series])


def _range(values: Floats, logarithmic: bool, ticks: Ticks) -> tuple[float, float]:
    scaled = np.log(values) if logarithmic else values
    margin = 0.07 * np.ptp(scaled) if np.ptp(scaled) > 1e-6 * np.abs(scaled).max() else 0.5
    ends = np.array([scaled.min() - margin, scaled.max() + margin])
    low, high = np.exp(ends) if logarithmic else ends
    places = [place for place, _ in ticks]
    return float(min([low, *(0.98 * p for p in places)])), float(max([high, *(1.02 * p for p in places)]))
