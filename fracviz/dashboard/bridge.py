"""The one component through which the page's script and the server talk."""

import threading
from collections.abc import Callable
from typing import Any

import param
from bokeh.document import Document
from panel.custom import JSComponent
from panel.io.state import set_curdoc


class Bridge(JSComponent):
    """Parameters go to `web/live.js`; its messages come to `on_message`."""

    scene = param.Bytes(default=b"", doc="A packed scene.")
    chart = param.Bytes(default=b"", doc="A packed chart.")
    kept = param.List(default=[], doc="The texts of uploads, for the browser to keep.")
    download = param.Bytes(default=b"", doc="A packed file for the browser to save.")
    status = param.Dict(default={}, doc="The link, progress, messages and other small facts.")

    _esm = "export function render({ model }) { window.fracviz.connect(model); }"

    def __init__(self, on_message: Callable[[Any], None]) -> None:
        super().__init__(margin=0)
        self._on_message = on_message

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

    def post(self, updates: dict[str, Any]) -> None:
        """Queue updates."""
        with self._lock:
            self._updates |= updates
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
