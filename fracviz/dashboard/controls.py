"""The widgets of the sidebar, as a view of a scenario."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from fracviz import spelling
from fracviz.dashboard import limits
from fracviz.problems.catalogue import PROBLEMS
from fracviz.scenario import Scenario
from fracviz.views.layout import templates

_BOUND_RANGE = (-2.0, 2.0)


class Controls:
    """Calls `on_edit` with the text of the fields that the user changed."""

    def __init__(self, on_edit: Callable[[dict[str, str]], None]) -> None:
        self._on_edit = on_edit
        self._showing = False
        style = templates().get_template("dashboard/web/widgets.css").render()
        look: dict[str, Any] = {"margin": 0, "sizing_mode": "stretch_width", "stylesheets": [style]}
        bare = look | {"show_value": False}
        (least_s, most_s), (least_mu, most_mu) = limits.S_RANGE, map(math.log10, limits.MU_RANGE)

        self._problem = pn.widgets.Select(options={p.title: name for name, p in PROBLEMS.items()}, **look)
        self._sliders = {
            "s": pn.widgets.FloatSlider(start=least_s, end=most_s, step=0.01, **bare),
            "mu": pn.widgets.FloatSlider(start=least_mu, end=most_mu, step=0.05, **bare),
            "bounds": pn.widgets.RangeSlider(start=_BOUND_RANGE[0], end=_BOUND_RANGE[1], step=0.05, **bare),
            "level": pn.widgets.IntSlider(start=1, end=limits.MAX_LEVEL, **bare),
        }
        typed = ("s", "mu", "lower", "upper", "level", "steps")
        self._boxes = {name: pn.widgets.TextInput(max_length=40, **look) for name in typed}

        for name, widget in (self._boxes | {"problem": self._problem}).items():
            widget.param.watch(partial(self._typed, name), "value")
        for name, slider in self._sliders.items():
            slider.param.watch(partial(self._slid, name), "value")

    @property
    def widgets(self) -> dict[str, pn.widgets.Widget]:
        """The widgets by their names in `web/page.html`."""
        sliders = {f"{name}_slider": slider for name, slider in self._sliders.items()}
        return (
            {"problem": self._problem} | sliders | {f"{name}_box": box for name, box in self._boxes.items()}
        )

    def show(self, scenario: Scenario) -> None:
        """Make the widgets say this, without reporting it as an edit."""
        bounds = tuple(
            min(max(b, _BOUND_RANGE[0]), _BOUND_RANGE[1]) for b in (scenario.lower, scenario.upper)
        )
        positions = {
            "s": scenario.s,
            "mu": math.log10(scenario.mu),
            "bounds": bounds,
            "level": scenario.level,
        }
        self._showing = True
        try:
            self._problem.value = scenario.problem
            for name, box in self._boxes.items():
                box.value = spelling.write(getattr(scenario, name))
            for name, slider in self._sliders.items():
                # Writing to a slider that already stands right would jerk it out of a drag.
                if _fields_at(name, slider.value) != _fields_at(name, positions[name]):
                    slider.value = positions[name]
        finally:
            self._showing = False

    def _typed(self, name: str, event: Any) -> None:
        if not self._showing:
            self._on_edit({name: event.new})

    def _slid(self, name: str, event: Any) -> None:
        if not self._showing:
            # The handle that was not moved may stand for a typed value beyond the slider's end.
            before, after = _fields_at(name, event.old), _fields_at(name, event.new)
            self._on_edit({field: text for field, text in after.items() if text != before[field]})


def _fields_at(slider: str, position: Any) -> dict[str, str]:
    """What a slider's position means, rounded as people would write it."""
    if slider == "bounds":
        return {"lower": f"{round(position[0], 2):g}", "upper": f"{round(position[1], 2):g}"}
    return {slider: f"{10**position:.2g}" if slider == "mu" else f"{round(position, 2):g}"}
