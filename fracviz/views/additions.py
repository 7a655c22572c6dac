"""The charts, fields and problems that a user adds to one dashboard."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from fracviz.scenario import Scenario
from fracviz.solver.solution import Solution

_log = logging.getLogger(__name__)
_Content = TypeVar("_Content")

Function = Callable[[Solution], Any]


@dataclass(frozen=True)
class Added(Generic[_Content]):
    """One addition, with the title that the user gave it."""

    title: str
    content: _Content


@dataclass(frozen=True, eq=False)
class Additions:
    """A user's charts, fields and problems. The keys are the names that links use."""

    charts: Mapping[str, Added[Function]] = field(default_factory=dict)
    fields: Mapping[str, Added[Function]] = field(default_factory=dict)
    problems: Mapping[str, Added[Scenario]] = field(default_factory=dict)

    def starting_point(self, values: dict[str, Any], base: Scenario, preset: str) -> tuple[Scenario, str]:
        """Return the scenario to which `values` apply, and the name of the user's problem behind it.

        If `values` names one of the user's problems, that problem is returned and removed from `values`.
        Otherwise `base` is returned. It keeps its name, `preset`, unless `values` names another problem.
        """
        if "problem" not in values:
            return base, preset
        added = self.problems.get(str(values["problem"]))
        return (added.content, values.pop("problem")) if added else (base, "")


NO_ADDITIONS = Additions()


class UserFunctionError(ValueError):
    """A user's function raised an error, or returned something that cannot be shown."""


def call(added: Added[Function], solution: Solution) -> Any:
    """Call a user's function. Any error becomes a `UserFunctionError`, and its traceback goes to the log."""
    try:
        return added.content(solution)
    except Exception as error:
        _log.warning("the function for %r failed", added.title, exc_info=error)
        reason = f"{type(error).__name__}: {error}"
        raise UserFunctionError(f"The function for “{added.title}” failed. {reason[:300]}") from error
