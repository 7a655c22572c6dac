"""A chart as plain data, for the stage to draw, or HoloViews in a notebook, or Matplotlib for print."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fracviz.runtime.arrays import Floats
from fracviz.views.charts.ticks import Ticks, log_ticks

# Okabe and Ito's colours, which stay apart under colour blindness and on light and dark grounds.
VERMILION, BLUE, GREEN, PURPLE, GREY = "#d55e00", "#2f8fd0", "#009e73", "#cc79a7", "#808a96"


@dataclass(frozen=True)
class Style:
    """A line, perhaps with a marker at each point."""

    colour: str
    marker: str | None = None  # "circle", "square", "triangle" or "diamond".
    dash: str = "solid"  # Or "dashed" or "dotted".
    width: float = 2.5
    alpha: float = 1.0


THEORY = Style(GREY, dash="dashed", width=2)
HIGHLIGHT = Style(GREY, width=14, alpha=0.25)


@dataclass(frozen=True, eq=False)
class Series:
    """One curve. Without a label it stays out of the legend."""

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
    timed: bool = False  # Whether x is the time of the animation.


@dataclass(frozen=True)
class Chart:
    """A titled plot with its explanation. If there is nothing to plot, the note says why."""

    title: str
    note: str
    series: tuple[Series, ...] = ()
    axes: Axes = Axes()
    x_ticks: Ticks = ()  # In place of round numbers.
    y_holds: tuple[float, ...] = ()  # Values that the range must hold, so that small changes look small.
    # Only a user's chart has these. Each pair is a run's label and the HoloViews object for that run.
    elements: tuple[tuple[str, Any], ...] = ()

    @property
    def needs_holoviews(self) -> bool:
        """Whether this is a user's chart that cannot be drawn as series."""
        return bool(self.elements) and not self.series

    @property
    def x_range(self) -> tuple[float, float]:
        """With a margin."""
        return _range(self._values(0), self.axes.log_x, self.ticks[0])

    @property
    def y_range(self) -> tuple[float, float]:
        """With a margin."""
        return _range(np.append(self._values(1), self.y_holds), self.axes.log_y, self.ticks[1])

    @property
    def ticks(self) -> tuple[Ticks, Ticks]:
        """Of each axis. Those of a linear one are left to whoever draws it."""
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
