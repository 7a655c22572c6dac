"""The table of built-in charts."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from fracviz.scenario import Scenario
from fracviz.views.additions import NO_ADDITIONS, Additions
from fracviz.views.charts import insights, layer, slopes, studies
from fracviz.views.charts.chart import Chart
from fracviz.views.charts.studies import ChartContext

CHARTS: dict[str, tuple[str, Callable[[Sequence[Scenario], ChartContext], Iterator[Chart]]]] = {
    "convergence": ("Convergence", studies.convergence),
    "slopes": ("Slope against s", slopes.slopes),
    "split": ("Parts of the error", studies.split),
    "norms": ("All norms", partial(studies.all_norms, refine="both")),
    "space": ("Refine the mesh only", partial(studies.all_norms, refine="space")),
    "time": ("Refine the time step only", partial(studies.all_norms, refine="time")),
    "grading": ("Graded meshes", studies.grading),
    "graded-state": ("Graded meshes: state", studies.graded_state),
    "layer": ("Boundary layer", layer.boundary_layer),
    "cost": ("Cost over time", insights.cost),
    "active": ("Active set over time", insights.active),
    "tradeoff": ("Trade-off in μ", insights.trade_off),
    "optimisers": ("Optimisers", insights.optimisers),
}
# This says whether each chart's x-axis and y-axis are logarithmic. A plot must know that before the data
# arrives.
LOGARITHMIC = dict.fromkeys(CHARTS, (True, True)) | {"optimisers": (False, True)}
LOGARITHMIC |= dict.fromkeys(("slopes", "cost", "active", "tradeoff"), (False, False))
_COMPARING = ("grading", "graded-state", "convergence", "cost", "active")


def chart_titles(additions: Additions = NO_ADDITIONS) -> dict[str, str]:
    """Return the title of each chart by its name."""
    built_in = {name: title for name, (title, _) in CHARTS.items()}
    return built_in | {name: added.title for name, added in additions.charts.items()}


def partial_charts(name: str, runs: Sequence[Scenario], context: ChartContext) -> Iterator[Chart]:
    """Yield a built-in chart several times as its data grows. If it fails, its note gives the reason."""
    title, make = CHARTS[name]
    try:
        for chart in make(runs, context):
            alone = len(runs) > 1 and name not in _COMPARING
            yield replace(chart, note=f"{chart.note} The pinned run is not shown.") if alone else chart
    except ValueError as reason:
        yield Chart(title, str(reason))


def finished_chart(name: str, runs: Sequence[Scenario], context: ChartContext) -> Chart:
    """Return the last chart that `partial_charts` yields."""
    *_, chart = partial_charts(name, runs, context)
    return chart
