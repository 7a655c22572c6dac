"""What a visitor's typing, sliding and painting make of the scenario."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fracviz.dashboard.limits import Limits, check_ranges
from fracviz.forms.editing import as_custom, changed
from fracviz.formula.cautions import caution
from fracviz.formula.mathml import mathml
from fracviz.formula.parser import parse
from fracviz.formula.plain import plain
from fracviz.formula.tokens import FormulaError
from fracviz.problems.catalogue import PROBLEMS
from fracviz.problems.strokes import Stroke
from fracviz.scenario import FORMULAS, MAY_BE_FORMULAS, Scenario

_UNDO_DEPTH = 100


class Editor:
    """Remembers what a scenario does not: refused formulas, earlier paint, and problems left behind."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._left_behind: dict[str, dict[str, Any]] = {}
        self._earlier_paint: list[tuple[Stroke, ...]] = []
        self.drafts: dict[str, tuple[str, Exception]] = {}  # Refused text by field, left for correction.

    def edited(self, scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
        """The scenario with these values, or a `ValueError`."""
        values = dict(values)
        check_ranges(values)
        if "domain" in values and scenario.problem == "1d":
            values["problem"] = "I"
        if "problem" in values:
            values = self._switched(scenario, values["problem"]) | values
        for name in values:
            self.drafts.pop(name, None)
        try:
            result = changed(scenario, values)
        except FormulaError as error:
            self.drafts[error.field] = (error.text, error)
            raise
        # A new domain need not have the old one's levels.
        result = self._limits.lowered(result) if values.keys() & {"problem", "domain", "grading"} else result
        self._limits.check(result)
        return result

    def reset(self, scenario: Scenario) -> Scenario:
        """The paper's values, in the same problem and domain."""
        self.drafts.clear()
        kept = ("problem", "domain", "placement", *PROBLEMS[scenario.problem].own_fields)
        return self._limits.lowered(Scenario(**{name: getattr(scenario, name) for name in kept}))

    def painted(self, scenario: Scenario, strokes: tuple[Stroke, ...]) -> Scenario:
        """The scenario with other strokes, in a way that `unpainted` undoes."""
        result = replace(as_custom(scenario), strokes=strokes)
        self._earlier_paint = [*self._earlier_paint, scenario.strokes][-_UNDO_DEPTH:]
        return result

    def unpainted(self, scenario: Scenario) -> Scenario:
        """The scenario before the last stroke, or before the last clearing."""
        strokes = self._earlier_paint.pop() if self._earlier_paint else scenario.strokes[:-1]
        return replace(as_custom(scenario), strokes=strokes)

    def remember(self, scenario: Scenario) -> None:
        """Keep what belongs to this scenario's problem alone, for when it is chosen again."""
        own = {name: getattr(scenario, name) for name in PROBLEMS[scenario.problem].own_fields}
        self._left_behind[scenario.problem] = own

    def forget(self) -> None:
        """Start afresh, for a scenario that came from elsewhere."""
        self.drafts.clear()
        self._earlier_paint.clear()

    def failed(self, wanted: Scenario, kept: Scenario, reason: str) -> None:
        """Leave the formulas of a run that could not be solved in their boxes."""
        for name in MAY_BE_FORMULAS:
            text = getattr(wanted, name)
            if isinstance(text, str) and text != getattr(kept, name):
                self.drafts[name] = (text, ValueError(reason))

    def understood(self, scenario: Scenario) -> dict[str, dict[str, Any]]:
        """For each formula, how it was read, or the mistake and its place."""
        texts = {name: getattr(scenario, name) for name in MAY_BE_FORMULAS}
        result: dict[str, dict[str, Any]] = {
            name: _reading(text or "0", scenario.dim)
            for name, text in texts.items()
            if not isinstance(text, float)
        }
        for name, (text, error) in self.drafts.items():
            where = {"text": text, "position": error.position} if isinstance(error, FormulaError) else {}
            result[name] = {"mistake": getattr(error, "reason", str(error)), **where}
        return result

    def _switched(self, scenario: Scenario, problem: str) -> dict[str, Any]:
        """The fields that come with a problem: as the visitor left them, or else a start."""
        self.drafts.clear()
        self.remember(scenario)
        if problem == "custom" and problem not in self._left_behind:
            start = as_custom(scenario)
            return {name: getattr(start, name) for name in (*FORMULAS, "domain")}
        return dict(self._left_behind.get(problem, {}))


def _reading(text: str, dim: int) -> dict[str, str]:
    return {"math": mathml(parse(text)), "plain": plain(parse(text)), "caution": caution(text, dim)}
