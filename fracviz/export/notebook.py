"""Show solutions and studies in Jupyter, as self-contained HTML or as HoloViews objects."""

import base64
import io
from collections.abc import Sequence
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np

from fracviz.export import snapshot, tables
from fracviz.export.still import still
from fracviz.runtime.checks import choice, number
from fracviz.solver import cautions
from fracviz.solver.solution import Solution
from fracviz.study import NORMS, Study
from fracviz.views.cards import View
from fracviz.views.charts.convergence import convergence_chart
from fracviz.views.charts.insights import cost_chart
from fracviz.views.charts.notes import bias, explanation
from fracviz.views.charts.plotting import content, load_holoviews, to_holoviews
from fracviz.views.fields import Animated, optimum
from fracviz.views.layout import PALETTE, templates
from fracviz.views.scene import scene
from fracviz.views.setting import Setting
from fracviz.views.truth import truths


def solution_html(solution: Solution) -> str:
    """Return an iframe with a snapshot. Its chart is the cost over time, which needs no study."""
    shown, chart = scene([solution], view=View.of(chart="cost")), content(cost_chart([solution]))
    with cautions.silenced():  # The solve has given its warnings already.
        frame = {"scene": shown, "truth": truths([solution.scenario]), "charts": {"cost": chart}}
    page = snapshot.page([frame], still([solution], Setting(solution.scenario)))
    style = "width: 100%; height: 640px; border: 0"
    return f'<iframe title="Solution" srcdoc="{escape(page)}" style="{style}"></iframe>'


def study_html(study: Study) -> str:
    """Return the chart and the table of a study as HTML."""
    from fracviz.export import figures  # Matplotlib is slow to import, and printing does not need it.

    picture = io.BytesIO()
    figures.save(figures.chart_figure(convergence_chart(study, NORMS, mark_level=False)), picture, "png")
    encoded = base64.b64encode(picture.getvalue()).decode()
    return (
        templates()
        .get_template("export/web/study.html")
        .render(picture=encoded, cells=tables.study_cells(study), caution=bias(study))
    )


def study_text(study: Study) -> str:
    """Return the table of a study as text, and say what the errors were measured against."""
    paragraphs = [tables.aligned(tables.study_cells(study)), explanation(study, NORMS), bias(study)]
    return "\n\n".join(filter(None, paragraphs))


def study_overlay(study: Study, norms: Sequence[str]) -> Any:
    """Return the convergence chart as a HoloViews object, for `Study.plot`."""
    chart = convergence_chart(study, norms, mark_level=False)
    if bias(study):  # A HoloViews plot has no place for the chart's note.
        caution = 'These slopes are biased. To avoid this, pass against="truth".'
        chart = replace(chart, title=f"{chart.title}\n{caution}")
    return to_holoviews(chart)


def cost_curves(solution: Solution) -> Any:
    """Return the cost over time as a HoloViews object, for `Solution.curves`."""
    return to_holoviews(cost_chart([solution]))


def field_element(solution: Solution, name: str, t: float) -> Any:
    """Return one field at time t as a HoloViews element, for `Solution.plot`."""
    fields = dict(zip(("state", "control", "adjoint"), optimum(solution), strict=True))
    fields["active"] = Animated("Active set", solution.active.astype(float), "cells")
    name, t = choice("field", name, tuple(fields)), number("t", t, 0, solution.scenario.T)
    hv, mesh, field = load_holoviews(), solution.mesh, fields[name]
    values, label = field.at(solution, t), f"{field.title}, t = {t:g}"
    if mesh.dim == 1:
        on_cells = field.on == "cells"
        x = mesh.points[mesh.cells, 0].mean(axis=1) if on_cells else mesh.points[:, 0]
        curve = hv.Curve((x, values), "x", name, label=label).sort()
        return curve.opts(backend="bokeh", interpolation="steps-mid" if on_cells else "linear")

    # Bokeh colours whole triangles, so we also give it the mean of a vertex field on each triangle.
    on_vertices = [values] if field.on == "vertices" else []
    nodes = hv.Nodes(
        (*mesh.points.T, np.arange(len(mesh.points)), *on_vertices), vdims=[name] if on_vertices else []
    )
    colour = f"mean {name}" if on_vertices else name
    cells = dict(zip(("node1", "node2", "node3"), mesh.cells.T, strict=True))
    cells[colour] = values[mesh.cells].mean(axis=1) if on_vertices else values
    limit = float(np.abs(field.values).max()) or 1.0
    style = {
        "filled": True,
        "edge_color": colour,
        "edge_cmap": list(PALETTE),
        "edge_line_alpha": 0,
        "node_alpha": 0,
    }
    size = {"colorbar": True, "clim": (-limit, limit), "data_aspect": 1, "frame_width": 280}
    return hv.TriMesh((cells, nodes), vdims=[colour], label=label).opts(backend="bokeh", **style, **size)
