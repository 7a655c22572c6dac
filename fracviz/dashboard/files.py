"""The part of the dashboard that takes uploads and sends exports."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from fracviz.dashboard import downloads, uploads
from fracviz.dashboard.component import Component
from fracviz.dashboard.explorer import Explorer
from fracviz.dashboard.export_queue import ExportQueue
from fracviz.dashboard.worker import Task, Worker
from fracviz.export.request import ExportRequest
from fracviz.forms.scenario_file import dumps
from fracviz.lessons.lesson import Lesson
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.notices import collected
from fracviz.scenario import Scenario
from fracviz.views import wording
from fracviz.views.packet import pack
from fracviz.views.setting import DisplayOptions

_MAX_RESTORED = 8


class Files(Component):
    """A component that reads uploads and writes exports in the background."""

    def __init__(self, explorer: Explorer, **params: Any) -> None:
        super().__init__(explorer, **params)
        seconds = explorer.limits.max_seconds
        self._reader, self._writer = (
            Worker(self._outbox.post, topic, seconds) for topic in ("reading", "exporting")
        )
        self._exports = ExportQueue(self._writer)

    def _open_link(self) -> None:
        """Open the visitor's link again, after the uploads that it names have been restored."""
        raise NotImplementedError

    def _describe(self) -> dict[str, Any]:
        return super()._describe() | {"tidying": self.explorer.uploads.tidying(self.explorer.scenario.domain)}

    def _deliver(self, updates: dict[str, Any]) -> None:
        upload, restored = updates.pop("upload", None), updates.pop("restored", None)
        failures = [updates.pop(f"{topic}_failure", None) for topic in ("reading", "exporting")]
        file = self._next_file(updates.pop("file", None))
        super()._deliver(updates | file | {"waiting_exports": self._exports.waiting})
        if updates.get("exporting", True) is None:
            self._exports.finish()
        with self._report_errors():
            if upload:
                self._use(*upload)
            if restored:
                self._keep(*restored)
                self._open_link()
        if restored or upload or failures[0]:
            self._outbox.post({"restore": False})
        for reason in filter(None, failures):
            self._show_message(reason)

    def _next_file(self, finished: bytes | None) -> dict[str, bytes]:
        """Queue a finished file. Return the next file to send, unless a file is still being sent."""
        files = self._exports.files
        if finished:
            files.append(finished)
        if not files or self._sender.holds("download"):
            return {}
        if len(files) > 1:
            self._outbox.post({"file": None})  # Request another delivery for the next file.
        return {"download": files.popleft()}

    def _use(self, upload: uploads.Upload, notices: list[object]) -> None:
        explorer = self.explorer
        if isinstance(upload.content, Scenario):
            explorer.limits.check(upload.content)
            base, look = (explorer.home, DisplayOptions()) if explorer.bookmark else (explorer.setting, None)
            explorer.open(replace(base, scenario=upload.content), look)
            if isinstance(upload.content.domain, Mesh):
                self._keep(uploads.of_mesh(upload.content.domain))
        elif isinstance(upload.content, Lesson):
            self._keep(upload)
            explorer.open_lesson(upload.token)
        else:
            explorer.change({"domain": upload.content})
            self._keep(upload)
            if explorer.scenario.moved:
                undo = "To leave it as given, change “Placement”."
                notices = [*notices, f"{wording.placement(explorer.scenario)} {undo}"]
        self._show_message(" ".join(dict.fromkeys(map(str, notices))))

    def _keep(self, *kept: uploads.Upload) -> None:
        for upload in kept:
            self.explorer.uploads.add(upload)
        self._outbox.post({"kept": pack(self.explorer.uploads.texts)})

    def _read(self, work: Callable[[Task], None]) -> None:
        self._show_message("")
        self._reader.submit(work, "Reading")

    def _request(self, message: dict[str, Any]) -> tuple[ExportRequest, str]:
        explorer = self.explorer
        return downloads.read_request(
            message, explorer.setting, explorer.bookmark and explorer.bookmark.lesson, explorer.limits
        )

    # The following methods handle the browser's messages.

    def _do_confirm(self) -> None:
        super()._do_confirm()
        if self._exports.files:
            self._outbox.post({"file": None})

    def _do_upload(self, files: dict[str, str]) -> None:
        limits, additions = self.explorer.limits, self.explorer.setting.additions

        def read(task: Task) -> None:
            with collected() as notices:
                upload = uploads.read(files, limits, task.progress, additions)
            task.send(upload=(upload, notices))

        self._read(read)

    def _do_restore(self, texts: list[str]) -> None:
        restore = partial(uploads.restored, additions=self.explorer.setting.additions)
        self._read(lambda task: task.send(restored=list(map(restore, texts[:_MAX_RESTORED]))))

    def _do_doubled(self, keep: bool) -> None:
        scenario = self.explorer.scenario
        if readings := self.explorer.uploads.readings(scenario.domain):
            mesh, _ = readings[-1 if keep else 0]
            self.explorer.change({"domain": mesh, "level": scenario.level, "placement": scenario.placement})

    def _do_estimate(self, number: int = 0, **message: Any) -> None:
        try:
            estimate = downloads.summary(*self._request(message))
        except ValueError as error:
            estimate = {"text": str(error), "allowed": False}
        self._outbox.post({"estimate": estimate | {"number": number}})

    def _do_export(self, **message: Any) -> None:
        request, suffix = self._request(message)
        serial = next(self._serials)
        if suffix == ".json":
            content = dumps(request.setting.scenario).encode()
            self._exports.add_finished(downloads.packed("fracviz.json", content, serial))
        else:
            self._exports.add(
                (request, suffix), partial(downloads.deliver, request, suffix, self.explorer.limits, serial)
            )
        self._show_message("")

    def _do_leave(self) -> None:
        super()._do_leave()
        self._exports.clear()
        self._reader.cancel()
        self._writer.cancel()
