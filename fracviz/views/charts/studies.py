"""Charts of convergence studies, growing level by level as the runs are solved."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from fracviz.mesh.mesh import Mesh
from fracviz.runtime.progress import Progress, prefixed, silent
from fracviz.scenario import MAX_LEVEL, Scenario
from fracviz.solver import solve
from fracviz.solver.capacity import size
from fracviz.solver.solution import Solution
from fracviz.study import NORMS, Study, measure, plan
from fracviz.views.charts.chart import Chart
from fracviz.views.charts.convergence import comparison_chart, convergence_chart, grading_chart
from fracviz.views.wording import labels

_USUAL_UNKNOWNS = {1: 1100, 2: 4000}  # By dimension: a study of this size takes about a second.
_TIME_LEVELS = range(1, 6)
_NOTICEABLE_SECONDS = 0.1


Allowance = Callable[[Scenario], bool]


def anything(scenario: Scenario) -> bool:
    """Allow every run."""
    return True


@dataclass(frozen=True)
class Effort:
    """How a chart reports its progress, and which further runs it may ask for."""

    progress: Progress = silent
    allows: Allowance = anything


def study_levels(scenario: Scenario, refine: str = "both") -> list[int]:
    """From the coarsest level to the scenario's own, and on while that is quick."""
    if refine == "time":
        return list(_TIME_LEVELS)
    first = 0 if isinstance(scenario.domain, Mesh) and len(scenario.domain.interior) else 1
    return [
        level
        for level in range(first, MAX_LEVEL + 1)
        if level <= scenario.level
        or size(replace(scenario, level=level)).unknowns <= _USUAL_UNKNOWNS[scenario.dim]
    ]


def growing(scenario: Scenario, effort: Effort, refine: str = "both") -> Iterator[Study]:
    """The study so far, before each level that will take noticeable time, and at the end."""
    levels = study_levels(scenario, refine)
    least = 1 if scenario.data.exact or refine == "time" else 2
    while len(levels) >= least and not effort.allows(plan(scenario, levels, refine)[-1][1]):
        levels.pop()
    if len(levels) < least:
        raise ValueError("There is no exact solution, and no second level within reach to compare with.")
    solutions: list[Solution] = []
    shown = time.monotonic()
    for level, run in plan(scenario, levels, refine):
        slow = (
            size(run).unknowns > _USUAL_UNKNOWNS[run.dim] / 3
            or time.monotonic() - shown > _NOTICEABLE_SECONDS
        )
        if slow and len(solutions) > 1 and refine != "time":
            yield measure(scenario, levels, solutions, refine, effort.progress)
            shown = time.monotonic()
        solutions.append(solve(run, prefixed(effort.progress, f"Study, level {level}")))
    yield measure(scenario, levels, solutions, refine, effort.progress)


def finished(scenario: Scenario, effort: Effort) -> Study:
    """The whole study."""
    *_, study = growing(scenario, effort)
    return study


def convergence(runs: Sequence[Scenario], effort: Effort) -> Iterator[Chart]:
    """Control and state; in a comparison, of both runs."""
    pinned = [finished(run, effort) for run in runs[:-1]]
    for study in growing(runs[-1], effort):
        yield comparison_chart([*pinned, study], labels(list(runs))) if pinned else convergence_chart(study)


def all_norms(runs: Sequence[Scenario], effort: Effort, refine: str) -> Iterator[Chart]:
    """Every norm of the current run."""
    for study in growing(runs[-1], effort, refine):
        yield convergence_chart(study, NORMS)


def grading(runs: Sequence[Scenario], effort: Effort) -> Iterator[Chart]:
    """The current run's grading, or κ = 2 if it has none, against uniform meshes."""
    scenario = runs[-1]
    if not scenario.on_ball:
        raise ValueError("Only the disc and the interval can be graded.")
    uniform = finished(replace(scenario, grading=1), effort)
    graded = scenario if scenario.grading > 1 else replace(scenario, grading=2, level=1)
    for study in growing(graded, effort):
        yield grading_chart(uniform, study)
