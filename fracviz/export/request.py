"""Describe what an export should contain."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fracviz.lessons.lesson import Lesson
from fracviz.runtime.checks import choice
from fracviz.scenario import Scenario
from fracviz.views.setting import DisplayOptions, Setting

SLIDERS = ("s", "mu", "lower", "upper", "level")
PARTS = ("fields", "series", "convergence")
MAX_SETTINGS = 120


@dataclass(frozen=True)
class ExportRequest:
    """A request holds the setting to export, and the options that only some formats use."""

    setting: Setting
    look: DisplayOptions = field(default_factory=DisplayOptions)
    # An HTML snapshot gets one slider for each entry, with the given values.
    sliders: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    lesson: Lesson | None = None  # An HTML file shows this lesson instead of the setting.
    part: str | None = None  # A CSV file or a figure contains this one of PARTS.
    live: bool = False  # If this is true, an HTML file is a handout that solves in the browser.

    def __post_init__(self) -> None:
        if self.part is not None:
            object.__setattr__(self, "part", choice("part", self.part, PARTS))
        if self.sliders and self.live:
            raise ValueError("a live handout has its own sliders, so you cannot give it slider values")
        if self.sliders and self.lesson:
            raise ValueError("a snapshot can hold sliders or a lesson, not both")
        sliders = {
            choice("a slider", name, SLIDERS): _as_list(values) for name, values in self.sliders.items()
        }
        count = math.prod(map(len, sliders.values()))
        if not 0 < count <= MAX_SETTINGS:
            raise ValueError(f"sliders must give 1 to {MAX_SETTINGS} combinations of values, not {count}")
        for name, values in sliders.items():
            if any(isinstance(value, str) or value is None for value in values):
                raise ValueError(f"the slider for {name} must have numbers as its values")
        object.__setattr__(self, "sliders", {name: sorted(set(values)) for name, values in sliders.items()})

    @property
    def still_time(self) -> float:
        """Return the time of a figure or a VTU file. The default is T/4, as many problems start at zero."""
        end = max(run.T for run in self.setting.runs)
        return end / 4 if self.look.t is None else min(self.look.t, end)

    @property
    def settings(self) -> list[Setting]:
        """Return a setting for each lesson step, or else for each combination of slider values.

        The last slider varies fastest.
        """
        if self.lesson:
            return [step.setting for step in self.lesson.steps]
        changes = (
            dict(zip(self.sliders, values, strict=True))
            for values in itertools.product(*self.sliders.values())
        )
        return [
            replace(self.setting, scenario=replace(self.setting.scenario, **change)) for change in changes
        ]

    @property
    def runs(self) -> list[Scenario]:
        """Return the runs of all settings. A run is listed once for each setting that shows it."""
        return [run for setting in self.settings for run in setting.runs]


def _as_list(values: Any) -> list[Any]:
    return list(values) if np.iterable(values) else [values]
