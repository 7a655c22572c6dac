"""Run convergence studies, and update their charts as the levels are solved."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

from fracviz.mesh.mesh import Mesh
from fracviz.runtime.progress import Progress, prefixed, silent
from fracviz.scenario import MAX_LEVEL, Scenario
from fracviz.solver import solve, stages
from fracviz.solver.capacity import size
from fracviz.solver.solution import Solution
from fracviz.study import NORMS, Study, measure, plan
from fracviz.study.measuring import fewest_levels
from fracviz.views.charts.chart import Chart
from fracviz.views.charts.convergence import (
    comparison_chart,
    convergence_chart,
    graded_state_chart,
    grading_chart,
    split_chart,
)
from fracviz.views.wording import labels

# For each dimension, a study with up to this many unknowns takes about a second.
_USUAL_UNKNOWNS = {1: 1100, 2: 4000}
_FINEST_PARABOLIC = {1: 5, 2: 4}  # With τ = h², these levels have 1,024 and 256 time steps.
_TIME_LEVELS = range(1, 6)
_NOTICEABLE_SECONDS = 0.1
# These charts plot convergence studies. Each has its kinds of refinement, and the norms that it shows.
STUDIES: dict[str, tuple[Sequence[str], Sequence[str]]] = {
    "convergence": (["both"], ("control", "state")),
    "split": (["both"], ("control",)),
    "norms": (["both"], NORMS),
    "space": (["space"], NORMS),
    "time": (["time"], NORMS),
    "grading": (["both"], ("control", "state_hs")),
    "graded-state": (["parabolic", "both"], ("state",)),
}


Allowance = Callable[[Scenario], bool]


def allow_all(scenario: Scenario) -> bool:
    """Allow every run."""
    return True


@dataclass(frozen=True)
class ChartContext:
    """The progress callback of a chart, and the test of which extra runs the chart may solve."""

    progress: Progress = silent
    allows: Allowance = allow_all
    against: str = "truth"  # Use "successive" if the study cannot wait for the true optimum.


def study_levels(scenario: Scenario, refine: str = "both") -> list[int]:
    """Return the levels from the coarsest to the scenario's own, and any finer ones that solve quickly."""
    if refine == "time":
        return list(_TIME_LEVELS)
    finest = max(scenario.level, _FINEST_PARABOLIC[scenario.dim]) if refine == "parabolic" else MAX_LEVEL
    first = 0 if isinstance(scenario.domain, Mesh) and len(scenario.domain.interior) else 1
    return [
        level
        for level in range(first, finest + 1)
        if level <= scenario.level
        or size(replace(scenario, level=level)).unknowns <= _USUAL_UNKNOWNS[scenario.dim]
    ]


def reachable(
    scenario: Scenario, context: ChartContext, refine: str = "both", finest: int = MAX_LEVEL
) -> list[int]:
    """Return the levels of the study that the context allows."""
    levels = [level for level in study_levels(scenario, refine) if level <= finest]
    least = fewest_levels(scenario, refine, "truth")
    while len(levels) >= least and not context.allows(plan(scenario, levels, refine, "truth")[-1][1]):
        levels.pop()
    if len(levels) < least:
        raise ValueError("There is no exact solution, and a second mesh to compare with would be too large.")
    return levels


def partial_studies(
    scenario: Scenario,
    context: ChartContext,
    refine: str = "both",
    norms: Sequence[str] = NORMS,
    split_all: bool = False,
) -> Iterator[Study]:
    """Yield the partial study before each slow level, and the complete study at the end."""
    levels = reachable(scenario, context, refine)
    solutions: list[Solution] = []
    so_far = partial(
        measure,
        scenario,
        levels,
        solutions,
        refine,
        context.progress,
        against=context.against,
        norms=norms,
        split_all=split_all,
    )
    shown = time.monotonic()
    for level, run in plan(scenario, levels, refine, "truth"):
        slow = (
            size(run).unknowns > _USUAL_UNKNOWNS[run.dim] / 3
            or time.monotonic() - shown > _NOTICEABLE_SECONDS
        )
        if slow and stages.cache.peek(run) is None and len(solutions) > 1 and refine != "time":
            yield so_far()
            shown = time.monotonic()
        solutions.append(solve(run, prefixed(context.progress, f"Study, level {level}")))
    yield so_far()


