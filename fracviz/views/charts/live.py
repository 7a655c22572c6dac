"""A scenario's chart, growing as its runs are solved."""

import time
from collections.abc import Iterator
from typing import Any

from fracviz.runtime.progress import Progress, prefixed
from fracviz.scenario import Scenario
from fracviz.solver import solve
from fracviz.study import measure, plan
from fracviz.views.charts.chart import holoviews_lock
from fracviz.views.charts.convergence import convergence_chart

_USUAL_FINEST = 5


def growing_chart(scenario: Scenario, progress: Progress) -> Iterator[dict[str, Any]]:
    """The chart after each level that took noticeable time, and after the last."""
    runs = plan(scenario, range(1, max(_USUAL_FINEST, scenario.level) + 1))
    solutions = []
    for level, run in runs:
        solutions.append(solve(run, prefixed(progress, f"Convergence, level {level}")))
        if level >= 4:
            study = measure(scenario, [level for level, _ in runs], solutions, progress=progress)
            with holoviews_lock:
                content = convergence_chart(study).content()
            yield content


def finished_chart(scenario: Scenario, progress: Progress) -> dict[str, Any]:
    """The last of `growing_chart`."""
    *_, last = growing_chart(scenario, progress)
    return last
