"""Run convergence studies: solve a scenario on a series of levels, and measure how fast the errors fall."""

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
from fracviz.runtime.progress_bar import reporting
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

# If only the mesh is refined, all levels take this many times the finest level's usual number of steps.
_FINER_IN_TIME = 4
# If only the time step is refined, the reference halves the shortest step this many times.
_REFERENCE_HALVINGS = {"truth": 1, "finest": 3}


def convergence(
    scenario: Scenario | None = None,
    levels: Iterable[int] = range(1, 6),
    refine: str = "both",
    executor: Executor | None = None,
    progress: Progress | bool = False,
    against: str = "finest",
) -> Study:
    """Solve a scenario on a series of levels, and measure the errors and their rates of convergence.

    The errors are measured against the exact solution if the problem has one. For two neighbouring levels
    with errors e₁, e₂ and mesh sizes h₁, h₂, the rate is the slope log(e₁ / e₂) / log(h₁ / h₂). The paper's
    theorem predicts the rate γ = min{1, s + ½} for the control's error.

    Parameters
    ----------
    scenario : Scenario, optional
        The problem to study. The default is `Scenario()`.
    levels : iterable of int, default range(1, 6)
        The levels to solve on, each at most 12.
    refine : str, default "both"
        What changes from one level to the next. "both" refines the mesh and takes K = ⌈T / h^γ⌉ time steps,
        and "parabolic" takes K = ⌈T / h²⌉. "space" refines the mesh and takes the same K on all levels and
        in the reference. "time" keeps the scenario's mesh, takes K = ⌈T · 2^level⌉, and compares the runs
        with a run that has more time steps. Only "space" uses `scenario.steps`.
    executor : concurrent.futures.Executor, optional
        The executor that runs the solves. By default they run one after another in the calling thread.
    progress : bool or callable, default False
        Pass True to see a progress bar, or a function as in `solve`.
    against : str, default "finest"
        The reference for a problem with no exact solution. "finest" uses the finest level, which makes the
        last slopes too steep. "truth" avoids this bias. It uses the true optimum, which a spectral method
        computes on the disc and the interval. Where that fails, each level is compared with the next.

    Returns
    -------
    Study
        The errors and the rates. Print it, or call `to_dataframe`, to get a table.

    Raises
    ------
    ValueError
        If an argument is not allowed, if there are too few levels, or if a run does not fit in memory.

    Examples
    --------
    >>> study = convergence(Scenario("II", s=0.5), levels=[3, 4], against="truth")
    >>> study.rates["control"].round(2).tolist(), study.expected_rate
    ([0.93], 1.0)
    """
    scenario = check_scenario(Scenario() if scenario is None else scenario)
    refine, against = choice("refine", refine, REFINEMENTS), choice("against", against, AGAINST)
    runs = plan(scenario, levels, refine, against)
    # The last slope compares the last two runs, so those are the ones that must resolve the data.
    with cautions.about(*(run for _, run in runs[-2:])), reporting(progress) as report:
        solutions = solve_all({f"level {level}": run for level, run in runs}, executor, report)
        # Measuring the errors needs the operators, so it also runs on the executor.
        arguments = scenario, [level for level, _ in runs], solutions, refine
        ((_, study),) = each(partial(measure, against=against), [("errors", arguments)], executor, report)
    return study


def fewest_levels(scenario: Scenario, refine: str, against: str) -> int:
    """Return how many levels a study needs: two if they can only be compared with each other, else one."""
    return 1 if scenario.data.exact or refine == "time" or (scenario.on_ball and against == "truth") else 2


def plan(
    scenario: Scenario, levels: Iterable[int], refine: str = "both", against: str = "finest"
) -> list[tuple[int, Scenario]]:
    """Return the level and the scenario of each run of a study, with the coarsest first."""
    if not isinstance(levels, Iterable):
        raise ValueError(f"levels must be a series such as range(2, 6), not {levels!r}")
    lowest = 0 if refine == "time" or isinstance(scenario.domain, Mesh) else 1
    ordered = sorted({whole_number("each of levels", level, lowest, MAX_LEVEL) for level in levels})
    if len(ordered) < fewest_levels(scenario, refine, against):
        raise ValueError("levels must contain at least one level, and two where there is no exact solution")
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
    """Measure the errors of these solutions and return a study. They may be only the first runs of a plan.

    Only the norms in `norms` decide how far the true optimum is refined and which slopes are explained.
    `against` may also be "successive", which compares each level with the next and skips the true optimum.
    """
    exact, checked = scenario.data.exact is not None, None
    if refine != "time" and scenario.on_ball and (exact or against == "truth"):
        checked = refined(solutions, norms, refine == "space", progress)

    rows: list[Mapping[str, float]]
    if truth := checked and checked.trusted:
        kind = "exact" if exact and refine != "space" else "truth"
        splitters = [partial(distance.split, solution, truth, progress) for solution in solutions]
        if kind == "exact":
            rows = [solution.errors or {} for solution in solutions]
        else:
            rows = [splitter().errors for splitter in splitters]
    elif len(solutions) < 2:
        raise ValueError(
            "the true optimum cannot be computed accurately for these data, so give at least two levels"
        )
    else:
        kind = "finest" if against == "finest" and not checked else "successive"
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
        doubts=None if kind == "exact" else _doubts(checked),
    )
    wanted = splitters if split_all else splitters[-2:] if unexplained(study, norms) else []
    return replace(study, splits=tuple(splitter() for splitter in wanted))


def _doubts(checked: CheckedTruth | None) -> Mapping[str, float] | None:
    return None if checked is None else checked.doubts or dict.fromkeys(NORMS, math.inf)
