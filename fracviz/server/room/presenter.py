"""The presenter's page. It is the usual dashboard, which also leads the room.

Only a browser with the presenter's cookie gets this class. Other pages have no methods that could lead,
reveal or clear.
"""

import secrets
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

import param

from fracviz.dashboard.dashboard import Dashboard
from fracviz.dashboard.explorer import Explorer
from fracviz.dashboard.host import Host
from fracviz.dashboard.links import Bookmark
from fracviz.dashboard.outbox import state_lock
from fracviz.dashboard.worker import explain
from fracviz.runtime.checks import choice
from fracviz.server.room import attendance, leading, polls, scores
from fracviz.server.room.scoring import read_attempt
from fracviz.server.room.store import Database, Store
from fracviz.views.setting import DisplayOptions, Setting

_LOOK_SECONDS = 0.15  # The page reads the room's file this often.
_POLL_COMMANDS = {"reveal": polls.reveal, "again": polls.ask_again, "mark": polls.mark}


@dataclass(frozen=True)
class _Visit:
    """A student's attempt that the presenter has opened, and what was on show before it."""

    number: int
    setting: Setting
    bookmark: Bookmark | None
    before: Setting


class Presenter(Dashboard):
    """A dashboard that tells the room what it shows, and shows the room's votes and scores."""

    # These are not part of the status, because the whole status is sent again whenever a part changes.
    votes = param.String(default="", doc="The votes on this step and on the step before it, as JSON.")
    scores = param.String(default="", doc="The best attempts for each problem, as JSON.")

    _template = "server/room/web/presenter.html"
    _entry = "server/room/web/presenter.js"

    def __init__(self, host: Host, store: Store, has_passphrase: bool) -> None:
        self._store, self._has_passphrase, self._tab = store, has_passphrase, secrets.token_hex(8)
        # The display options, as part of a link. They are None until this tab has been visible.
        self._look: str | None = None
        self._has_news = False
        self._led_step: Bookmark | None = None
        self._visit: _Visit | None = None
        self._watching: threading.Thread | None = None
        super().__init__(Explorer(limits=host.limits))
        self.host = host

    def _variables(self) -> dict[str, Any]:
        return super()._variables() | {"room_file": self._store.path, "has_passphrase": self._has_passphrase}

    @property
    def _current_visit(self) -> _Visit | None:
        visit, setting = self._visit, self.explorer.setting
        if visit is None or visit.bookmark != self.explorer.bookmark or not setting.view.has("game"):
            return None
        is_same = (visit.setting.scenario, visit.setting.attempt) == (setting.scenario, setting.attempt)
        return visit if is_same else None

    @property
    def _class_setting(self) -> Setting:
        """The setting that the class works with. It does not change while a student's attempt is on show."""
        return visit.before if (visit := self._current_visit) else self.explorer.setting

    def _describe(self) -> dict[str, Any]:
        visit = self._current_visit
        return super()._describe() | {"shown_attempt": visit and visit.number}

    def _follow(self, changed: set[str]) -> None:
        super()._follow(changed)
        if changed & {"setting", "bookmark"} and self._look is not None:
            self._has_news = True  # While a slider moves, the room learns of it only a few times per second.
            if self.explorer.bookmark != self._led_step:
                self._lead()

    def _deliver(self, updates: dict[str, Any]) -> None:
        room, attempt = updates.pop("room", {}), updates.pop("attempt", None)
        if updates:
            super()._deliver(updates)
        self.param.update(room)
        if attempt:
            with self._report_errors():
                self._open_attempt(*attempt)

    def _open_attempt(self, number: int, text: str) -> None:
        explorer = self.explorer
        setting, bookmark = read_attempt(text, explorer.limits), explorer.bookmark
        self._visit = _Visit(number, setting, bookmark, self._class_setting)
        explorer.open(setting, DisplayOptions(), bookmark)

    def _lead(self) -> None:
        self._has_news, self._led_step = False, self.explorer.bookmark
        self._run(leading.lead, self._tab, self._class_setting, self._led_step, self._look)

    def _run(self, function: Callable[..., Any], *arguments: Any) -> None:
        """Run a function in the store. Show its failure, or pass on any updates that it returns."""

        def finish(future: Future[Any]) -> None:
            if isinstance(error := future.exception(), Exception):
                self._show_message(explain(error))
            elif future.result():
                self._outbox.post(future.result())

        self._store.submit(function, *arguments).add_done_callback(finish)

    @property
    def _is_connected(self) -> bool:
        context = getattr(self._outbox.document, "session_context", None)
        return bool(getattr(getattr(context, "session", None), "connection_count", 0))

    def _watch_room(self) -> None:
        """Keep the room and this page up to date with each other, until the browser disconnects."""
        last_heartbeat, failure, known = time.monotonic(), "", dict[str, str]()
        while self._is_connected:
            with state_lock:
                if self._has_news:
                    self._lead()
                place = self._class_setting, self.explorer.bookmark
            if time.monotonic() - last_heartbeat > attendance.HEARTBEAT_SECONDS:
                last_heartbeat = time.monotonic()
                self._run(attendance.heartbeat)
            try:
                leader, found = self._store.submit(leading.overview, self._tab, *place).result()
                if leader is None and self._look is not None:
                    self._has_news = True
                if found != known:
                    self._outbox.post({"room": (known := found)})
            except Exception as error:
                if repr(error) != failure:
                    failure = repr(error)
                    self._show_message(explain(error))
            time.sleep(_LOOK_SECONDS)
        self._run(attendance.release, self._tab)

    # The following methods handle the browser's messages.

    def _do_ready(self, confirms: bool = False, query: str | None = None) -> None:
        super()._do_ready(confirms, query)
        if self._watching is None or not self._watching.is_alive():
            self._watching = threading.Thread(target=self._watch_room, daemon=True)
            self._watching.start()

    def _do_lead(self, look: str = "") -> None:
        """Make this tab the one that the students follow."""
        self._look, self._has_news = look, True

    def _do_poll(self, command: str) -> None:
        question, _ = leading.questions(self.explorer.bookmark)
        if question:
            self._lead()
            self._run(_POLL_COMMANDS[choice("command", command, tuple(_POLL_COMMANDS))], question)

    def _do_show_attempt(self, number: int) -> None:
        self._run(lambda database: {"attempt": (number, scores.query_of(database, number))})

    def _do_close_attempt(self) -> None:
        if visit := self._current_visit:
            look = visit.bookmark.scene.look if visit.bookmark else None
            self.explorer.open(visit.before, look, visit.bookmark)

    def _do_hide_name(self, number: int, is_hidden: bool) -> None:
        self._run(scores.set_hidden, number, is_hidden)

    def _do_clear_room(self) -> None:
        message = ["All votes and scores have been deleted.", next(self._serials)]

        def clear(database: Database) -> dict[str, Any]:
            attendance.clear(database)
            return {"message": message}

        self._run(clear)
        self._lead()
