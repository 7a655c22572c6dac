"""Build a live figure, which is the handout's solver with only the data that a few sliders need."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace

from fracviz.export.embedding import figure_texts
from fracviz.export.handout.family import family
from fracviz.export.handout.page import contents
from fracviz.export.handout.plan import BUDGET_BYTES, MOST_BYTES, S_GRIDS, Plan, levels_up_to, normalised
from fracviz.export.request import ExportRequest
from fracviz.export.sliders import slider_content
from fracviz.export.snapshot import offline_page
from fracviz.export.still import still
from fracviz.parameters import PARAMETERS
from fracviz.runtime.threads import blas
from fracviz.scenario import Scenario
from fracviz.solver import solve
from fracviz.solver.capacity import size
from fracviz.views.charts.studies import ChartContext
from fracviz.views.fields import MEMBERS
from fracviz.views.wording import figure

_PREVIEW_BUDGET = 1_500_000  # A figure stores its first picture only if the file stays smaller than this.
STUDY_CHARTS = ("convergence", "slopes", "split", "norms")  # The browser solves several levels for these.


def plan_figure(request: ExportRequest) -> Plan:
    """Return the runs that the figure must be able to solve, or raise a `ValueError` if they do not fit."""
    setting = normalised(request.setting)
    current = setting.scenario
    _check(request)
    for grid in S_GRIDS:
        plan = Plan(setting, is_figure=True)
        # The sliders change only the current run.
        fits = _add_run(plan, current, request.controls, grid)
        if fits and (setting.pinned is None or _add_run(plan, setting.pinned, (), grid)):
            if grid is not S_GRIDS[0]:
                plan.remark = f"To fit into the file, s moves in steps of {figure(grid[0])}."
            plan.store(setting, _PREVIEW_BUDGET)
            return plan
    counts = size(current)
    raise ValueError(
        f"a live figure cannot solve {counts.unknowns:,} unknowns with {counts.steps:,} time steps in the "
        f"browser and stay under {MOST_BYTES // 10**6} MB; use a lower level or fewer time steps, "
        "or export a snapshot figure"
    )


def _add_run(plan: Plan, run: Scenario, controls: Sequence[str], grid: Sequence[float]) -> bool:
    """Add all that the sliders and the charts need for this run, and return whether it fits."""
    base, cards = family(run), plan.opening.view.cards
    needs_study = any(name in cards for name in STUDY_CHARTS)
    bases = (
        [base, replace(base, steps=None)] if needs_study else [base]
    )  # A study chooses its own time steps.
    if run.strokes and not base.strokes:
        plan.paintable.update(bases)
    orders = [run.s, *(grid if "s" in controls else S_GRIDS[1] if "slopes" in cards else ())]
    levels = levels_up_to(base, run.level) if needs_study or "level" in controls else [run.level]
    # The figure can do without a level that is finer than the exported one.
    return all(plan.add(bases, level, orders, BUDGET_BYTES) or level > run.level for level in levels)


def live_figure(request: ExportRequest, context: ChartContext) -> str:
    """Return the HTML of a live figure."""
    plan = plan_figure(request)
    setting = plan.opening
    with blas.serial():
        catalogue, arrays, _ = contents(plan, {}, context)
    sliders = {name: _values(name, request, plan) for name in request.controls}
    return offline_page(
        "handout/web/figure",
        slider_content(request.setting, sliders) | {"look": asdict(request.look)},
        still=still([solve(run, context.progress) for run in setting.runs], setting, request.look.t),
        catalogue=catalogue,
        solver_data=arrays,
        **figure_texts(request),
    )


def _check(request: ExportRequest) -> None:
    setting = request.setting
    for name in request.controls:
        if isinstance(getattr(setting.scenario, name), str):
            raise ValueError(f"the {name} bound is a formula, so it cannot have a slider")
    has_errors = any(name in MEMBERS["error"] for name in setting.view.cards)
    if has_errors and not all(run.data.exact for run in setting.runs):
        raise ValueError(
            "a live figure can show the error only for a problem with a known solution; "
            "choose other cards, or export a snapshot figure"
        )


def _values(name: str, request: ExportRequest, plan: Plan) -> list[float]:
    """Return the values of a slider. They are those of the page's slider, and the exported value."""
    run = plan.opening.scenario
    held = plan.held[family(run)]
    if name == "s":
        return sorted(held[run.level])
    if name == "level":
        return sorted(level for level, orders in held.items() if run.s in orders)
    slider = PARAMETERS[name].slider
    assert slider
    first, last = slider.positions
    positions = (first + slider.step * index for index in range(round((last - first) / slider.step) + 1))
    values = {slider.value(position) + 0.0 for position in positions} | {getattr(run, name)}
    # A bound without a slider limits the other bound.
    low, high = (
        bound if isinstance(bound, float) and key not in request.controls and name != "mu" else default
        for key, bound, default in (("lower", run.lower, -math.inf), ("upper", run.upper, math.inf))
    )
    return sorted(value for value in values if low <= value <= high)
