"""What is to be exported."""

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
    """A setting, and the choices that only some formats read."""

    setting: Setting
    look: DisplayOptions = field(default_factory=DisplayOptions)
    sliders: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # HTML: the values of each slider.
    lesson: Lesson | None = None  # HTML: in place of the setting.
    part: str | None = None  # CSV and figures: one of PARTS.
    live: bool = False  # HTML: a handout that solves.

    def __post_init__(self) -> None:
        if self.part is not None:
            object.__setattr__(self, "part", choice("part", self.part, PARTS))
        if self.sliders and self.live:
            raise ValueError("a live handout has its own sliders, and takes no list of values")
        if self.sliders and self.lesson:
            raise ValueError("a snapshot can hold sliders or a lesson, not both")
        sliders = {
            choice("a slider", name, SLIDERS): _listed(values) for name, values in self.sliders.items()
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
        """The time that a figure or a VTU file shows. By default T/4, since many problems start at rest."""
        end = max(run.T for run in self.setting.runs)
        return end / 4 if self.look.t is None else min(self.look.t, end)

    @property
    def settings(self) -> list[Setting]:
        """The lesson's steps, or every combination of the sliders with the last varying fastest."""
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
        """The runs of all settings. A run that several settings show is listed for each."""
        return [run for setting in self.settings for run in setting.runs]


def _listed(values: Any) -> list[Any]:
    return list(values) if np.iterable(values) else [values]
