"""The Panel widgets, as a view of a scenario."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import panel as pn

from fracviz.dashboard.limits import RANGES
from fracviz.dashboard.links import write_value
from fracviz.formula.tokens import MAX_LENGTH
from fracviz.mesh.domains import DOMAINS
from fracviz.mesh.mesh import Mesh
from fracviz.problems.catalogue import DEFAULT_MODES, PROBLEMS
from fracviz.scenario import FORMULAS, Scenario
from fracviz.views.layout import templates

_BOUND_RANGE = (-2.0, 2.0)
_TYPED = ("s", "mu", "lower", "upper", "level", "steps", "T", "grading", *DEFAULT_MODES, *FORMULAS)
_CHOICES = {
    "problem": {problem.title: name for name, problem in PROBLEMS.items()},
    "domain": {domain.title: name for name, domain in DOMAINS.items()},
    "placement": {"Fit if far off": "auto", "Fit to the disc": "fit", "As given": "as-given"},
    "optimiser": {"Newton": "newton", "BFGS": "bfgs"},
    "operator": {"By size": "auto", "Modal": "modal", "Clustered": "clustered"},
}


class Controls:
    """Calls `on_edit` with the text of the fields that the user changed."""

    def __init__(self, on_edit: Callable[[dict[str, str]], None]) -> None:
        self._on_edit = on_edit
        self._showing = False
        style = templates().get_template("dashboard/web/widgets.css").render()
        look: dict[str, Any] = {"margin": 0, "sizing_mode": "stretch_width", "stylesheets": [style]}
        bare = look | {"show_value": False}
        (least_s, most_s), (least_mu, most_mu) = RANGES["s"], map(math.log10, RANGES["mu"])

        self._sliders = {
            "s": pn.widgets.FloatSlider(start=least_s, end=most_s, step=0.01, **bare),
            "mu": pn.widgets.FloatSlider(start=least_mu, end=most_mu, step=0.05, **bare),
            "bounds": pn.widgets.RangeSlider(start=_BOUND_RANGE[0], end=_BOUND_RANGE[1], step=0.05, **bare),
            "level": pn.widgets.IntSlider(start=1, end=6, **bare),
            "grading": pn.widgets.FloatSlider(start=1, end=2, step=0.1, **bare),
        }
        # A box takes more than a formula may have, so that a long one is refused and not cut short.
        self._boxes: dict[str, Any] = {
            name: pn.widgets.TextInput(max_length=10 * MAX_LENGTH, **look) for name in _TYPED
        }
        self._boxes |= {
            name: pn.widgets.Select(options=options, **look) for name, options in _CHOICES.items()
        }

        for widget in self.widgets.values():
            # Panel would hold each change back for 50 ms; the page's worker merges changes itself.
            widget._priority_changes = ["value"]
        for name, box in self._boxes.items():
            box.param.watch(partial(self._typed, name), "value")
        for name, slider in self._sliders.items():
            slider.param.watch(partial(self._slid, name), "value")

    @property
    def widgets(self) -> dict[str, Any]:
        """The widgets by their names in `web/page.html`."""
        sliders = {f"{name}_slider": slider for name, slider in self._sliders.items()}
        return sliders | {f"{name}_box": box for name, box in self._boxes.items()}

    def show(self, scenario: Scenario, levels: range, drafts: Mapping[str, str]) -> None:
        """Make the widgets say this, without reporting it as an edit. Drafts stay in their boxes."""
        values = {name: getattr(scenario, name) for name in self._boxes} | {"domain": scenario.region}
        values |= {name: values[name] or "" for name in FORMULAS}
        values |= {name: values[name] or mode for name, mode in DEFAULT_MODES.items()}
        bounds = [
            min(max(bound, _BOUND_RANGE[0]), _BOUND_RANGE[1]) if isinstance(bound, float) else end
            for bound, end in zip((scenario.lower, scenario.upper), _BOUND_RANGE, strict=True)
        ]
        positions = values | {"mu": math.log10(scenario.mu), "bounds": tuple(bounds)}
        self._showing = True
        try:
            if isinstance(scenario.domain, Mesh):
                self._boxes["domain"].options = _CHOICES["domain"] | {
                    "Your mesh": write_value(scenario.domain)
                }
            for name, box in self._boxes.items():
                box.value = drafts.get(name, write_value(values[name]))
            self._sliders["level"].param.update(start=levels[0], end=max(levels[-1], levels[0] + 1))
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
            # The handle that was not moved may stand for a formula, or a value beyond the slider's end.
            before, after = _fields_at(name, event.old), _fields_at(name, event.new)
            self._on_edit({field: text for field, text in after.items() if text != before[field]})


def _fields_at(slider: str, position: Any) -> dict[str, str]:
    """What a slider's position means, rounded as people would write it."""
    if slider == "bounds":
        return {"lower": f"{round(position[0], 2):g}", "upper": f"{round(position[1], 2):g}"}
    return {slider: f"{10**position:.2g}" if slider == "mu" else f"{round(position, 2):g}"}
