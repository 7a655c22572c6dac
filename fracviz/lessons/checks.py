"""Check that every step of a lesson can be shown, before the lesson is opened."""

from collections.abc import Callable

from fracviz.lessons.lesson import Lesson
from fracviz.runtime.checks import UnusableFormula
from fracviz.runtime.progress import Progress, prefixed, silent
from fracviz.scenario import MAY_BE_FORMULAS, Scenario
from fracviz.solver import stages
from fracviz.solver.simulation import cell_values


def check_steps(
    lesson: Lesson, name: str, check_size: Callable[[Scenario], object], progress: Progress = silent
) -> None:
    """Raise a `ValueError` that names the first step that is too large or has an unusable formula."""
    for number, step in enumerate(lesson.steps, 1):
        try:
            for run in step.setting.runs:
                check_size(run)
                _integrate_formulas(run, step.setting.attempt.formula, prefixed(progress, f"Step {number}"))
        except ValueError as error:
            what = "formula" if isinstance(error, UnusableFormula) else "scenario"
            reason = f"{str(error).rstrip('.')}. Change the {what} of that step"
            raise ValueError(f"cannot open {name} as a lesson: in step {number}, {reason}") from None


def _integrate_formulas(run: Scenario, attempt: str, progress: Progress) -> None:
    """Integrate the formulas as a solve would. This finds infinite values and bounds that cross."""
    if attempt:
        cell_values(run, attempt, "z", progress)
    if any(isinstance(getattr(run, name), str) for name in MAY_BE_FORMULAS):
        stages.bounds(run, progress)
        stages.initial_loads(run, run.data.initial)
        stages.target(run, run.data.target, progress)
        for source in run.data.sources:
            stages.loads(run, source, progress)
