"""Charts about one solved run. In a comparison, the charts over time show the pinned run dotted."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from fracviz.control.newton import SMALL_MU
from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import prefixed
from fracviz.scenario import Scenario
from fracviz.solver import derived, solve
from fracviz.solver.solution import Outcome
from fracviz.views.active_set import without_fixed_cells
from fracviz.views.charts.chart import BLUE, GREEN, VERMILION, Axes, Chart, Series, Style
from fracviz.views.charts.layer import boundary_layer as boundary_layer  # Release 0.1 had it here.
from fracviz.views.charts.studies import ChartContext
from fracviz.views.wording import figure

_WEIGHTS = tuple(10.0 ** (power / 2) for power in range(-8, 3))


def cost(runs: Sequence[Scenario], context: ChartContext) -> Iterator[Chart]:
    """Yield the chart of the tracking cost and the control cost over time."""
    yield cost_chart([solve(run, context.progress) for run in runs])


def cost_chart(solutions: Sequence[Outcome]) -> Chart:
    """Return the chart of `cost` for runs that are already solved."""
    series = _over_time(solutions, lambda run: {"tracking": run.tracking, "control": run.effort})
    note = "The areas under the two curves add up to the cost J."
    return Chart(
        "The cost over time", note, series, Axes("time t", "cost per unit time", timed=True), y_holds=(0,)
    )


def active(runs: Sequence[Scenario], context: ChartContext) -> Iterator[Chart]:
    """Yield the chart of the share of the domain where the control is at each bound, over time."""
    series = _over_time([without_fixed_cells(solve(run, context.progress)) for run in runs], _shares)
    note = "This is the share of the domain where the control is at its lower bound a or upper bound b."
    axes = Axes("time t", "% of domain", timed=True)
    yield Chart("The active set over time", note, series, axes, y_holds=(0, 100))


def _shares(run: Outcome) -> dict[str, Floats]:
    lower, upper = 100 * run.active_shares(-1), 100 * run.active_shares(+1)
    return {"at a": lower, "at b": upper, "total": lower + upper}


def trade_off(runs: Sequence[Scenario], context: ChartContext) -> Iterator[Chart]:
    """Yield the chart of the tracking cost against the size of the control, for a range of μ."""
    scenario = runs[-1]
    weights = tuple(sorted({*_WEIGHTS, scenario.mu}))
    tracking, size = derived.trade_off(scenario, weights, prefixed(context.progress, "Trade-off"))
    solved, own = np.isfinite(size), np.equal(weights, scenario.mu)
    series = [Series("μ varies", size[solved], tracking[solved], Style(BLUE, "circle"))]
    series.append(
        Series(
            f"μ = {figure(scenario.mu)}",
            size[own & solved],
            tracking[own & solved],
            Style(VERMILION, "square"),
        )
    )
    note = (
        f"Each point has the same data and another μ, from {weights[-1]:g} (left) to {weights[0]:g} (right)."
    )
    if not solved.all():
        note += " Values of μ that did not converge are left out."
    yield Chart(
        "Tracking cost against control",
        note,
        tuple(s for s in series if len(s.x)),
        Axes("size of the control, ½‖z̄‖²", "tracking cost"),
    )


def optimisers(runs: Sequence[Scenario], context: ChartContext) -> Iterator[Chart]:
    """Yield the chart of the residuals of Newton's method and BFGS against the number of sweeps."""
    series = []
    note = "A sweep solves the state and the adjoint equation once. Neither method reuses earlier results, "
    note += "and each has its own residual."
    for name, label, style in (
        ("newton", "Newton", Style(VERMILION, "circle")),
        ("bfgs", "BFGS", Style(BLUE, "square")),
    ):
        run = replace(runs[-1], optimiser=name)
        if not context.allows(run):
            note += f" {label} is too large at this level."
            continue
        sweeps, residuals, converged = derived.history(run, prefixed(context.progress, label))
        x, y = np.array(sweeps, dtype=float), np.array(residuals)
        if y.any():
            series.append(Series(f"{label}: {len(x) - 1}", x[y > 0], y[y > 0], style))
        if name == "newton" and run.mu < SMALL_MU:
            note += " For this small μ, Newton starts with conjugate gradients, whose sweeps are counted too."
        if not converged or not y.all():
            note += f" {label} {'ends at exactly zero' if converged else 'did not converge'}."
        yield Chart(
            "Newton and BFGS",
            note,
            tuple(series),
            Axes("sweeps", "residual", log_y=True, legend="Iterations"),
        )


def _over_time(
    solutions: Sequence[Outcome], parts: Callable[[Outcome], dict[str, Floats]]
) -> tuple[Series, ...]:
    series = []
    for index, solution in enumerate(solutions):
        pinned = index < len(solutions) - 1
        # The curves have different widths, so that each is still visible where they coincide.
        styles = Style(BLUE, width=4.5), Style(VERMILION, width=2), Style(GREEN, width=9, alpha=0.35)
        for (name, values), style in zip(parts(solution).items(), styles, strict=False):
            style = replace(style, dash="dotted") if pinned else style
            staircase = np.repeat(solution.times, 2)[1:-1], np.repeat(values, 2)
            series.append(Series(f"{name}, pinned" if pinned else name, *staircase, style))
    return tuple(series)
