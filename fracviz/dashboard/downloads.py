"""Read an export request from the browser, and write the requested file."""

import io
import math
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np

from fracviz.dashboard.limits import Limits, check_ranges
from fracviz.dashboard.worker import Task
from fracviz.export import formats
from fracviz.export.request import ExportRequest
from fracviz.forms.spelling import read_numbers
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
    sliders = {
        name: read_numbers(name, text) for name, text in message.get("sliders", {}).items() if text.strip()
    }
    suffix, look = message["suffix"], DisplayOptions(**message["look"], additions=setting.additions)
    lesson = lesson if message.get("lesson") else None
    # A handout is solved in the browser, which cannot call the user's Python functions.
    if message.get("live"):
        setting, look = setting.without_additions(), look.without_additions()
        if lesson and any(name not in CARDS for step in lesson.steps for name in step.setting.view.cards):
            raise ValueError(
                "This lesson shows a chart or a field that needs Python, so a handout cannot hold it. "
                "Export a snapshot of the whole lesson instead."
            )
    request = ExportRequest(setting, look, sliders, lesson, message.get("part"), bool(message.get("live")))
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


def deliver(request: ExportRequest, suffix: str, limits: Limits, serial: int, task: Task) -> None:
    """Write the export and send it to the page. Several files are sent as one ZIP archive."""
    value_limit.set(limits.max_values)
    task.job.move_to(task.job.lanes.slow)
    with task.memory_guard(request.runs), scratch_directory() as directory:
        name = f"fracviz-{request.part}" if request.part else "fracviz-handout" if request.live else "fracviz"
        paths = formats.write(
            request, directory / (name + suffix), False, ChartContext(task.progress, limits.allows)
        )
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
