"""Limit the size of what a page may compute.

Widgets, links, files, lessons and exports all pass the same checks.
"""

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
    """The limits on what a page or an explorer may compute.

    Each limit is also a flag of `fracviz serve`, such as `--max-level`, and an environment variable, such as
    FRACVIZ_MAX_LEVEL.

    Parameters
    ----------
    max_level : int, default 6
        The finest mesh level. The interval may be four levels finer.
    max_unknowns : int, default 17,000
        The largest number of unknowns of any mesh, including an uploaded one.
    max_steps : int, default 1,024
        The largest number of time steps.
    max_values : int, default 6,500,000
        The largest product of the numbers of cells and time steps. The browser must store this many values.
    max_upload_mb : int, default 10
        The largest upload, in megabytes. It cannot be set above 14.
    max_export_mb : int, default 60
        The largest export, in megabytes.
    max_seconds : int, default 600
        The longest computing time for one request, in seconds.

    Raises
    ------
    ValueError
        If a limit is not a positive integer, or if it is too large.

    Examples
    --------
    >>> limits = Limits(max_level=3)
    >>> limits.allows(Scenario(level=3)), limits.allows(Scenario(level=4))
    (True, False)
    """

    max_level: int = _limit(
        6, MAX_LEVEL, f"the finest mesh level ({_EXTRA_LEVELS_IN_1D} more on the interval)"
    )
    max_unknowns: int = _limit(17_000, 10**7, "the most unknowns that a mesh may have")
    max_steps: int = _limit(1024, 100_000, "the most time steps that a run may have")
    max_values: int = _limit(6_500_000, 10**9, "the largest product of cells and time steps")
    # The maximum is 14 MB, because Base64 adds a third and a websocket message may have 20 MB.
    max_upload_mb: int = _limit(10, 14, "the largest upload, in megabytes")
    max_export_mb: int = _limit(60, 1000, "the largest export, in megabytes")
    max_seconds: int = _limit(600, 10**6, "the longest work on one request, in seconds")

    def __post_init__(self) -> None:
        for limit in fields(self):
            checked = whole_number(limit.name, getattr(self, limit.name), 1, limit.metadata["most"])
            object.__setattr__(self, limit.name, checked)

    def from_environment(self) -> "Limits":
        """Return a copy in which environment variables, such as FRACVIZ_MAX_LEVEL, override the limits."""
        variables = {limit.name: f"FRACVIZ_{limit.name.upper()}" for limit in fields(self)}
        given: dict[str, Any] = {
            n: read_number(v, os.environ[v]) for n, v in variables.items() if v in os.environ
        }
        return replace(self, **given)

    def check(self, scenario: Scenario) -> None:
        """Raise a `ValueError` if the scenario is too large, or if s or μ is outside its slider's range."""
        check_ranges(vars(scenario))
        self.check_size(scenario)

    def check_size(self, scenario: Scenario) -> None:
        """Raise a `ValueError` if the scenario is too large. The sliders' ranges are not checked."""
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
        """Return whether the scenario passes `check_size`."""
        try:
            self.check_size(scenario)
        except ValueError:
            return False
        return True

    def levels(self, scenario: Scenario) -> range:
        """Return the allowed mesh levels for this scenario. The coarsest level is always included."""
        first = last = 0 if isinstance(scenario.domain, Mesh) else 1
        while last < MAX_LEVEL and self.allows(replace(scenario, level=last + 1)):
            last += 1
        return range(first, last + 1)

    def lowered(self, scenario: Scenario) -> Scenario:
        """Return the scenario, with its level reduced to the finest allowed level if necessary."""
        return replace(scenario, level=min(scenario.level, self.levels(scenario)[-1]))


CLASSROOM = Limits(
    max_level=6, max_unknowns=13_000, max_values=2_200_000, max_upload_mb=5, max_export_mb=25, max_seconds=90
)


def check_ranges(values: Mapping[str, Any]) -> None:
    """Raise a `ValueError` if s or μ is outside its slider's range.

    Call this before making a `Scenario`, whose error message would give a wider range than the page allows.
    """
    for name in RANGES.keys() & values.keys():
        number(name, values[name], *RANGES[name])
