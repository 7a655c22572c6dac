"""Show results in Jupyter, as self-contained HTML, as HoloViews objects or as pandas tables."""

import base64
import io
from collections.abc import Mapping, Sequence
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np

from fracviz.export import snapshot, tables
from fracviz.export.formats import export as export
from fracviz.export.still import still
from fracviz.fem.values import MeshValues
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats
from fracviz.runtime.checks import choice, number
from fracviz.runtime.display import kernel_shell
from fracviz.solver import cautions
from fracviz.solver.batch import Sweep
from fracviz.solver.simulation import Simulation
from fracviz.solver.solution import Outcome, Solution
from fracviz.study import NORMS, Study
from fracviz.views import wording
from fracviz.views.cards import MAX_CARDS, View
from fracviz.views.charts.convergence import convergence_chart
from fracviz.views.charts.insights import cost_chart
from fracviz.views.charts.notes import bias, explanation
from fracviz.views.charts.plotting import content, load_holoviews, to_holoviews
from fracviz.views.fields import FIELDS, MEMBERS, Animated
from fracviz.views.layout import PALETTE, templates
from fracviz.views.plain_scene import SIMULATED, plain_scene, simulation_scene
from fracviz.views.scene import scene
from fracviz.views.setting import Setting
from fracviz.views.truth import truths


def solution_html(solution: Solution) -> str:
    """Return an iframe with a snapshot. Its chart is the cost over time, which needs no study."""
    shown, chart = scene([solution], view=View.of(chart="cost")), content(cost_chart([solution]))
    with cautions.silenced():  # The solve has given its warnings already.
        frame = {"scene": shown, "truth": truths([solution.scenario]), "charts": {"cost": chart}}
    page = snapshot.page([frame], still([solution], Setting(solution.scenario)))
    return in_frame(page, "Solution", 640)


def simulation_html(simulation: Simulation) -> str:
    """Return an iframe with the fields of a simulation and its cost over time."""
    scenario = simulation.scenario
    values = ",  ".join(wording.phrase(scenario, name) for name in ("s", "mu", "lower", "upper", "level"))
    title = f"Simulation with the cost J = {wording.figure(simulation.cost)}  ({values})"
    charts = {"cost": content(cost_chart([simulation]))}
    return in_frame(_plain_page(simulation_scene(simulation), title, charts), "Simulation", 600)


def animation_page(
    mesh: Mesh,
    times: Floats,
    arrays: Mapping[str, MeshValues],
    title: str,
    same_scale: bool,
    time_label: str,
    interpolate: bool,
) -> tuple[str, int]:
    """Return the HTML of `animate`, and a suitable height for it in a notebook."""
    if not 1 <= len(arrays) <= MAX_CARDS:
        raise ValueError(f"fields must hold 1 to {MAX_CARDS} arrays, not {len(arrays)}")
    fields = [
        Animated(name, values.rows, values.on, scale="shared" if same_scale else "")
        for name, values in arrays.items()
    ]
    page = _plain_page(plain_scene(mesh, times, fields, time_label, interpolate), title, {})
    return page, 420 if len(fields) <= 3 else 680


def in_frame(page: str, title: str, height: int) -> str:
    """Return an iframe that holds a whole page."""
    style = f"width: 100%; height: {height}px; border: 0"
    return f'<iframe title="{title}" srcdoc="{escape(page)}" style="{style}"></iframe>'


def _plain_page(shown: dict[str, Any], title: str, charts: dict[str, Any]) -> str:
    return snapshot.offline_page("web/animation", {"scene": shown, "charts": charts}, heading=title)


def study_table(study: Study) -> Any:
    """Return the table of `Study.to_dataframe`."""
    import pandas as pd  # It is slow to import.

    return pd.DataFrame(tables.study_file_rows(study)).astype({f"{norm}_rate": float for norm in NORMS})


def sweep_table(solutions: Sweep) -> Any:
    """Return the table of `Sweep.to_dataframe`."""
    import pandas as pd

    return pd.DataFrame([tables.sweep_row(solution, solutions.varied) for solution in solutions])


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
    _prepare_notebook()
    return to_holoviews(chart)


def cost_curves(solution: Outcome) -> Any:
    """Return the cost over time as a HoloViews object, for `Solution.curves`."""
    _prepare_notebook()
    return to_holoviews(cost_chart([solution]))


def field_element(solution: Outcome, name: str, t: float) -> Any:
    """Return one field at time t as a HoloViews element, for `Solution.plot`."""
    own = (
        SIMULATED if isinstance(solution, Simulation) else {name: FIELDS[name] for name in MEMBERS["optimum"]}
    )
    titles = own | {"target": "Target", "active": "Active set"}
    name, t = choice("field", name, tuple(titles)), number("t", t, 0, solution.scenario.T)
    on: Any = "cells" if name in ("control", "gradient", "active") else "vertices"
    field = Animated(titles[name], getattr(solution, name).astype(float), on)
    _prepare_notebook()
    hv, mesh = load_holoviews(), solution.mesh
    values, label = field.at(solution, t), f"{field.title}, t = {t:g}"
    if mesh.dim == 1:
        on_cells = field.on == "cells"
        x = mesh.centres[:, 0] if on_cells else mesh.points[:, 0]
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


def _prepare_notebook() -> None:
    """Make a notebook display HoloViews objects, even if the user has not called `hv.extension`."""
    if kernel_shell():
        from fracviz.views import jupyter  # It imports Panel.

        jupyter.show_holoviews()
