"""Compute what a setting shows: first a coarse preview, then the full picture, and then the charts."""

import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from fracviz import solver
from fracviz.dashboard.figures import card_content
from fracviz.dashboard.limits import Limits
from fracviz.dashboard.worker import Task, is_large
from fracviz.runtime.checks import UnusableFormula
from fracviz.runtime.progress import Progress, prefixed
from fracviz.scenario import Scenario
from fracviz.solver import stages
from fracviz.solver.capacity import size
from fracviz.study.truth.refining import value_limit
from fracviz.views.charts.by_name import chart_of, chart_states
from fracviz.views.charts.chart import Chart
from fracviz.views.charts.studies import ChartContext
from fracviz.views.packet import pack
from fracviz.views.scene import scene_of
from fracviz.views.setting import Setting
from fracviz.views.truth import truths

# For each dimension, a solve with up to this many unknowns is fast enough to follow a slider.
_PREVIEW_UNKNOWNS = {1: 300, 2: 1500}
_PREVIEW_DELAY_SECONDS = 0.2
_CHART_DELAY_SECONDS = 0.15  # This delay prevents charts from starting while a slider is still moving.

Cards = tuple[str, ...]


def draw(
    setting: Setting, limits: Limits, task: Task, views: Sequence[Cards] = ((),), charts: Sequence[str] = ()
) -> None:
    """Send the solution and the scenes, followed by the true optimum and the charts.

    `views` holds the cards of each stage, where an empty tuple means the cards of the setting. `charts` names
    the charts that are shown outside any stage.
    """
    value_limit.set(limits.max_values)
    shown = {cards: replace(setting, cards=cards, lead="") if cards else setting for cards in views}
    try:
        _send_scenes(setting, shown, task)
    except UnusableFormula as error:
        task.send(fault=(setting, error))
        return
    if not (views or charts):
        return
    task.job.move_to(task.job.lanes.charts, _CHART_DELAY_SECONDS)
    context, finished = ChartContext(task.progress, limits.allows), {}
    with task.memory_guard(setting.runs):
        for name in charts:
            finished[name] = chart_of(setting, name, context)
            task.send(finished=dict(finished))
        _send_charts(setting, list(shown.values()), context, task)


def _send_scenes(setting: Setting, shown: dict[Cards, Setting], task: Task) -> None:
    unsolved = [run for run in setting.runs if solver.cache.peek(run) is None]
    coarse = [_preview_scenario(run) if run in unsolved and shown else run for run in setting.runs]
    # If the operators are cached, the full picture may come quickly, and a preview would only flicker.
    is_quick = all(solver.cache.peek(stages.operator_key(run)) for run in unsolved) and not is_large(unsolved)
    delay = _PREVIEW_DELAY_SECONDS if is_quick else 0.0
    preview_at = time.monotonic() + delay if coarse != setting.runs else None

    def send(runs: list[Scenario], notice: str, progress: Progress) -> None:
        solutions = [solver.solve(run, prefixed(progress, f"level {run.level}")) for run in runs]
        scenes = {cards: pack(scene_of(own, solutions, progress, notice)) for cards, own in shown.items()}
        task.send(scenes=scenes, **({} if notice else {"solved": setting, "solution": solutions[-1]}))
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
    with task.memory_guard(unsolved):
        send(setting.runs, "", previewing)


def _send_charts(setting: Setting, shown: Sequence[Setting], context: ChartContext, task: Task) -> None:
    """Send the charts. Each packet holds all charts so far, because it may replace an unsent packet."""
    names = list(dict.fromkeys(name for own in shown for name in own.view.named("chart")))
    charts: dict[str, Any] = {}

    def send(name: str, chart: Chart) -> None:
        charts[name] = card_content(chart)
        figures = [each["figure"] for each in charts.values() if "figure" in each]
        task.send(packed_charts=pack(charts), figures=figures, outdated=len(charts) < len(names))
        if len(charts) == len(names):
            task.job.lower_priority()

    # On a busy server the true optimum takes long. So first compare each level with the next finer one.
    lanes = task.job.lanes
    if any(lane.has_queue for lane in (lanes.charts, lanes.finer, lanes.truths)) and "convergence" in names:
        for chart in chart_states(setting, "convergence", replace(context, against="successive")):
            send("convergence", chart)
    states = ((name, chart) for name in names for chart in chart_states(setting, name, context))
    # Send the first chart before the true optimum. That chart either computes the optimum anyway, or does not
    # need to wait for it.
    for state in islice(states, 1):
        send(*state)
    if any(own.view.shows_truth for own in shown) and (found := truths(setting.runs, task.progress)):
        task.send(packed_truth=pack(found))
    for state in states:
        send(*state)


def _preview_scenario(scenario: Scenario) -> Scenario:
    """Return a version of the scenario that is fast enough to follow a slider.

    This is the scenario itself if it is small. Otherwise it has a coarser mesh and the fastest method.
    """
    level = scenario.level
    while level > 1 and size(replace(scenario, level=level)).unknowns > _PREVIEW_UNKNOWNS[scenario.dim]:
        level -= 1
    return (
        scenario
        if level == scenario.level
        else replace(scenario, level=level, optimiser="newton", operator="auto")
    )
