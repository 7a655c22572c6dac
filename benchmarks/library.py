"""Time functions as data, repeated simulations and the labs: `python -m benchmarks.library`."""

import statistics
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import nbclient
import nbformat
import numpy as np

from benchmarks.common import Table, seconds
from fracviz import Scenario, simulate, solve
from fracviz.runtime.threads import blas
from fracviz.solver import cache, reduced_problem, stages

RUN = Scenario("custom", s=0.5, level=4, steps=16)
TARGETS: dict[str, Callable[..., Any]] = {
    "x cos(pi t) + y sin(pi t)": lambda x, y, t: x * np.cos(np.pi * t) + y * np.sin(np.pi * t),
    "exp(-8 ((x - t)^2 + y^2))": lambda x, y, t: np.exp(-8 * ((x - t) ** 2 + y**2)),
    "(r < 0.5) (t < 0.3)": lambda x, y, t: (np.hypot(x, y) < 0.5) * (t < 0.3),
    "1 - r^2": lambda x, y, t: 1 - x**2 - y**2,
}


def ratio(ours: Callable[[], float], baseline: Callable[[], float], rounds: int) -> tuple[float, float]:
    """Alternate between two timings. Return the median of the first, and the median of their ratios."""
    pairs = [(ours(), baseline()) for _ in range(rounds)]
    return statistics.median(a for a, _ in pairs), statistics.median(a / b for a, b in pairs)


def new_target(target: object) -> float:
    """Time making and solving a scenario with a new target, when only the mesh and the modes are cached."""
    cache.clear()
    stages.operator(RUN)
    return seconds(lambda: solve(replace(RUN, target=target)))


def repeated(work: Callable[[], object]) -> float:
    """Return the mean time of 50 calls."""
    return seconds(lambda: [work() is None for _ in range(50)]) / 50


def add_simulations(table: Table) -> None:
    """Compare `simulate` with one application of S*S, which is the sweep of the solver's own iterations."""
    run = replace(RUN, problem="rotating")
    with_function = replace(RUN, target=next(iter(TARGETS.values())))
    control, heat = solve(run).control, reduced_problem(run)[0].heat
    columns = np.ascontiguousarray(control.T)

    def sweep() -> float:
        with blas.serial():
            return repeated(lambda: heat.pull_back(heat.state(columns)))

    def with_fields() -> object:
        result = simulate(run, control)
        return result.state, result.adjoint

    for name, work in {
        "a repeated simulate": lambda: simulate(run, control).gradient,
        "  with a function as target": lambda: simulate(with_function, control).gradient,
        "  reading state and adjoint too": with_fields,
    }.items():
        time, factor = ratio(partial(repeated, work), sweep, 41)
        table.add(name, f"{1000 * time:.2f} ms, {factor:.2f}× a sweep", "1.5×", factor <= 1.5)


def main() -> None:
    """Run the benchmark and print the results."""
    table = Table()
    for formula, function in TARGETS.items():
        time, factor = ratio(partial(new_target, function), partial(new_target, formula), 21)
        table.add(
            f"function for {formula}",
            f"{1000 * time:.0f} ms, {factor:.2f}× the formula",
            "1.5×",
            factor <= 1.5,
        )
    add_simulations(table)
    for path in sorted((Path(__file__).parents[1] / "docs" / "labs").glob("*.ipynb")):
        time = seconds(nbclient.NotebookClient(nbformat.read(path, as_version=4)).execute)
        table.add(f"lab {path.stem}", f"{time:.1f} s", "60 s", time < 60)
    table.show()


if __name__ == "__main__":
    main()
