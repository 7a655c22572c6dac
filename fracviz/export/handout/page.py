"""Put a handout together."""

import re
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from fracviz.export.handout import catalogue
from fracviz.export.handout.family import family
from fracviz.export.handout.plan import MOST_BYTES, PRESETS, ROOM, Plan, plan
from fracviz.export.handout.solver_data import compressed, solver_data
from fracviz.export.request import ExportRequest
from fracviz.export.still import still
from fracviz.lessons.lesson import Lesson, built_in
from fracviz.runtime.progress import prefixed
from fracviz.runtime.threads import blas
from fracviz.scenario import RANGES, Scenario
from fracviz.solver import solve, stages
from fracviz.views.charts.catalogue import CHARTS, finished_chart
from fracviz.views.charts.plotting import content
from fracviz.views.charts.studies import ChartContext
from fracviz.views.layout import templates, tool_choices
from fracviz.views.packet import pack
from fracviz.views.scene import scene_of
from fracviz.views.script import joined
from fracviz.views.setting import Setting
from fracviz.views.truth import truths

LIVE_CHARTS = ("convergence", "slopes", "split", "norms", "layer", "cost", "active", "tradeoff")
_OWN_LESSON = "own"
_TRIES = 4
_ABSENT_CHART = re.compile(  # A note's sentence that sends the reader to one.
    " [^.]*“({})”[.]".format(
        "|".join(re.escape(CHARTS[name][0]) for name in CHARTS if name not in LIVE_CHARTS)
    )
)
_SHOWN_BITS = 13  # Of a stored field's values, which are only drawn and read to three digits.


def lessons_of(request: ExportRequest) -> dict[str, Lesson]:
    """Those that are built in, and then the request's own."""
    own = request.lesson and request.lesson not in built_in().values()
    return built_in() | ({_OWN_LESSON: request.lesson} if own and request.lesson else {})


def planned(request: ExportRequest, room: float = ROOM) -> Plan:
    """What the file will hold. With a lesson it opens on that, and has the first screen behind it."""
    return plan(
        Setting(Scenario()) if request.lesson else request.setting, (*lessons_of(request).values(),), room
    )


def handout(request: ExportRequest, context: ChartContext) -> str:
    """The page. Should the estimate have been too low, it is planned again with less room."""
    made = planned(request)
    for _ in range(_TRIES):
        with blas.serial():
            text = _page(request, made, context)
        excess = len(text.encode()) - MOST_BYTES
        if excess < 0:
            return text
        made = planned(request, room=made.size - 1.2 * excess - 1e5)
    raise ValueError(
        f"these data need over {MOST_BYTES // 10**6} MB in a live handout; use fewer steps or a lower level"
    )


def contents(
    made: Plan, lessons: Mapping[str, Lesson], context: ChartContext
) -> tuple[dict[str, Any], str, list[Scenario]]:
    """The catalogue, the solver's data as text, and the families in the menu of problems."""
    steps = [step.setting for lesson in lessons.values() for step in lesson.steps]
    formulas: dict[Scenario, list[str]] = {}
    for setting in (made.opening, *steps):
        for run, play in zip(setting.runs, setting.plays, strict=True):
            known = formulas.setdefault(family(run), [])
            known += [formula for formula in [play.attempt.formula] if formula and formula not in known]

    # A lesson's text cites its charts, whose studies may go beyond the file's levels.
    stored = {
        setting: [name for name in setting.view.named("chart") if cited or name not in LIVE_CHARTS]
        for setting, cited in (
            (made.opening, not made.holds(made.opening)),
            *((step, True) for step in steps),
        )
    }
    stored = {setting: charts for setting, charts in stored.items() if charts or not made.holds(setting)}
    frames: list[Any] = []
    for setting, charts in stored.items():
        own = replace(
            context, progress=prefixed(context.progress, f"Step {len(frames) + 1} of {len(stored)}")
        )
        if setting in [step.setting for lesson in built_in().values() for step in lesson.steps]:
            own = ChartContext(
                own.progress
            )  # Whatever a host's limits are, the charts must be those of the text.
        frames.append(_frame(setting, charts, not made.holds(setting), own))

    menu = [*dict.fromkeys([family(made.opening.scenario)] * (family(made.opening.scenario) not in PRESETS))]
    menu += PRESETS
    return (
        catalogue.Catalogue(made, lessons).content(formulas, [*stored], menu),
        compressed(solver_data(made, formulas, context.progress) | {"frames": frames}),
        menu,
    )


def _page(request: ExportRequest, made: Plan, context: ChartContext) -> str:
    lessons = lessons_of(request)
    listed, arrays, menu = contents(made, lessons, context)
    name = next((name for name, lesson in lessons.items() if lesson == request.lesson), None)
    first = request.lesson.steps[0] if request.lesson else None
    setting, look = (first.setting, first.look) if first else (made.opening, request.look)
    return (
        templates()
        .get_template("export/handout/web/handout.html")
        .render(
            still=still([solve(run, context.progress) for run in setting.runs], setting, look.t),
            catalogue=listed | {"lesson": name, "look": asdict(request.look), "ranges": RANGES},
            solver_data=arrays,
            worker=joined("export/handout/web/worker.js"),
            problems=[*map(catalogue.title, menu)],
            lessons={name: lesson.title for name, lesson in lessons.items()},
            **tool_choices([name for name in CHARTS if name not in LIVE_CHARTS]),
        )
    )


def _frame(setting: Setting, charts: list[str], with_scene: bool, context: ChartContext) -> Any:
    """A packet within the solver's data, which the worker hands on as it is."""

    def build(_: object) -> Any:
        made = {name: content(finished_chart(name, setting.runs, context)) for name in charts}
        for chart in made.values():
            chart["note"] = _ABSENT_CHART.sub("", chart["note"])
        frame: dict[str, Any] = {"charts": made}
        if with_scene:
            solutions = [solve(run, context.progress) for run in setting.runs]
            shown = scene_of(setting, solutions, context.progress)
            for run in shown["runs"]:
                run["fields"] = [field | {"values": _rounded(field["values"])} for field in run["fields"]]
                run["projection"] = {name: _rounded(value) for name, value in run["projection"].items()}
            frame |= {
                "scene": shown,
                "truth": truths(setting.runs, context.progress) if setting.view.shows_truth else {},
            }
        return np.frombuffer(pack(frame), np.int8)

    return stages.cache.get(("stored frame", setting, *charts, with_scene, context.allows), build)


def _rounded(values: Any) -> Any:
    """With fewer digits, which compress to less."""
    if not isinstance(values, np.ndarray):
        return values
    fractions, exponents = np.frexp(values)
    return np.ldexp(np.rint(fractions * 2**_SHOWN_BITS), exponents - _SHOWN_BITS)
