"""Make a setting's chart by its name, whether it is built in or the user's own."""

from collections.abc import Iterator

from fracviz.solver import solve
from fracviz.views.additions import UserFunctionError
from fracviz.views.charts.catalogue import partial_charts
from fracviz.views.charts.chart import Chart
from fracviz.views.charts.studies import ChartContext
from fracviz.views.charts.user import user_chart
from fracviz.views.setting import Setting
from fracviz.views.wording import labels


def chart_states(setting: Setting, name: str, context: ChartContext) -> Iterator[Chart]:
    """Yield a chart several times as its data grows. If it cannot be made, its note gives the reason."""
    added = setting.additions.charts.get(name)
    if added is None:
        yield from partial_charts(name, setting.runs, context)
        return
    solutions = [solve(run, context.progress) for run in setting.runs]
    try:
        yield user_chart(added, solutions, labels(setting.runs, setting.titles))
    except UserFunctionError as error:
        yield Chart(added.title, str(error))


def chart_of(setting: Setting, name: str, context: ChartContext) -> Chart:
    """Return the finished chart."""
    *_, chart = chart_states(setting, name, context)
    return chart