def finished(
    scenario: Scenario,
    context: ChartContext,
    refine: str = "both",
    norms: Sequence[str] = NORMS,
    levels: Sequence[int] | None = None,
    split_all: bool = False,
) -> Study:
    """Solve all levels, and return the complete study."""
    levels = levels or reachable(scenario, context, refine)
    runs = plan(scenario, levels, refine, "truth")
    solutions = [solve(run, prefixed(context.progress, f"Study, level {level}")) for level, run in runs]
    return measure(
        scenario,
        levels,
        solutions,
        refine,
        context.progress,
        against=context.against,
        norms=norms,
        split_all=split_all,
    )


def chart_studies(name: str, scenario: Scenario, context: ChartContext) -> list[Study]:
    """Return the studies that a chart of `STUDIES` plots for one run, with the errors in all norms."""
    refinements, norms = STUDIES[name]
    runs = _uniform_and_graded(scenario) if name in ("grading", "graded-state") else [scenario]
    levels = _parabolic_levels(runs[-1], context) if name == "graded-state" else None
    studies = []
    for refine, run in product(refinements, runs):
        shown = finished(run, context, refine, norms, levels, split_all=name == "split")
        # The other norms may need a more accurate true optimum than the chart has used.
        whole = shown if norms == NORMS else finished(run, context, refine, NORMS, levels)
        others = {
            norm: whole.errors[norm] for norm in NORMS if norm not in norms and whole.against == shown.against
        }
        studies.append(replace(shown, errors={**shown.errors, **others}))
    return studies


def convergence(runs: Sequence[Scenario], context: ChartContext) -> Iterator[Chart]:
    """Yield the chart of the errors of the control and the state, including those of a pinned run."""
    _, norms = STUDIES["convergence"]
    pinned = [finished(run, context, norms=norms) for run in runs[:-1]]
    for study in partial_studies(runs[-1], context, norms=norms):
        yield comparison_chart([*pinned, study], labels(list(runs))) if pinned else convergence_chart(study)


def split(runs: Sequence[Scenario], context: ChartContext) -> Iterator[Chart]:
    """Yield the chart that splits the current run's control error into its parts."""
    return map(split_chart, partial_studies(runs[-1], context, norms=STUDIES["split"][1], split_all=True))


def all_norms(runs: Sequence[Scenario], context: ChartContext, refine: str) -> Iterator[Chart]:
    """Yield the chart of the current run's errors in all norms."""
    for study in partial_studies(runs[-1], context, refine):
        yield convergence_chart(study, NORMS)


def grading(runs: Sequence[Scenario], context: ChartContext) -> Iterator[Chart]:
    """Yield the chart that compares graded and uniform meshes. A run without grading uses κ = 2."""
    uniform, graded = _uniform_and_graded(runs[-1])
    _, norms = STUDIES["grading"]
    plain = finished(uniform, context, norms=norms)
    for study in partial_studies(graded, context, norms=norms):
        yield grading_chart(plain, study)


def graded_state(runs: Sequence[Scenario], context: ChartContext) -> Iterator[Chart]:
    """Yield the chart of how grading reduces the state's L² error. The gain shows only with τ = h²."""
    both = _uniform_and_graded(runs[-1])
    levels, (refinements, norms) = _parabolic_levels(both[1], context), STUDIES["graded-state"]
    for count in range(min(3, len(levels)), len(levels) + 1):
        yield graded_state_chart(
            [
                finished(run, context, refine, norms, levels[:count])
                for refine, run in product(refinements, both)
            ]
        )


def _parabolic_levels(graded: Scenario, context: ChartContext) -> list[int]:
    return reachable(replace(graded, level=1), context, "parabolic", _FINEST_PARABOLIC[graded.dim])


def _uniform_and_graded(scenario: Scenario) -> tuple[Scenario, Scenario]:
    if not scenario.on_ball:
        raise ValueError("Only the disc and the interval can be graded.")
    return replace(scenario, grading=1), scenario if scenario.grading > 1 else replace(
        scenario, grading=2, level=1
    )
