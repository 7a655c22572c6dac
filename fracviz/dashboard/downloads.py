"""Read an export request from the browser, and write the requested file."""

import io
import math
import zipfile
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fracviz.dashboard.limits import Limits, check_ranges
from fracviz.dashboard.worker import Task
from fracviz.export import formats
from fracviz.export.contents import remarks, shown_cards
from fracviz.export.embedding import iframe
from fracviz.export.particles import Particles
from fracviz.export.request import ExportRequest
from fracviz.forms.spelling import decimal_comma, read_numbers
from fracviz.lessons.lesson import Lesson
from fracviz.runtime.files import scratch_directory
from fracviz.study.truth.refining import value_limit
from fracviz.views.cards import CARDS
from fracviz.views.charts.studies import ChartContext
from fracviz.views.packet import pack
from fracviz.views.setting import DisplayOptions, Setting


def read_request(
    message: Mapping[str, Any], setting: Setting, lesson: Lesson | None, limits: Limits
) -> tuple[ExportRequest, str]:
    """Return the export request and the file suffix. Raise a `ValueError` if the export is not allowed."""
    texts = {name: text for name, text in message.get("sliders", {}).items() if text.strip()}
    for name, text in texts.items():
        if doubt := decimal_comma(name, text):
            raise ValueError(doubt)
    sliders = {name: read_numbers(name, text) for name, text in texts.items()}
    suffix, look = message["suffix"], DisplayOptions(**message["look"], additions=setting.additions)
    lesson = lesson if message.get("lesson") else None
    live, figure = bool(message.get("live")), bool(message.get("figure"))
    if figure:
        setting = _with_cards(setting, message["cards"], live)
    # A handout is solved in the browser, which cannot call the user's Python functions.
    if live:
        setting, look = setting.without_additions(), look.without_additions()
        if lesson and any(name not in CARDS for step in lesson.steps for name in step.setting.view.cards):
            raise ValueError(
                "This lesson shows a chart or a field that needs Python, so a handout cannot hold it. "
                "Export a snapshot of the whole lesson instead."
            )
    particles = tuple(map(Particles.read, message.get("particles", [])[:2]))
    if len(particles) != len(setting.runs):  # The page may still show an earlier setting.
        particles = ()
    part, controls = message.get("part"), message.get("controls", ())
    request = ExportRequest(setting, look, sliders, lesson, part, live, figure, controls, particles)
    formats.check(request, suffix)
    for run in set(request.runs):
        check_ranges({name: getattr(run, name) for name in sliders})
        limits.check_size(run)
    megabytes = math.ceil(formats.estimate(request, suffix) / 1e6)
    if megabytes > limits.max_export_mb:
        raise ValueError(
            f"this export would have about {megabytes} MB, and the server allows {limits.max_export_mb}"
        )
    return request, suffix


def _with_cards(setting: Setting, cards: list[str], live: bool) -> Setting:
    """Return the setting with the cards that the user has ticked for a figure."""
    if not cards:
        raise ValueError("Choose at least one card for the figure.")
    chosen = replace(setting, cards=tuple(cards), lead=setting.lead if setting.lead in cards else "")
    if live and any(name not in CARDS for name in chosen.cards):
        raise ValueError(
            "A live figure cannot hold a chart or a field that needs Python. "
            "Leave that card out, or export a snapshot figure."
        )
    return chosen


def summary(request: ExportRequest, suffix: str) -> dict[str, Any]:
    """Return what the form says about an export before the user asks for it."""
    size = formats.estimate(request, suffix)
    return {
        "text": f"Size: {formats.describe(request, suffix)}",
        "allowed": True,
        "remarks": " ".join(remarks(request, suffix)),
        "iframe": iframe(request, _file_name(request, suffix), size) if suffix == ".html" else "",
    }


def _file_name(request: ExportRequest, suffix: str) -> str:
    kind, cards = "handout" if request.live else request.part, shown_cards(request, suffix)
    if request.figure:  # Notes often have several figures, so their names should differ.
        kind = "-".join(["figure", *cards[:2]])
    elif kind == "convergence":
        kind = cards[0]
    return f"fracviz-{kind}{suffix}" if kind else f"fracviz{suffix}"


def deliver(request: ExportRequest, suffix: str, limits: Limits, serial: int, task: Task) -> None:
    """Write the export and send it to the page. Several files are sent as one ZIP archive."""
    value_limit.set(limits.max_values)
    task.job.move_to(task.job.lanes.slow)
    with task.memory_guard(request.runs), scratch_directory() as directory:
        path = directory / _file_name(request, suffix)
        paths = formats.write(request, path, False, ChartContext(task.progress, limits.allows))
        name, content = paths[0].name, paths[0].read_bytes()
        if len(paths) > 1:
            with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
                for path in paths:
                    archive.write(path, path.name)
            name, content = f"{name}.zip", buffer.getvalue()
    task.send(file=packed(name, content, serial))


def packed(name: str, content: bytes, serial: int) -> bytes:
    """Return a file as the packet that the browser saves."""
    return pack({"name": name, "content": np.frombuffer(content, np.int8), "serial": serial})
