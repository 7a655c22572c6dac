"""The work behind one setting of the page: a quick picture, the real one, then the charts."""

import time
from dataclasses import replace
from itertools import islice

from fracviz import solver
from fracviz.dashboard.limits import Limits
from fracviz.dashboard.worker import Task, is_large
from fracviz.runtime.progress import Progress, prefixed
from fracviz.scenario import Scenario
from fracviz.solver import stages
from fracviz.solver.capacity import size
from fracviz.study.truth.refining import value_limit
from fracviz.views.charts.catalogue import growing_chart
from fracviz.views.charts.chart import Chart
from fracviz.views.charts.plotting import content
from fracviz.views.charts.studies import Effort
from fracviz.views.packet import pack
from fracviz.views.scene import scene
from fracviz.views.setting import Setting
from fracviz.views.truth import truths

_INSTANT_UNKNOWNS = {1: 300, 2: 1500}  # By dimension: up to here a whole solve keeps up with a slider.
_PATIENCE_SECONDS = 0.2
_CHART_DELAY_SECONDS = 0.15  # While a slider is still moving, no chart is begun.


def draw(setting: Setting, limits: Limits, task: Task) -> None:
    """Send the scene, and then the true optimum and the charts as they grow."""
    value_limit.set(limits.max_values)
    unsolved = [run for run in setting.runs if solver.cache.peek(run) is None]
    coarse = [_instant(run) if run in unsolved else run for run in setting.runs]
    # With the operators at hand the real picture may be quick, and a preview would only flicker.
    patient = all(solver.cache.peek(stages.operator_key(run)) for run in unsolved) and not is_large(unsolved)
    preview_at = time.monotonic() + _PATIENCE_SECONDS * patient if coarse != setting.runs else None

    def send(runs: list[Scenario], notice: str, progress: Progress) -> None:
        solutions = [solver.solve(run, prefixed(progress, f"level {run.level}")) for run in runs]
        drawn = {} if notice else {"drawn": setting}
        task.send(
            scene=pack(
                scene(solutions, notice=notice, progress=progress, view=setting.view, plays=setting.plays)
            ),
            **drawn,
        )
        task.shown.set()

    def previewing(label: str, share: float) -> None:
        nonlocal preview_at
        if preview_at is not None and time.monotonic() >= preview_at:
            preview_at = None
            low, high = next((a.level, b.level) for a, b in zip(coarse, setting.runs, strict=True) if a != b)
            send(coarse, f"Preview at level {low}, while level {high} is computed", task.progress)
            task.job.move_to(task.job.lanes.slow, pause=0.05)
        task.progress(label, share)

    previewing("starting", 0.0)
    with task.room_for(unsolved):
        send(setting.runs, "", previewing)
    task.job.move_to(task.job.lanes.charts, _CHART_DELAY_SECONDS)
    with task.room_for(setting.runs):
        _send_charts(setting, Effort(task.progress, limits.allows), task)


def _send_charts(setting: Setting, effort: Effort, task: Task) -> None:
    """Each packet holds every chart so far, by name, since only the newest need arrive."""
    names, charts = setting.view.named("chart"), {}

    def send(name: str, chart: Chart) -> None:
        charts[name] = content(chart)
        task.send(chart=pack(charts), outdated=len(charts) < len(names))
        if len(charts) == len(names):
            task.job.give_way()

    # A full room waits long for the true optimum.
    lanes = task.job.lanes
    if any(lane.has_queue for lane in (lanes.charts, lanes.finer, lanes.truths)) and "convergence" in names:
        for chart in growing_chart("convergence", setting.runs, replace(effort, against="successive")):
            send("convergence", chart)
    states = ((name, chart) for name in names for chart in growing_chart(name, setting.runs, effort))
    # The truth follows the first state, which either needs it too or need not wait for it.
    for state in islice(states, 1):
        send(*state)
    if setting.view.shows_truth and (found := truths(setting.runs, task.progress)):
        task.send(truth=pack(found))
    for state in states:
        send(*state)


def _instant(scenario: Scenario) -> Scenario:
    """The run itself if it is instant, else the finest coarser one that is, by the fastest method."""
    level = scenario.level
    while level > 1 and size(replace(scenario, level=level)).unknowns > _INSTANT_UNKNOWNS[scenario.dim]:
        level -= 1
    return (
        scenario
        if level == scenario.level
        else replace(scenario, level=level, optimiser="newton", operator="auto")
    )
