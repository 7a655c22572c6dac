"""Convergence studies: solve a scenario on a series of levels and measure the slopes."""

import math
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import frozen
from fracviz.runtime.checks import choice, whole_number
from fracviz.runtime.progress import Progress, silent
from fracviz.scenario import MAX_LEVEL, Scenario, check_scenario
from fracviz.solver import cautions
from fracviz.solver.batch import each, solve_all
from fracviz.solver.solution import Solution
from fracviz.study import difference
from fracviz.study.diagnosis import unexplained
from fracviz.study.result import NORMS, Study
from fracviz.study.truth import distance
from fracviz.study.truth.refining import CheckedTruth, refined

REFINEMENTS = ("both", "space", "time", "parabolic")
AGAINST = ("truth", "finest")

_FINER_IN_TIME = 4  # Space alone: the common step is this much finer than the finest level's own.
_REFERENCE_HALVINGS = {"truth": 1, "finest": 3}  # Time alone: the last run halves the finest step so often.


def convergence(
    scenario: Scenario | None = None,
    levels: Iterable[int] = range(1, 6),
    refine: str = "both",
    executor: Executor | None = None,
    progress: Progress = silent,
    against: str = "finest",
) -> Study:
    """Measure errors against the exact solution where there is one, and else as `against` says.

    "truth" is the true optimum on the disc and the interval, and each level's next elsewhere. "finest" is
    the finest level, which makes the last slope too steep.

    `refine` is "both" (K = ⌈T · 2^(level·γ)⌉, whatever `scenario.steps` says), "parabolic" (τ = h²),
    "space" (one K for all levels and the reference) or "time" (the scenario's mesh, K = ⌈T · 2^level⌉).
    The runs are spread over `executor` if one is given.

    >>> convergence(Scenario("II", s=0.5), levels=[3, 4], against="truth").rates["control"].round(2)
    array([0.93])
    """
    scenario = check_scenario(Scenario() if scenario is None else scenario)
    refine, against = choice("refine", refine, REFINEMENTS), choice("against", against, AGAINST)
    runs = plan(scenario, levels, refine, against)
    # The last slope compares the last two runs, so those are the ones that must resolve the data.
    with cautions.about(*(run for _, run in runs[-2:])):
        solutions = solve_all({f"level {level}": run for level, run in runs}, executor, progress)
        # Measuring needs the operators, so that too is work for the executor.
        arguments = scenario, [level for level, _ in runs], solutions, refine
        ((_, study),) = each(partial(measure, against=against), [("errors", arguments)], executor, progress)
    return study


def fewest_levels(scenario: Scenario, refine: str, against: str) -> int:
    """One, or two if levels can only be compared with each other."""
    return 1 if scenario.data.exact or refine == "time" or (scenario.on_ball and against == "truth") else 2


def plan(
    scenario: Scenario, levels: Iterable[int], refine: str = "both", against: str = "finest"
) -> list[tuple[int, Scenario]]:
    """The levels and runs of a study, coarsest first."""
    if not isinstance(levels, Iterable):
        raise ValueError(f"levels must be a series such as range(2, 6), not {levels!r}")
    lowest = 0 if refine == "time" or isinstance(scenario.domain, Mesh) else 1
    ordered = sorted({whole_number("each of levels", level, lowest, MAX_LEVEL) for level in levels})
    if len(ordered) < fewest_levels(scenario, refine, against):
        raise ValueError("levels must hold at least one level, and two where there is no exact solution")
    if refine == "time":
        ordered.append(ordered[-1] + _REFERENCE_HALVINGS[against])
        return [(level, replace(scenario, steps=math.ceil(scenario.T * 2**level))) for level in ordered]
    runs = [replace(scenario, level=level, steps=None) for level in ordered]
    if refine == "space":
        runs = [replace(run, steps=scenario.steps or _FINER_IN_TIME * runs[-1].step_count) for run in runs]
    elif refine == "parabolic":
        runs = [replace(run, steps=math.ceil(run.T / run.h**2 - 1e-9) or 1) for run in runs]
    return list(zip(ordered, runs, strict=True))


def measure(
    scenario: Scenario,
    levels: Sequence[int],
    solutions: Sequence[Solution],
    refine: str = "both",
    progress: Progress = silent,
    *,
    against: str = "finest",
    norms: Sequence[str] = NORMS,
    split_all: bool = False,
) -> Study:
    """The study that these solutions make; they may be only the first few of a plan.

    The true optimum is refined, and slopes are explained, for `norms` alone. `against` may also be
    "successive", which does not try the true optimum.
    """
    exact, verdict = scenario.data.exact is not None, None
    if refine != "time" and scenario.on_ball and (exact or against == "truth"):
        verdict = refined(solutions, norms, refine == "space", progress)

    rows: list[Mapping[str, float]]
    if truth := verdict and verdict.trusted:
        kind = "exact" if exact and refine != "space" else "truth"
        splitters = [partial(distance.split, solution, truth, progress) for solution in solutions]
        if kind == "exact":
            rows = [solution.errors or {} for solution in solutions]
        else:
            rows = [splitter().errors for splitter in splitters]
    elif len(solutions) < 2:
        raise ValueError("the true optimum is out of reach for these data, so levels must hold at least two")
    else:
        kind = "finest" if against == "finest" and not verdict else "successive"
        pairs = (
            list(pairwise(solutions))
            if kind == "successive"
            else [(a, solutions[-1]) for a in solutions[:-1]]
        )
        rows = [difference.difference(*pair, progress) for pair in pairs]
        splitters = [partial(difference.split, *pair, progress) for pair in pairs]

    measured = solutions[: len(rows)]
    study = Study(
        scenario=scenario,
        refine=refine,
        levels=tuple(levels[: len(rows)]),
        h=frozen(np.array([solution.scenario.h for solution in measured])),
        steps=frozen(np.array([solution.scenario.step_count for solution in measured])),
        unknowns=frozen(np.array([len(solution.mesh.interior) for solution in measured])),
        errors={name: frozen(np.array([row[name] for row in rows])) for name in NORMS},
        reference=None if truth else solutions[-1].scenario,
        converged=all(solution.converged for solution in solutions),
        against=kind,
        doubts=None if kind == "exact" else _doubts(verdict),
    )
    wanted = splitters if split_all else splitters[-2:] if unexplained(study, norms) else []
    return replace(study, splits=tuple(splitter() for splitter in wanted))


def _doubts(verdict: CheckedTruth | None) -> Mapping[str, float] | None:
    return None if verdict is None else verdict.doubts or dict.fromkeys(NORMS, math.inf)
