"""What a page may ask for. Widgets, links, files, lessons and exports all pass this one check."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from fracviz.forms.spelling import read_number
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.checks import number, whole_number
from fracviz.scenario import MAX_LEVEL, Scenario
from fracviz.scenario import RANGES as RANGES
from fracviz.solver.capacity import check_fits, size

_EXTRA_LEVELS_IN_1D = 4


def _limit(default: int, most: int, meaning: str) -> Any:
    return field(default=default, metadata={"most": most, "help": meaning})


@dataclass(frozen=True)
class Limits:
    """The host's limits. Each is also a flag of `fracviz serve` and a variable such as FRACVIZ_MAX_LEVEL."""

    max_level: int = _limit(6, MAX_LEVEL, f"finest level; the interval may go {_EXTRA_LEVELS_IN_1D} further")
    max_unknowns: int = _limit(17_000, 10**7, "unknowns of any mesh, an uploaded one included")
    max_steps: int = _limit(1024, 100_000, "time steps")
    max_values: int = _limit(6_500_000, 10**9, "cells times steps, which a browser must hold")
    # Base64 adds a third, and a message may have 20 MB.
    max_upload_mb: int = _limit(10, 14, "megabytes of an upload")
    max_export_mb: int = _limit(60, 1000, "megabytes of an export")
    max_seconds: int = _limit(600, 10**6, "seconds of work on one request")

    def __post_init__(self) -> None:
        for limit in fields(self):
            checked = whole_number(limit.name, getattr(self, limit.name), 1, limit.metadata["most"])
            object.__setattr__(self, limit.name, checked)

    def from_environment(self) -> "Limits":
        """These limits, but for those that environment variables set."""
        variables = {limit.name: f"FRACVIZ_{limit.name.upper()}" for limit in fields(self)}
        given: dict[str, Any] = {
            n: read_number(v, os.environ[v]) for n, v in variables.items() if v in os.environ
        }
        return replace(self, **given)

    def check(self, scenario: Scenario) -> None:
        """Raise a `ValueError` that names the limit, if the page does not offer this run."""
        check_ranges(vars(scenario))
        self.check_size(scenario)

    def check_size(self, scenario: Scenario) -> None:
        """Check the size alone. A value from Python may lie beyond the ends of its slider."""
        run, finest = size(scenario), self.max_level + _EXTRA_LEVELS_IN_1D * (scenario.dim == 1)
        for what, amount, most in (
            ("level", scenario.level, finest),
            ("steps", run.steps, self.max_steps),
            ("unknowns", run.unknowns, self.max_unknowns),
            ("cells × steps", run.cells * run.steps, self.max_values),
        ):
            if amount > most:
                raise ValueError(f"{what} may be at most {most:,} on this server, not {amount:,}")
        check_fits(scenario)

    def allows(self, scenario: Scenario) -> bool:
        """Whether `check_size` passes."""
        try:
            self.check_size(scenario)
        except ValueError:
            return False
        return True

    def levels(self, scenario: Scenario) -> range:
        """The levels that this scenario may have; at least its coarsest."""
        first = last = 0 if isinstance(scenario.domain, Mesh) else 1
        while last < MAX_LEVEL and self.allows(replace(scenario, level=last + 1)):
            last += 1
        return range(first, last + 1)

    def lowered(self, scenario: Scenario) -> Scenario:
        """The scenario, at a lower level if its own is not allowed."""
        return replace(scenario, level=min(scenario.level, self.levels(scenario)[-1]))


CLASSROOM = Limits(
    max_level=6, max_unknowns=13_000, max_values=2_200_000, max_upload_mb=5, max_export_mb=25, max_seconds=90
)


def check_ranges(values: Mapping[str, Any]) -> None:
    """Hold s and μ to the sliders' ranges. Called before `Scenario`, whose wider ones would mislead."""
    for name in RANGES.keys() & values.keys():
        number(name, values[name], *RANGES[name])
