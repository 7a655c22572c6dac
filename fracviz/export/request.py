"""Describe what an export should contain."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fracviz.export.particles import Particles
from fracviz.lessons.lesson import Lesson
from fracviz.runtime.checks import choice
from fracviz.scenario import Scenario
from fracviz.views.cards import names
from fracviz.views.fields import MEMBERS
from fracviz.views.setting import DisplayOptions, Setting

SLIDERS = ("s", "mu", "lower", "upper", "level")
PARTS = ("fields", "series", "convergence")
MAX_SETTINGS = 120
# These words also name the sliders of a live figure.
_CONTROL_WORDS = {"μ": ["mu"], "a": ["lower"], "b": ["upper"], "bounds": ["lower", "upper"], "none": []}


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
    figure: bool = False  # If this is true, an HTML file is a small figure for web notes.
    controls: Sequence[str] = ()  # A live figure has a slider for each of these fields.
    particles: tuple[Particles, ...] = ()  # The page sends these for each run, for a figure of the fields.

    def __post_init__(self) -> None:
        self._prepare_figure()
        if self.part is not None:
            object.__setattr__(self, "part", choice("part", self.part, PARTS))
        if self.sliders and self.live:
            if self.figure:
                raise ValueError(
                    "a live figure chooses its own slider values; use --controls in place of --slider "
                    "(in Python, controls in place of sliders)"
                )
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

    def _prepare_figure(self) -> None:
        """Check the options of a figure. Without a list of cards, a figure shows only the fields."""
        listed = self.controls.replace(",", " ").split() if isinstance(self.controls, str) else self.controls
        spelled = [name for each in listed for name in _CONTROL_WORDS.get(each, [each])]
        object.__setattr__(self, "controls", names("controls", spelled, SLIDERS, len(SLIDERS)))
        if self.controls and not (self.live and self.figure):
            raise ValueError(
                "only a live figure takes controls; add both --live and --figure "
                "(in Python, live=True and figure=True)"
            )
        if not self.figure:
            return
        if self.lesson:
            raise ValueError("a figure cannot hold a lesson; export the lesson as a snapshot or a handout")
        setting, view = self.setting, self.setting.view
        cards = setting.cards or tuple(
            name for name in view.cards if name in (*view.named("field"), view.lead)
        )
        object.__setattr__(self, "setting", replace(setting, cards=cards))
        # These options would add a card of their own.
        full, point = (
            self.look.full if self.look.full in cards else "",
            self.look.point if "point" in cards else None,
        )
        object.__setattr__(
            self, "look", replace(self.look, full=full, point=point, additions=setting.additions)
        )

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


def default_controls(setting: Setting) -> tuple[str, ...]:
    """Return the default sliders of a live figure. Particles and eigenfunctions do not depend on μ."""
    view = setting.view
    return ("s",) if view.has("particles") or view.cards[0] in MEMBERS["modes"] else ("mu",)


def _as_list(values: Any) -> list[Any]:
    return list(values) if np.iterable(values) else [values]
