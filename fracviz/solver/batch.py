"""Many solves, here or on any `concurrent.futures` executor."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, wait
from dataclasses import replace
from typing import Any, TypeVar

from fracviz.runtime.notices import collected, warn
from fracviz.runtime.progress import Progress, prefixed, silent
from fracviz.scenario import Scenario
from fracviz.solver.capacity import check_fits
from fracviz.solver.solution import Solution
from fracviz.solver.solving import solve

_Result = TypeVar("_Result")


def sweep(
    scenario: Scenario, executor: Executor | None = None, progress: Progress = silent, **values: Iterable[Any]
) -> list[Solution]:
    """Solve `scenario` for every combination of the given values; the last keyword varies fastest.

    >>> [solution.scenario.mu for solution in sweep(Scenario(level=1), mu=[0.1, 1])]
    [0.1, 1.0]
    """
    combinations = itertools.product(*values.values())
    runs = [replace(scenario, **dict(zip(values, chosen, strict=True))) for chosen in combinations]
    return solve_all({f"run {i + 1} of {len(runs)}": run for i, run in enumerate(runs)}, executor, progress)


def solve_all(runs: dict[str, Scenario], executor: Executor | None, progress: Progress) -> list[Solution]:
    """The solutions of labelled runs, in order. Nothing starts unless every run fits in memory."""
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
    """The index and result of each labelled call, as it finishes.

    Without an executor the calls run here, in order, and are passed `progress`. With one, their
    warnings are repeated here.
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
    with collected() as warnings:
        return function(*arguments), warnings
