"""Write the figure or the GIF animation that an export request asks for."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from fracviz.export import figures
from fracviz.export.contents import shown_cards
from fracviz.export.request import ExportRequest
from fracviz.solver import solve
from fracviz.views import wording
from fracviz.views.charts.by_name import chart_of
from fracviz.views.charts.studies import ChartContext
from fracviz.views.fields import named


def write_picture(request: ExportRequest, path: Path, context: ChartContext) -> None:
    """Write the chart or the fields in view, in the format that the suffix of `path` selects."""
    setting, suffix = request.setting, path.suffix.lower()
    solutions, cards = [solve(run, context.progress) for run in setting.runs], shown_cards(request, suffix)
    if request.part in ("series", "convergence"):
        warnings = dict.fromkeys(map(wording.warning, solutions))
        caption = [wording.caption(setting.runs, setting.titles), *warnings]
        figures.save(figures.chart_figure(chart_of(setting, cards[0], context), caption), path, suffix[1:])
        return

    found: list[dict[str, Any]] = []
    names = [name for name in cards if name != "particles"]
    for solution, play in zip(solutions, setting.plays, strict=True):
        fields = named(names, solution, context.progress, play, setting.additions)
        # The game renames the optimal fields.
        found.append({name: replace(each, title=setting.card_titles[name]) for name, each in fields.items()})
    for row, particles in zip(found, request.particles, strict=False):
        row["particles"] = particles
    cards = [name for name in cards if all(name in row for row in found)]
    if not cards:
        raise ValueError("this mesh is too coarse to have that eigenfunction")
    rows = [[row[name] for name in cards] for row in found]
    options: dict[str, Any] = {"look": request.look, "names": cards, "titles": setting.titles}
    if suffix == ".gif":
        figures.write_gif(solutions, rows, path, context.progress, **options)
        return
    figure, set_time = figures.fields_figure(solutions, rows, **options)
    set_time(request.still_time)
    figures.save(figure, path, suffix[1:])
