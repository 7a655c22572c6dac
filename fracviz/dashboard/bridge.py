"""The one component through which the page's script and the server talk."""

import threading
from collections.abc import Callable
from importlib import resources
from typing import Any

import param
from bokeh.document import Document
from panel.custom import JSComponent
from panel.io.state import set_curdoc

from fracviz.dashboard.transfer import PACKETS, Courier, Inbox

_PATIENCE_SECONDS = 0.1


class Bridge(JSComponent):
    """Parameters go to `web/live.js`; its messages come to `on_message`."""

    # Each of these is packed, and travels in the pieces of `transfer.py`.
    scene = param.Bytes(default=b"")
    truth = param.Bytes(default=b"")
    chart = param.Bytes(default=b"")
    kept = param.Bytes(default=b"", doc="The texts of uploads, for the browser to keep.")
    download = param.Bytes(default=b"", doc="A file for the browser to save.")

    pieces_taken = param.Integer(default=0, doc="Counts the pieces of long messages, and so confirms each.")
    status = param.Dict(default={}, doc="The link, progress, messages and other small facts.")

    _esm = (resources.files(__package__) / "web" / "transfer.js").read_text(encoding="utf-8")

    def __init__(self, on_message: Callable[[Any], None]) -> None:
        super().__init__(margin=0)
        self._on_message = on_message
        self.courier, self.inbox = Courier(), Inbox()

    def deliver(self, updates: dict[str, Any]) -> None:
        """Send packets as far as the link takes them now, and all other updates as part of the status."""
        pieces = self.courier.carry({kind: updates[kind] for kind in PACKETS if kind in updates})
        status = {name: value for name, value in updates.items() if name not in PACKETS}
        status["transfer"] = self.inbox.progress or self.courier.progress
        status["sending"] = self.courier.holds("download")
        changes = {"status": self.status | status}
        # A scene finds the page marked as busy, and the work's last packet comes before that mark goes.
        self.param.update(changes | pieces if changes["status"].get("drawing") else pieces | changes)

    def _handle_msg(self, data: Any) -> None:
        self._on_message(data)


class Outbox:
    """Carries updates from any thread to the document's own. Of each kind only the newest arrives.

    It holds them until `open`: what is sent while a browser is still loading the document can be lost.
    """

    def __init__(self, document: Document, deliver: Callable[[dict[str, Any]], None]) -> None:
        self._document, self._deliver = document, deliver
        context: Any = document.session_context
        self._loop = context.server_context.application_context.io_loop
        self._lock = threading.Lock()
        self._updates: dict[str, Any] = {}
        self._held = True  # Also while a delivery is already on its way.
        self._patience: object = None

    def expect_scene(self) -> None:
        """Let other updates wait a moment, to go with it. A delivery costs a fifth of a picture."""
        with self._lock:
            if self._patience is None:
                self._patience = mark = object()
                self._loop.add_callback(self._loop.call_later, _PATIENCE_SECONDS, self._lose_patience, mark)

    def _lose_patience(self, mark: object) -> None:
        with self._lock:
            if self._patience is not mark:
                return
            self._patience = None
        self.post({})

    def post(self, updates: dict[str, Any]) -> None:
        """Queue updates. With none, deliver at once what is waiting."""
        with self._lock:
            self._updates |= updates
            if self._patience and updates and "scene" not in updates:
                return
            self._patience = None
            held, self._held = self._held, True
        if not held:
            self._loop.add_callback(self._schedule)

    def _schedule(self) -> None:
        # A callback added from another thread can be lost while Panel holds the document's events.
        if self._document.session_context is not None:
            self._document.add_next_tick_callback(self.open)

    def open(self) -> None:
        """Deliver what is queued, and from now on whatever follows. Call it on the document's thread."""
        with self._lock:
            updates, self._updates, self._held = self._updates, {}, False
        with set_curdoc(self._document):
            self._deliver(updates)
