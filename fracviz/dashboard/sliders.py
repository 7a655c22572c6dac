"""The Panel sliders, as a view of a scenario."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from fracviz.dashboard.limits import RANGES
from fracviz.scenario import MAX_LEVEL, Scenario
from fracviz.views.layout import templates

_BOUND_RANGE = (-2.0, 2.0)


class Sliders:
    """Calls `on_edit` with the text of the fields that the user changed."""

    def __init__(self, on_edit: Callable[[dict[str, str]], None]) -> None:
        self._on_edit = on_edit
        self._showing = False
        self.level_range = {"start": 0, "end": MAX_LEVEL}
        style = templates().get_template("dashboard/web/sliders.css").render()
        bare: dict[str, Any] = {"margin": 0, "sizing_mode": "stretch_width", "show_value": False}
        bare |= {"stylesheets": [style], "tooltips": False}  # That of μ would show its logarithm.
        (least_s, most_s), (least_mu, most_mu) = RANGES["s"], map(math.log10, RANGES["mu"])

        self._sliders: dict[str, Any] = {
            "s": pn.widgets.FloatSlider(start=least_s, end=most_s, step=0.01, **bare),
            "mu": pn.widgets.FloatSlider(start=least_mu, end=most_mu, step=0.05, **bare),
            "bounds": pn.widgets.RangeSlider(start=_BOUND_RANGE[0], end=_BOUND_RANGE[1], step=0.05, **bare),
            "level": pn.widgets.IntSlider(start=0, end=MAX_LEVEL, **bare),
            "grading": pn.widgets.FloatSlider(start=1, end=2, step=0.1, **bare),
        }
        for name, slider in self._sliders.items():
            # Panel would hold each change back for 50 ms; the page's worker merges changes itself.
            slider._priority_changes = ["value"]
            slider.param.watch(partial(self._slid, name), "value")

    @property
    def widgets(self) -> dict[str, Any]:
        """The widgets by their names in `web/page.html`."""
        return {f"{name}_slider": slider for name, slider in self._sliders.items()}

    @property
    def positions(self) -> dict[str, Any]:
        """Where the handles stand, by the same names."""
        return {name: slider.value for name, slider in self.widgets.items()}

    def show(self, scenario: Scenario, levels: range) -> None:
        """Move the sliders to this scenario, without reporting it as an edit."""
        bounds = [
            min(max(bound, _BOUND_RANGE[0]), _BOUND_RANGE[1]) if isinstance(bound, float) else end
            for bound, end in zip((scenario.lower, scenario.upper), _BOUND_RANGE, strict=True)
        ]
        positions: dict[str, Any] = {name: getattr(scenario, name) for name in ("s", "level", "grading")}
        positions |= {"mu": math.log10(scenario.mu), "bounds": tuple(bounds)}
        # `web/sliders.js` applies it. Given a narrower range from here, Bokeh 3.10 would clamp the value
        # and send that back like a move of the user's.
        self.level_range = {"start": levels[0], "end": max(levels[-1], levels[0] + 1)}
        self._showing = True
        try:
            for name, slider in self._sliders.items():
                # Writing to a slider that already stands right would jerk it out of a drag.
                if _fields_at(name, slider.value) != _fields_at(name, positions[name]):
                    slider.value = positions[name]
        finally:
            self._showing = False

    def _slid(self, name: str, event: Any) -> None:
        if not self._showing:
            # The handle that was not moved may stand for a formula, or a value beyond the slider's end.
            before, after = _fields_at(name, event.old), _fields_at(name, event.new)
            self._on_edit({field: text for field, text in after.items() if text != before[field]})


def _fields_at(slider: str, position: Any) -> dict[str, str]:
    """What a slider's position means, rounded as people would write it."""
    if slider == "bounds":
        return {"lower": f"{round(position[0], 2):g}", "upper": f"{round(position[1], 2):g}"}
    return {slider: f"{10**position:.2g}" if slider == "mu" else f"{round(position, 2):g}"}
