"""Convergence studies: solve a scenario on a series of levels and measure the slopes."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fracviz.capacity import check_fits
from fracviz.difference import difference
from fracviz.runtime.arrays import Floats, Indices, frozen
from fracviz.runtime.checks import choice
from fracviz.runtime.progress import Progress, prefixed, silent
from fracviz.scenario import Scenario
from fracviz.solution import Solution
from fracviz.solver import solve

NORMS = ("control", "state", "adjoint", "state_hs")
REFINEMENTS = ("both", "space", "time")

_FINER_IN_TIME = 4  # How much finer than the finest run a step must be to count as exact in time.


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


def convergence(
    scenario: Scenario | None = None,
    levels: Iterable[int] = range(1, 6),
    refine: str = "both",
    progress: Progress = silent,
) -> Study:
    """Measure errors against the exact solution or, without one, against the finest level.

    `refine` is "both" (K = ⌈T · 2^(level·γ)⌉, whatever `scenario.steps` says), "space" (one K for
    all levels) or "time" (the scenario's mesh with K = ⌈T · 2^level⌉, against a far smaller step).

    >>> convergence(Scenario(s=0.75), levels=range(2, 5)).rates["control"].round(2)
    array([0.94, 0.97])
    """
    scenario, refine = scenario or Scenario(), choice("refine", refine, REFINEMENTS)
    runs = plan(scenario, levels, refine)
    solutions = [solve(run, prefixed(progress, f"level {level}")) for level, run in runs]
    return measure(scenario, [level for level, _ in runs], solutions, refine, progress)


def plan(scenario: Scenario, levels: Iterable[int], refine: str = "both") -> list[tuple[int, Scenario]]:
    """The levels and runs of a study, coarsest first. Refuses at once if one would not fit."""
    if not isinstance(levels, Iterable):
        raise ValueError(f"levels must be a series such as range(2, 6), not {levels!r}")
    ordered = sorted({replace(scenario, level=level).level for level in levels})
    needed = 1 if scenario.data.exact or refine == "time" else 2
    if len(ordered) < needed:
        raise ValueError("levels must hold at least one level, and two where there is no exact solution")
    if refine == "time":
        ordered.append(ordered[-1] + int(math.log2(_FINER_IN_TIME)) + 1)
        runs = [replace(scenario, steps=math.ceil(scenario.T * 2**level)) for level in ordered]
    else:
        finest = replace(scenario, level=ordered[-1], steps=None)
        steps = (scenario.steps or _FINER_IN_TIME * finest.step_count) if refine == "space" else None
        runs = [replace(scenario, level=level, steps=steps) for level in ordered]
    check_fits(runs[-1])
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
