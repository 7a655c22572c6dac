"""Convergence studies: solve a scenario on a series of levels and measure the slopes."""

import math
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, Indices, frozen
from fracviz.runtime.checks import choice, whole_number
from fracviz.runtime.display import notebook
from fracviz.runtime.progress import Progress, silent
from fracviz.scenario import MAX_LEVEL, Scenario
from fracviz.solver.batch import each, solve_all
from fracviz.solver.solution import Solution
from fracviz.study.difference import difference

NORMS = ("control", "state", "adjoint", "state_hs")
REFINEMENTS = ("both", "space", "time")

_FINER_IN_TIME = 4  # Space alone: the common step is this much finer than the finest level's own.
_REFERENCE_HALVINGS = 3  # Time alone: the reference halves the finest step so many times.


@dataclass(frozen=True, eq=False)
class Study:
    """Errors by level. A level that served as the reference is not among them."""

    scenario: Scenario
    refine: str
    levels: tuple[int, ...]
    h: Floats
    steps: Indices
    unknowns: Indices
    errors: Mapping[str, Floats]
    reference: Scenario | None  # The run that errors are measured against; None for the exact solution.
    converged: bool  # Whether every solve did.

    @property
    def tau(self) -> Floats:
        """The time step at each level."""
        return self.scenario.T / self.steps

    @property
    def sizes(self) -> Floats:
        """What the slopes refer to: τ if time alone is refined, else h."""
        return self.tau if self.refine == "time" else self.h

    @property
    def rates(self) -> dict[str, Floats]:
        """The slopes between neighbouring levels; NaN beside an error of zero."""
        run = np.diff(np.log(self.sizes))
        run[run == 0] = np.nan
        logs = {name: np.log(np.where(errors > 0, errors, np.nan)) for name, errors in self.errors.items()}
        return {name: np.diff(values) / run for name, values in logs.items()}

    @property
    def expected_rate(self) -> float:
        """The theorem's slope for the control: min{1, s + ½} in h, or 1 in τ."""
        return 1.0 if self.refine == "time" else self.scenario.expected_rate

    @property
    def expected_rates(self) -> dict[str, float | None]:
        """The slope that theory gives for each norm, or None; docs/convergence.md has the sources."""
        rate = self.expected_rate
        if self.refine == "time":
            return dict(zip(NORMS, (rate, rate, rate, None), strict=True))
        if not self.scenario.smooth or self.scenario.grading != 1:
            return dict.fromkeys(NORMS)
        return dict(zip(NORMS, (rate, rate, rate, 0.5), strict=True))

    def plot(self, norms: Sequence[str] = NORMS) -> Any:
        """The errors beside theory's slopes, as an `Overlay` of HoloViews curves."""
        return notebook().study_overlay(self, [choice("norms", norm, NORMS) for norm in norms])

    def _repr_html_(self) -> str:
        return str(notebook().study_html(self))


def convergence(
    scenario: Scenario | None = None,
    levels: Iterable[int] = range(1, 6),
    refine: str = "both",
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Study:
    """Measure errors against the exact solution or, without one, against the finest level.

    `refine` is "both" (K = ⌈T · 2^(level·γ)⌉, whatever `scenario.steps` says), "space" (one K for
    all levels) or "time" (the scenario's mesh with K = ⌈T · 2^level⌉, against a far smaller step).
    The runs are spread over `executor` if one is given.

    >>> convergence(Scenario(s=0.75), levels=range(2, 5)).rates["control"].round(2)
    array([0.94, 0.97])
    """
    scenario, refine = scenario or Scenario(), choice("refine", refine, REFINEMENTS)
    runs = plan(scenario, levels, refine)
    solutions = solve_all({f"level {level}": run for level, run in runs}, executor, progress)
    # Measuring against a finer run needs its operator, so that too is work for the executor.
    ((_, study),) = each(
        measure, [("errors", (scenario, [level for level, _ in runs], solutions, refine))], executor, progress
    )
    return study


def plan(scenario: Scenario, levels: Iterable[int], refine: str = "both") -> list[tuple[int, Scenario]]:
    """The levels and runs of a study, coarsest first."""
    if not isinstance(levels, Iterable):
        raise ValueError(f"levels must be a series such as range(2, 6), not {levels!r}")
    lowest = 0 if refine == "time" or isinstance(scenario.domain, Mesh) else 1
    ordered = sorted({whole_number("each of levels", level, lowest, MAX_LEVEL) for level in levels})
    needed = 1 if scenario.data.exact or refine == "time" else 2
    if len(ordered) < needed:
        raise ValueError("levels must hold at least one level, and two where there is no exact solution")
    if refine == "time":
        ordered.append(ordered[-1] + _REFERENCE_HALVINGS)
        runs = [replace(scenario, steps=math.ceil(scenario.T * 2**level)) for level in ordered]
    else:
        finest = replace(scenario, level=ordered[-1], steps=None)
        steps = (scenario.steps or _FINER_IN_TIME * finest.step_count) if refine == "space" else None
        runs = [replace(scenario, level=level, steps=steps) for level in ordered]
    return list(zip(ordered, runs, strict=True))


def measure(
    scenario: Scenario,
    levels: Sequence[int],
    solutions: Sequence[Solution],
    refine: str = "both",
    progress: Progress = silent,
) -> Study:
    """The study that these solutions make; they may be only the first few of a plan."""
    converged = all(solution.converged for solution in solutions)
    reference = None
    rows = [solution.errors for solution in solutions if solution.errors and refine != "time"]
    if not rows:
        *solutions, finest = solutions
        reference, rows = finest.scenario, [difference(coarse, finest, progress) for coarse in solutions]
    return Study(
        scenario=scenario,
        refine=refine,
        levels=tuple(levels[: len(solutions)]),
        h=frozen(np.array([solution.scenario.h for solution in solutions])),
        steps=frozen(np.array([solution.scenario.step_count for solution in solutions])),
        unknowns=frozen(np.array([len(solution.mesh.interior) for solution in solutions])),
        errors={name: frozen(np.array([row[name] for row in rows])) for name in NORMS},
        reference=reference,
        converged=converged,
    )
