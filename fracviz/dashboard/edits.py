"""Apply a visitor's typing, sliding and painting to a scenario."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fracviz.dashboard.limits import Limits
from fracviz.forms.editing import as_custom, changed
from fracviz.forms.spelling import check_field
from fracviz.problems.catalogue import PROBLEMS
from fracviz.problems.strokes import Stroke
from fracviz.scenario import FORMULAS, Scenario

_UNDO_DEPTH = 100


class Editor:
    """Edits scenarios. It stores earlier strokes for undo, and the values of problems chosen earlier."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._saved_values: dict[str, dict[str, Any]] = {}
        self._stroke_history: list[tuple[Stroke, ...]] = []

    @property
    def can_undo(self) -> bool:
        """Whether there is a change to the painted target that can be undone."""
        return bool(self._stroke_history)

    def edited(self, scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
        """Return the scenario with these values, or raise a `ValueError`."""
        values = dict(values)
        for name in values:
            check_field(name)
        if scenario.problem == "1d" and values.get("domain", "interval") != "interval":
            values.setdefault("problem", "I")
        implied = self._switched(scenario, values) if "problem" in values else {}
        result = changed(scenario, implied | values)
        # A new domain may not allow the level of the old one.
        if values.keys() & {"problem", "domain", "grading"} and "level" not in values:
            return self._limits.lowered(result)
        return result

    def reset(self, scenario: Scenario, start: Scenario) -> Scenario:
        """Return the scenario `start` with the problem, the data and the domain of `scenario`."""
        kept = ("problem", "domain", "placement", *PROBLEMS[scenario.problem].own_fields)
        return self._limits.lowered(changed(start, {name: getattr(scenario, name) for name in kept}))

    def painted(self, scenario: Scenario, strokes: tuple[Stroke, ...]) -> Scenario:
        """Return the scenario with other strokes. `unpainted` undoes this."""
        result = replace(as_custom(scenario), strokes=strokes)
        if strokes != scenario.strokes:
            self._stroke_history = [*self._stroke_history, scenario.strokes][-_UNDO_DEPTH:]
        return result

    def unpainted(self, scenario: Scenario) -> Scenario:
        """Return the scenario as it was before the last stroke was added, or before all were removed."""
        strokes = self._stroke_history.pop() if self._stroke_history else scenario.strokes[:-1]
        return replace(as_custom(scenario), strokes=strokes)

    def remember(self, scenario: Scenario, *more: str) -> None:
        """Store the fields that other problems may not allow, to restore them when this problem returns."""
        names = [*PROBLEMS[scenario.problem].own_fields, *more]
        if scenario.has_varying_bounds:
            names += ["lower", "upper"]
        self._saved_values[scenario.problem] = {name: getattr(scenario, name) for name in names}

    def forget(self) -> None:
        """Clear the undo history of the strokes. Call this when the scenario is replaced."""
        self._stroke_history.clear()

    def _switched(self, scenario: Scenario, values: Mapping[str, Any]) -> dict[str, Any]:
        """Return the field values for a newly chosen problem: its stored values, or else initial ones."""
        problem = Scenario(problem=values["problem"]).problem
        self.remember(scenario, *(("domain", "placement") if problem == "1d" else ()))
        if values.keys() & PROBLEMS[problem].own_fields:  # The caller supplies the problem's data.
            return {}
        if problem == "custom" and problem not in self._saved_values:
            start = as_custom(scenario)
            return {name: getattr(start, name) for name in (*FORMULAS, "domain")}
        return self._saved_values.get(problem, {})
