"""Build a snapshot, which is one HTML file that plays precomputed results without a server or a network."""

import base64
import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import asdict
from typing import Any

from fracviz.export.embedding import figure_texts
from fracviz.export.request import ExportRequest
from fracviz.export.sliders import slider_content
from fracviz.export.still import as_data_url, still
from fracviz.runtime.progress import Progress, silent
from fracviz.scenario import Scenario
from fracviz.solver import solve
from fracviz.solver.batch import each
from fracviz.solver.capacity import size
from fracviz.solver.spreading import LEAST_FRAMES
from fracviz.views.charts.by_name import chart_of
from fracviz.views.charts.chart import Chart
from fracviz.views.charts.plotting import content
from fracviz.views.charts.studies import Allowance, ChartContext
from fracviz.views.fields import ATTEMPT_FIELDS
from fracviz.views.layout import templates
from fracviz.views.packet import pack
from fracviz.views.scene import scene_of
from fracviz.views.setting import Setting
from fracviz.views.truth import key as truth_key
from fracviz.views.truth import truths

_PAGE_BYTES = 330_000  # This covers the scripts, the styles and the still picture.
_TRUTH_BYTES = {1: 15_000, 2: 50_000}  # This is the size of the true control on all cuts, by dimension.
# These are the sizes of the optional fields, as multiples of the size of the state. The state, the control,
# the adjoint and the target are not listed, because every scene has them.
_EXTRA_FIELDS = {
    "misfit": 1,
    "uncontrolled": 1,
    "added": 1,
    "state-error": 1,
    "control-error": 2,
    "adjoint-error": 1,
    "attempt": 2,
    "attempt-state": 1,
    "attempt-adjoint": 1,
    "hint": 2.5,
}


def snapshot(request: ExportRequest, context: ChartContext, executor: Executor | None = None) -> str:
    """Return the HTML of a snapshot with the cards and parameters of every setting in the request."""
    settings = request.settings
    calls = [(f"Export {i + 1} of {len(settings)}", (s, context.allows)) for i, s in enumerate(settings)]
    frames = dict(each(_frame, calls, executor, context.progress))
    stored = slider_content(request.setting, request.sliders)
    sliders = stored["sliders"]
    lesson = request.lesson.content() if request.lesson else None
    opening = sum(
        slider["start"] * math.prod(len(later["values"]) for later in sliders[index + 1 :])
        for index, slider in enumerate(sliders)
    )
    t = (request.lesson.steps[0].look if request.lesson else request.look).t
    ((_, picture),) = each(
        _still, [("Drawing the still picture", (settings[opening], t))], executor, context.progress
    )
    ordered = [frames[i] for i in range(len(settings))]
    stored |= {"frames": ordered, "lesson": lesson, "look": asdict(request.look)}
    if lesson:
        stored["fixed"] = {}  # Each step has its own values, so the file has no fixed ones.
    if request.figure:
        return offline_page("web/figure", stored, still=picture, **figure_texts(request))
    return offline_page("web/snapshot", stored, still=picture)


def page(frames: Sequence[dict[str, Any]], still: str = "", **more: Any) -> str:
    """Return the HTML page for these frames.

    A frame holds a scene and its true optima. It also holds either its charts by name or a single chart.
    """
    stored = slider_content(Setting(Scenario()), {}) | {"frames": frames, "fixed": {}}
    return offline_page("web/snapshot", stored | more, still=still)


def offline_page(template: str, content: dict[str, Any], **variables: Any) -> str:
    """Return the page of a template in the folder `export`, with `content` packed into it."""
    encoded = base64.b64encode(pack(content)).decode()
    return templates().get_template(f"export/{template}.html").render(content=encoded, **variables)


def estimate(request: ExportRequest) -> float:
    """Estimate the size of the file in bytes, without solving anything."""
    return _PAGE_BYTES + 4 / 3 * frame_bytes(request.settings)


def frame_bytes(settings: Sequence[Setting]) -> float:
    """Estimate the total size in bytes of the frames for these settings."""
    arrays: dict[object, float] = {}
    for setting in settings:
        for run, play in zip(setting.runs, setting.plays, strict=True):
            counts = size(run)
            field = 4 * (counts.steps + 1) * (counts.cells / run.dim + counts.unknowns / 15)
            formulas = sum(not isinstance(bound, float) for bound in (run.lower, run.upper))
            arrays[run.region, run.level, run.grading] = 30 * counts.cells
            on_cells = (5 + 4 * formulas) * counts.steps * counts.cells
            if run.is_empty:  # Its fields are zero, and equal arrays are stored only once.
                arrays["zeros", counts] = field + on_cells
            arrays[run] = 6000 + (0 if run.is_empty else 3 * field + on_cells)
            arrays["truth", truth_key(run)] = _TRUTH_BYTES[run.dim] * (run.on_ball and not run.data.exact)
            for name in setting.view.cards:
                arrays[run, name, play if name in ATTEMPT_FIELDS else None] = (
                    _EXTRA_FIELDS.get(name, 2 if name in setting.additions.fields else 0) * field
                )
            frames = field * max(1, (LEAST_FRAMES + 1) / (counts.steps + 1))
            if setting.view.has("particles"):
                arrays[run, "survival"] = frames
            if "density" in setting.view.cards:
                arrays[run, "density", play.start] = frames
    return sum(arrays.values())


def _frame(setting: Setting, allows: Allowance, progress: Progress = silent) -> dict[str, Any]:
    solutions = [solve(run, progress) for run in setting.runs]
    view, context = setting.view, ChartContext(progress, allows)
    return {
        "scene": scene_of(setting, solutions, progress),
        "truth": truths(setting.runs, progress) if view.shows_truth else {},
        "charts": {name: _chart(chart_of(setting, name, context)) for name in view.named("chart")},
    }


def _chart(chart: Chart) -> dict[str, Any]:
    """Return the content of a chart. One that needs HoloViews becomes an image, as the file has no Bokeh."""
    if not chart.needs_holoviews:
        return content(chart)
    from fracviz.export import figures  # Matplotlib is slow to import.

    try:
        return content(chart) | {"image": as_data_url(figures.chart_figure(chart))}
    except ValueError as reason:
        return content(Chart(chart.title, str(reason)))


def _still(setting: Setting, t: float | None, progress: Progress = silent) -> str:
    return still([solve(run, progress) for run in setting.runs], setting, t)
