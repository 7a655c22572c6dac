"""One visitor's page: it holds the setting, and joins the widgets, the work and the browser."""

import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from functools import partial
from itertools import count
from typing import Any

import panel as pn

from fracviz.dashboard import arrival, downloads, links, query, uploads
from fracviz.dashboard.boxes import box_texts
from fracviz.dashboard.bridge import Bridge, Outbox
from fracviz.dashboard.connections import raise_file_limit
from fracviz.dashboard.drawing import draw
from fracviz.dashboard.edits import Editor
from fracviz.dashboard.export_queue import ExportQueue
from fracviz.dashboard.foresight import foresight
from fracviz.dashboard.frame import current_document, forwarding, frame
from fracviz.dashboard.game import Game
from fracviz.dashboard.host import Host
from fracviz.dashboard.housekeeping import release_memory_soon
from fracviz.dashboard.limits import Limits
from fracviz.dashboard.links import Bookmark
from fracviz.dashboard.sliders import Sliders
from fracviz.dashboard.status import described
from fracviz.dashboard.worker import Task, Worker, explain
from fracviz.dashboard.writes import repair_writes
from fracviz.export import formats
from fracviz.export.order import Order
from fracviz.forms.scenario_file import dumps
from fracviz.lessons.lesson import Lesson
from fracviz.mesh.mesh import Mesh
from fracviz.problems.attempt import Attempt
from fracviz.problems.strokes import Stroke
from fracviz.runtime.checks import whole_number
from fracviz.runtime.notices import collected
from fracviz.scenario import Scenario
from fracviz.views import wording
from fracviz.views.packet import pack
from fracviz.views.setting import Look, Setting

_TOPICS = ("drawing", "exporting", "reading")
_MAX_COMPLAINTS = 4


def create(host: Host | None = None) -> pn.Template:
    """The page for the session that is being opened."""
    repair_writes()
    raise_file_limit()  # For `panel serve`, which has no start-up code of ours.
    if (address := arrival.detour(current_document())) is not None:
        return forwarding(address)
    return Page(host or Host(Limits().from_environment())).template


