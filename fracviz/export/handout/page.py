"""Assemble the HTML page of a live handout."""

import re
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from fracviz.export.handout import catalogue
from fracviz.export.handout.family import family
from fracviz.export.handout.plan import BUDGET_BYTES, MOST_BYTES, PRESETS, Plan, plan
from fracviz.export.handout.solver_data import compressed, solver_data
from fracviz.export.request import ExportRequest
from fracviz.export.still import still
from fracviz.lessons.lesson import Lesson, built_in
from fracviz.runtime.progress import prefixed
from fracviz.runtime.threads import blas
from fracviz.scenario import Scenario
from fracviz.solver import solve, stages
from fracviz.views.charts.catalogue import CHARTS, finished_chart
from fracviz.views.charts.plotting import content
from fracviz.views.charts.studies import ChartContext
from fracviz.views.layout import templates, tool_choices
from fracviz.views.packet import pack
from fracviz.views.scene import scene_of
from fracviz.views.setting import Setting
from fracviz.views.truth import truths

LIVE_CHARTS = ("convergence", "slopes", "split", "norms", "layer", "cost", "active", "tradeoff")
_CUSTOM_LESSON = "own"
_TRIES = 4
# This matches a sentence in a chart's note that refers to a chart which the handout does not have.
_ABSENT_CHART = re.compile(
    " [^.]*“({})”[.]".format(
        "|".join(re.escape(CHARTS[name][0]) for name in CHARTS if name not in LIVE_CHARTS)
    )
)
_SHOWN_BITS = 13  # This is enough for a precomputed field, whose values are shown with three digits.


def lessons_of(request: ExportRequest) -> dict[str, Lesson]:
    """Return the built-in lessons, followed by the request's lesson if that is not built in."""
    is_custom = request.lesson and request.lesson not in built_in().values()
    return built_in() | ({_CUSTOM_LESSON: request.lesson} if is_custom and request.lesson else {})


def planned(request: ExportRequest, budget: float = BUDGET_BYTES) -> Plan:
    """Return the plan of what the file will contain.

    A file with a lesson opens on the lesson, and shows the default scenario when the lesson is closed.
    """
    return plan(
        Setting(Scenario()) if request.lesson else request.setting, (*lessons_of(request).values(),), budget
    )


def handout(request: ExportRequest, context: ChartContext, in_classroom: bool = False) -> str:
    """Return the HTML of the handout. If it turns out too large, plan it again with a smaller budget.

    The handout that a classroom serves may send attempts to that server. Any other handout sends nothing.
    """
    file_plan = planned(request)
    for _ in range(_TRIES):
        with blas.serial():
            text = _page(request, file_plan, context, in_classroom)
        excess = len(text.encode()) - MOST_BYTES
        if excess < 0:
            return text
        file_plan = planned(request, budget=file_plan.size - 1.2 * excess - 1e5)
    raise ValueError(
        f"this live handout would need over {MOST_BYTES // 10**6} MB; use fewer time steps or a lower level"
    )


def contents(
    file_plan: Plan, lessons: Mapping[str, Lesson], context: ChartContext
) -> tuple[dict[str, Any], str, list[Scenario]]:
    """Return the catalogue, the encoded solver data, and the families in the menu of problems."""
    steps = [step.setting for lesson in lessons.values() for step in lesson.steps]
    formulas: dict[Scenario, list[str]] = {}
    for setting in (file_plan.opening, *steps):
        for run, play in zip(setting.runs, setting.plays, strict=True):
            known = formulas.setdefault(family(run), [])
            known += [formula for formula in [play.attempt.formula] if formula and formula not in known]

    # The charts of a lesson are precomputed. Its text quotes them, and they may need finer levels than the
    # file has.
    stored = {
        setting: [name for name in setting.view.named("chart") if cited or name not in LIVE_CHARTS]
        for setting, cited in (
            (file_plan.opening, not file_plan.holds(file_plan.opening)),
            *((step, True) for step in steps),
        )
    }
    stored = {setting: charts for setting, charts in stored.items() if charts or not file_plan.holds(setting)}
    frames: list[Any] = []
    for setting, charts in stored.items():
        step_context = replace(
            context, progress=prefixed(context.progress, f"Step {len(frames) + 1} of {len(stored)}")
        )
        if setting in [step.setting for lesson in built_in().values() for step in lesson.steps]:
            # Ignore the server's limits, because the charts of a built-in lesson must match its text.
            step_context = ChartContext(step_context.progress)
        frames.append(_frame(setting, charts, not file_plan.holds(setting), step_context))

    # A figure shows this scene while its solver is still starting.
    preview = pack(_stored_scene(file_plan.opening, context)) if file_plan.has_preview else None

    exported = family(file_plan.opening.scenario)
    presets = () if file_plan.is_figure else PRESETS
    menu = [*presets] if exported in presets else [exported, *presets]
    return (
        catalogue.Catalogue(file_plan, lessons).content(formulas, [*stored], menu),
        compressed(
            solver_data(file_plan, formulas, context.progress)
            | {"frames": frames, "preview": preview and np.frombuffer(preview, np.int8)}
        ),
        menu,
    )


def _page(request: ExportRequest, file_plan: Plan, context: ChartContext, in_classroom: bool) -> str:
    lessons = lessons_of(request)
    catalogue_content, arrays, menu = contents(file_plan, lessons, context)
    name = next((name for name, lesson in lessons.items() if lesson == request.lesson), None)
    first = request.lesson.steps[0] if request.lesson else None
    setting, display = (first.setting, first.look) if first else (file_plan.opening, request.look)
    return (
        templates()
        .get_template("export/handout/web/handout.html")
        .render(
            still=still([solve(run, context.progress) for run in setting.runs], setting, display.t),
            catalogue=catalogue_content | {"lesson": name, "look": asdict(request.look)},
            solver_data=arrays,
            in_classroom=in_classroom,
            problems=[*map(catalogue.title, menu)],
            lessons={name: lesson.title for name, lesson in lessons.items()},
            **tool_choices([name for name in CHARTS if name not in LIVE_CHARTS]),
        )
    )


def _frame(setting: Setting, charts: list[str], with_scene: bool, context: ChartContext) -> Any:
    """Return a precomputed frame as a packet, which the browser's worker passes to the page unchanged."""

    def build(_: object) -> Any:
        contents_by_name = {name: content(finished_chart(name, setting.runs, context)) for name in charts}
        for chart in contents_by_name.values():
            chart["note"] = _ABSENT_CHART.sub("", chart["note"])
        frame: dict[str, Any] = {"charts": contents_by_name}
        if with_scene:
            frame |= {
                "scene": _stored_scene(setting, context),
                "truth": truths(setting.runs, context.progress) if setting.view.shows_truth else {},
            }
        return np.frombuffer(pack(frame), np.int8)

    return stages.cache.get(("stored frame", setting, *charts, with_scene, context.allows), build)


def _stored_scene(setting: Setting, context: ChartContext) -> dict[str, Any]:
    shown = scene_of(setting, [solve(run, context.progress) for run in setting.runs], context.progress)
    for run in shown["runs"]:
        run["fields"] = [field | {"values": _rounded(field["values"])} for field in run["fields"]]
        run["projection"] = {name: _rounded(value) for name, value in run["projection"].items()}
    return shown


def _rounded(values: Any) -> Any:
    """Round an array to `_SHOWN_BITS` significant bits, so that it compresses better."""
    if not isinstance(values, np.ndarray):
        return values
    fractions, exponents = np.frexp(values)
    return np.ldexp(np.rint(fractions * 2**_SHOWN_BITS), exponents - _SHOWN_BITS)
