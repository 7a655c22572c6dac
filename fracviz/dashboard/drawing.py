"""The work behind one setting of the page: a quick picture, the real one, then the chart."""

import time
from dataclasses import replace

from fracviz import solver, stages
from fracviz.capacity import size
from fracviz.dashboard.worker import Task
from fracviz.scenario import Scenario
from fracviz.views.charts.live import growing_chart
from fracviz.views.packet import pack
from fracviz.views.scene import scene

_INSTANT_UNKNOWNS = 1100  # Up to here a whole solve keeps up with a slider.
_PATIENCE_SECONDS = 0.2
_CHART_DELAY_SECONDS = 0.2  # While a slider is still moving, no chart is begun.


def draw(scenario: Scenario, task: Task) -> None:
    """Send the scene, and then the chart as it grows."""
    coarse = _preview_of(scenario)
    # With the operator at hand the real picture may be quick, and a preview would only flicker.
    patience = _PATIENCE_SECONDS if solver.cache.peek(stages.operator_key(scenario)) else 0.0
    preview_at = time.monotonic() + patience

    def progress(label: str, share: float) -> None:
        nonlocal coarse
        if coarse is not None and time.monotonic() >= preview_at:
            notice = f"Preview at level {coarse.level}, while level {scenario.level} is computed"
            preview, coarse = solver.solve(coarse, task.progress), None
            task.send(scene=pack(scene(preview, notice)))
            task.shown.set()
            task.job.step_back(0.05)
        task.progress(f"level {scenario.level}: {label}", share)

    task.send(scene=pack(scene(solver.solve(scenario, progress))), drawn=scenario)
    task.shown.set()
    task.job.step_back(_CHART_DELAY_SECONDS)
    for chart in growing_chart(scenario, task.progress):
        task.send(chart=chart)


def _preview_of(scenario: Scenario) -> Scenario | None:
    """The finest coarser run that is instant, if this one is not."""
    for level in range(scenario.level, 0, -1):
        coarse = replace(scenario, level=level)
        if size(coarse).unknowns <= _INSTANT_UNKNOWNS:
            return coarse if level < scenario.level else None
    return None