class Page:
    """Runs on the document's thread. An `_on_…` method answers the browser's message of that name."""

    def __init__(self, host: Host) -> None:
        self._limits, self._serials = host.limits, count()
        self._editor, self._game, self._shelf = Editor(host.limits), Game(), uploads.Shelf()
        self._sliders, self._bridge = Sliders(self._slide), Bridge(self._receive)
        self._edits_answered = self._views_answered = 0
        self._outbox = Outbox(current_document(), self._deliver)
        self._workers = {
            topic: Worker(self._outbox.post, topic, host.limits.max_seconds) for topic in _TOPICS
        }
        self._exports = ExportQueue(self._workers["exporting"])
        context: Any = current_document().session_context
        self._context = context
        widgets = self._sliders.widgets | {"bridge": self._bridge}
        self.template = frame(host, widgets, arrival.is_local(self._context.request))
        pn.state.on_session_destroyed(self._close)

        self._query, self._query_is_exact = arrival.link_query(self._context.request)
        self._wanted = self._drawn = self._first_screen()
        self._bookmark: Bookmark | None = None
        self._before_lesson: Setting | None = None
        self._places = count(1)  # Each new one is an entry in the browser's history.
        self._returns = 0
        self._open_link()
        self._set_status(restore=f"={uploads.PREFIX}" in self._query)

    # From the widgets and the browser.

    def _slide(self, texts: dict[str, str]) -> None:
        self._outbox.expect_scene()
        self._edit(texts)

    def _edit(self, texts: dict[str, str]) -> None:
        with self._refusals():
            self._change({name: links.read_value(name, text, self._shelf) for name, text in texts.items()})

    def _receive(self, message: Any) -> None:
        with self._refusals():
            handler: Callable[..., None] = getattr(self, f"_on_{message.pop('action')}")
            handler(**message)

    def _on_ready(self, confirms: bool = False, query: str | None = None) -> None:
        self._bridge.courier.confirms = confirms
        if query and not self._query_is_exact:
            self._query = query
            self._open_link()
        self._outbox.open()

    def _on_confirm(self) -> None:
        self._bridge.courier.confirm()
        if self._bridge.courier.progress or self._exports.files:  # More is waiting.
            self._set_status()

    def _on_piece(self, text: str, offset: int, total: int) -> None:
        self._bridge.pieces_taken += 1
        self._set_status()
        if whole := self._bridge.inbox.add(text, offset, total):
            self._receive(json.loads(whole))

    def _on_edit(self, name: str, text: str) -> None:
        self._edits_answered += 1
        if name != "attempt":
            self._edit({name: text})
            return
        try:
            self._on_move("type", text=text)
        except ValueError as error:
            self._editor.drafts[name] = (text, error)
            raise

    def _on_move(self, move: str, **details: Any) -> None:
        self._editor.drafts.pop("attempt", None)
        self._request(self._game.moved(self._wanted, move, **details))

    def _on_activity(self, name: str) -> None:
        self._request(self._game.switched(self._wanted, name))

    def _on_start(self, point: tuple[float, ...] | None) -> None:
        self._request(replace(self._wanted, start=point))

    def _on_reset(self) -> None:
        if self._bookmark:
            self._open(self._bookmark.scene.setting, self._bookmark.scene.look, self._bookmark)
            return
        self._request(replace(self._wanted, scenario=self._editor.reset(self._wanted.scenario)))

    def _on_view(self, **choice: Any) -> None:
        setting, self._views_answered = self._wanted, choice.get("count", self._views_answered)
        if "cards" in choice:
            setting = replace(setting, cards=choice["cards"], lead=choice.get("lead", ""))
        if "fields" in choice:
            setting = setting.with_fields(choice["fields"])
        if "chart" in choice:
            setting = setting.with_chart(choice["chart"], choice.get("replaced"))
        self._request(setting)

    def _on_afresh(self) -> None:
        self._open(self._first_screen(), Look(), None, place=next(self._places))

    def _on_return(self, query: str) -> None:
        """The browser went back or forward in its history."""
        self._returns += 1
        self._query = query
        self._open_link()

    def _on_pin(self) -> None:
        self._request(self._wanted.with_pinned(None if self._wanted.pinned else self._wanted.scenario))

    def _on_ordinary(self) -> None:
        """Pin this run at s = 1, or let go of such a one."""
        setting = self._wanted
        run = None if setting.pinned and setting.pinned.s == 1 else replace(setting.scenario, s=1)
        if run:
            self._limits.check(run)  # It may have more steps.
        self._request(setting.with_pinned(run))

    def _on_paint(self, stroke: dict[str, Any] | None) -> None:
        """Add a stroke or, without one, clear them all."""
        scenario = self._wanted.scenario
        strokes = (*scenario.strokes, Stroke(**stroke)) if stroke else ()
        self._request(replace(self._wanted, scenario=self._editor.painted(scenario, strokes)))

    def _on_undo(self) -> None:
        self._request(replace(self._wanted, scenario=self._editor.unpainted(self._wanted.scenario)))

    def _on_lesson(self, name: str | None, step: int = 0) -> None:
        if name is None:
            if self._bookmark:
                self._open(
                    self._before_lesson or self._first_screen(), Look(), None, place=next(self._places)
                )
            return
        lesson = links.find_lesson(name, self._shelf)
        step = whole_number("step", step, 0, len(lesson.steps) - 1)
        bookmark = Bookmark(name, lesson, step)
        before = self._before_lesson if self._bookmark else self._wanted
        self._open(self._game.resumed(bookmark), bookmark.scene.look, bookmark, place=next(self._places))
        self._before_lesson = before

    def _on_upload(self, files: dict[str, str]) -> None:
        limits = self._limits

        def read(task: Task) -> None:
            with collected() as notices:
                upload = uploads.read(files, limits, task.progress)
            task.send(upload=(upload, notices))

        self._start("reading", read)

    def _on_doubled(self, keep: bool) -> None:
        scenario = self._wanted.scenario
        if readings := self._shelf.readings(scenario.domain):
            mesh, _ = readings[-1 if keep else 0]
            self._change({"domain": mesh, "level": scenario.level, "placement": scenario.placement})

    def _on_restore(self, texts: list[str]) -> None:
        self._start(
            "reading", lambda task: task.send(restored=[uploads.restored(text) for text in texts[:8]])
        )

    def _on_estimate(self, **message: Any) -> None:
        try:
            self._set_status(estimate={"text": formats.describe(*self._order(message)), "allowed": True})
        except ValueError as error:
            self._set_status(estimate={"text": str(error), "allowed": False})

    def _on_export(self, **message: Any) -> None:
        order, suffix = self._order(message)
        serial = next(self._serials)
        if suffix == ".json":
            content = dumps(order.setting.scenario).encode()
            self._exports.add_finished(downloads.packed("fracviz.json", content, serial))
        else:
            work = partial(downloads.deliver, order, suffix, self._limits, serial)
            self._exports.add((order, suffix), work)
        self._publish()

    def _on_leave(self) -> None:
        self._exports.clear()
        for worker in self._workers.values():
            worker.cancel()

    # From the workers.

    def _deliver(self, updates: dict[str, Any]) -> None:
        if not self._context.session.connection_count:  # Bokeh would let the work run on for many seconds.
            self._on_leave()
        self._drawn = updates.pop("drawn", self._drawn)
        if updates.get("drawing", True) is None:
            foresight.follow(self._drawn.scenario)
        upload, restored = updates.pop("upload", None), updates.pop("restored", None)
        failures = {topic: updates.pop(f"{topic}_failure", None) for topic in _TOPICS}
        file = self._next_file(updates.pop("download", None))
        self._bridge.deliver(updates | file | {"waiting_exports": self._exports.waiting})
        if updates.get("exporting", True) is None:
            self._exports.finish()
        wanted = self._workers["drawing"].wanted
        (wanted.clear if self._bridge.courier.holds("scene") else wanted.set)()
        if restored or upload or failures["reading"]:
            self._set_status(restore=False)
        with self._refusals():
            if upload:
                self._use(*upload)
            if restored:
                self._keep(*restored)
                self._open_link()
        for topic, reason in failures.items():
            if reason:
                if topic == "drawing" and self._wanted != self._drawn:
                    self._editor.failed(self._wanted.scenario, self._drawn.scenario, reason)
                    if self._wanted.attempt.formula != self._drawn.attempt.formula:
                        self._editor.drafts["attempt"] = (self._wanted.attempt.formula, ValueError(reason))
                    self._request(self._drawn)
                self._publish(reason)

    def _next_file(self, finished: bytes | None) -> dict[str, bytes]:
        """Queue a finished file. Return the next one to send, unless one is still on its way."""
        files, courier = self._exports.files, self._bridge.courier
        if finished:
            files.append(finished)
        if not files or courier.holds("download"):
            return {}
        if len(files) > 1:
            self._set_status()  # This brings another delivery, for the file after this one.
        return {"download": files.popleft()}

    def _use(self, upload: uploads.Upload, notices: list[object]) -> None:
        if isinstance(upload.content, Scenario):
            around, look = (self._first_screen(), Look()) if self._bookmark else (self._wanted, None)
            self._open(replace(around, scenario=upload.content), look, None, place=next(self._places))
            if isinstance(upload.content.domain, Mesh):
                self._keep(uploads.of_mesh(upload.content.domain))
        elif isinstance(upload.content, Lesson):
            self._keep(upload)
            self._on_lesson(upload.token)
        else:
            self._change({"domain": upload.content})
            self._keep(upload)
            if self._wanted.scenario.moved:
                undo = "To leave it as given, change “Placement”."
                notices = [*notices, f"{wording.placement(self._wanted.scenario)} {undo}"]
        self._publish(_said(notices))

    # Changing the state.

    def _first_screen(self) -> Setting:
        return Setting(self._limits.lowered(Scenario()))

    def _open_link(self) -> None:
        with collected() as notices:
            opened = links.read(query.decode(self._query), self._limits, self._shelf)
        self._open(opened.setting, opened.look, opened.bookmark)
        ignored = "; ".join(opened.complaints[:_MAX_COMPLAINTS])
        if notices or ignored:
            self._publish(_said([*notices, *[f"Part of the link was ignored: {ignored}"] * bool(ignored)]))

    def _open(self, setting: Setting, look: Look | None, bookmark: Bookmark | None, **status: Any) -> None:
        """Go to a setting that did not come from the widgets."""
        for run in setting.runs:
            self._limits.check(run)
        self._editor.forget()
        if self._bookmark:
            self._game.leave(self._bookmark, self._wanted)
        else:
            self._editor.remember(self._wanted.scenario)
            self._before_lesson = None
        self._bookmark = bookmark
        self._request(setting, **status, **({"look": [asdict(look), next(self._serials)]} if look else {}))

    def _change(self, values: dict[str, Any]) -> None:
        # Nothing of a lesson may leak into a problem that is chosen during it.
        leaves = self._bookmark and "problem" in values
        base = self._first_screen() if leaves else self._wanted
        setting = replace(base, scenario=self._editor.edited(base.scenario, values))
        if values.keys() & {"problem", "domain"}:
            setting = replace(setting, attempt=Attempt(), start=None)
        status = {"place": next(self._places)} if "problem" in values else {}
        if leaves:
            self._open(setting, Look(), None, **status)
        else:
            self._request(setting, **status)

    def _request(self, setting: Setting, **status: Any) -> None:
        self._wanted = setting
        self._publish(**status)
        self._workers["drawing"].submit(partial(draw, setting, self._limits), outdated=True)

    def _start(self, topic: str, work: Callable[[Task], None]) -> None:
        self._publish()
        self._workers[topic].submit(work, topic.capitalize())

    def _keep(self, *kept: uploads.Upload) -> None:
        for upload in kept:
            self._shelf.add(upload)
        self._set_status(kept=pack(self._shelf.texts))

    def _order(self, message: dict[str, Any]) -> tuple[Order, str]:
        return downloads.ordered(
            message, self._wanted, self._bookmark.lesson if self._bookmark else None, self._limits
        )

    @contextmanager
    def _refusals(self) -> Iterator[None]:
        """Whatever goes wrong becomes a message, and the widgets return to the state that holds."""
        try:
            yield
        except Exception as error:
            self._publish(explain(error))

    def _publish(self, message: str = "", **status: Any) -> None:
        scenario = self._wanted.scenario
        drafts = {name: text for name, (text, _) in self._editor.drafts.items()}
        self._sliders.show(scenario, self._limits.levels(scenario))
        self._set_status(
            message=[message, next(self._serials)],  # The number makes a dismissed message show again.
            boxes={
                "texts": box_texts(scenario, drafts, self._wanted.attempt.formula),
                "answered": self._edits_answered,
            },
            sliders=self._sliders.positions,
            levels=self._sliders.level_range,
            returns=self._returns,
            tidying=self._shelf.tidying(scenario.domain),
            formulas=self._editor.understood(scenario),
            **described(self._wanted, self._bookmark, self._views_answered),
            **status,
        )

    def _set_status(self, **status: Any) -> None:
        self._outbox.post(status)

    def _close(self, context: object) -> None:
        self._on_leave()
        release_memory_soon()


def _said(remarks: Iterable[object]) -> str:
    return " ".join(dict.fromkeys(map(str, remarks)))
