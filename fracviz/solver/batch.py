"""Solve many scenarios, in the calling thread or on any `concurrent.futures` executor."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, wait
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from fracviz.problems.strokes import Stroke
from fracviz.runtime.checks import is_number
from fracviz.runtime.display import notebook
from fracviz.runtime.notices import collected, warn
from fracviz.runtime.progress import Progress, prefixed
from fracviz.runtime.progress_bar import reporting
from fracviz.scenario import MAY_BE_FORMULAS, Scenario, check_scenario
from fracviz.solver import cautions
from fracviz.solver.capacity import check_fits
from fracviz.solver.solution import Solution
from fracviz.solver.solving import solve

_Result = TypeVar("_Result")


class Sweep(list[Solution]):
    """The list of solutions that `sweep` returns. A notebook displays it as a table.

    Parameters
    ----------
    solutions : iterable of Solution
        The solutions.
    varied : sequence of str
        The fields of `Scenario` that the table lists.

    Examples
    --------
    >>> solutions = sweep(Scenario("rotating", level=2), mu=[1, 0.1])
    >>> len(solutions), solutions[1].scenario.mu
    (2, 0.1)
    """

    def __init__(self, solutions: Iterable[Solution] = (), varied: Sequence[str] = ()) -> None:
        super().__init__(solutions)
        self.varied = tuple(varied)

    def to_dataframe(self) -> Any:
        """Return a table with one row for each solution.

        Returns
        -------
        pandas.DataFrame
            The first columns hold the keywords of the sweep. Then follow "cost", "tracking_cost",
            "control_cost", "active_share", "iterations" and "converged". If there is an exact solution, the
            columns "control_error", "state_error", "adjoint_error" and "state_hs_error" hold the errors.

        Examples
        --------
        >>> sweep(Scenario("rotating", level=2), mu=[1, 0.1]).to_dataframe()[["mu", "cost"]].round(3)
            mu   cost
        0  1.0  0.362
        1  0.1  0.343
        """
        return notebook().sweep_table(self)

    def _repr_html_(self) -> str:
        return str(self.to_dataframe().to_html())


def sweep(
    scenario: Scenario, executor: Executor | None = None, progress: Progress | bool = False, **values: Any
) -> Sweep:
    """Solve a scenario for every combination of the given values.

    Parameters
    ----------
    scenario : Scenario
        The scenario that supplies all other settings.
    executor : concurrent.futures.Executor, optional
        The executor that runs the solves. By default they run one after another in the calling thread.
    progress : bool or callable, default False
        Pass True to see a progress bar, or a function as in `solve`.
    **values
        Fields of `Scenario`, each with a list of values. A single value, such as `problem="II"`, is used
        for every run. Put an array of data into a list, as in `target=[array]`.

    Returns
    -------
    Sweep
        A list with one solution for each combination. The last keyword varies fastest. The method
        `to_dataframe` returns a table of the results.

    Raises
    ------
    ValueError
        If any run has a bad value or does not fit in memory. This is checked before the first solve.

    Examples
    --------
    When the control is cheaper, the optimal cost is lower.

    >>> solutions = sweep(Scenario("rotating", level=2), mu=[1, 0.1, 0.01])
    >>> [round(solution.cost, 3) for solution in solutions]
    [0.362, 0.343, 0.32]
    """
    scenario = check_scenario(scenario)
    combinations = itertools.product(*(_as_list(name, given) for name, given in values.items()))
    runs = [replace(scenario, **dict(zip(values, chosen, strict=True))) for chosen in combinations]
    for name in values.keys() & set(MAY_BE_FORMULAS):
        cautions.about_swept_data(name, values[name], runs)
    with cautions.about(*runs), reporting(progress) as report:
        labelled = {f"run {i + 1} of {len(runs)}": run for i, run in enumerate(runs)}
        return Sweep(solve_all(labelled, executor, report), list(values))


def _as_list(name: str, given: Any) -> list[Any]:
    """Return the values of one keyword as a list. A string, number, mesh or single mode is one value."""
    if isinstance(given, str) or not np.iterable(given):
        return [given]
    values = list(given)
    has_parts = name in ("u_mode", "v_mode", "strokes")
    if has_parts and any(is_number(value) or isinstance(value, Stroke) for value in values):
        return [values]
    return values


def solve_all(runs: dict[str, Scenario], executor: Executor | None, progress: Progress) -> list[Solution]:
    """Solve the labelled runs and return their solutions in order, after checking that all fit in memory."""
    for run in runs.values():
        check_fits(run)
    done = dict(each(solve, [(label, (run,)) for label, run in runs.items()], executor, progress))
    return [done[index] for index in range(len(runs))]


def each(
    function: Callable[..., _Result],
    calls: Sequence[tuple[str, tuple[Any, ...]]],
    executor: Executor | None,
    progress: Progress,
) -> Iterator[tuple[int, _Result]]:
    """Yield the index and the result of each labelled call when it finishes.

    Without an executor, the calls run in order in this thread and receive `progress`. With an executor, their
    warnings are raised again in this thread.
    """
    if executor is None:
        for index, (label, arguments) in enumerate(calls):
            yield index, function(*arguments, progress=prefixed(progress, label))
        return
    waiting = {
        executor.submit(_with_warnings, function, *arguments): index
        for index, (_, arguments) in enumerate(calls)
    }
    try:
        while waiting:
            progress(f"waiting for {len(waiting)} of {len(calls)} tasks", 1 - len(waiting) / len(calls))
            for future in wait(waiting, timeout=0.2, return_when=FIRST_COMPLETED).done:
                result, warnings = future.result()
                for warning in warnings:
                    warn(warning)
                yield waiting.pop(future), result
    finally:
        for future in waiting:
            future.cancel()


def _with_warnings(function: Callable[..., _Result], *arguments: Any) -> tuple[_Result, list[Warning]]:
    with collected() as warnings, cautions.silenced():
        return function(*arguments), warnings
