"""Deliver updates from any thread to the thread that may change an explorer or a component."""

import asyncio
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

from fracviz.runtime.threads import call_later

_DELAY_SECONDS = 0.1

# A notebook has no document thread. A cell, a browser message and a result can all change the state at the
# same time, so they share this lock.
state_lock = threading.RLock()


def session_document() -> Document | None:
    """Return the document of the visitor who is being served. In a notebook or a script, return None."""
    return pn.state.curdoc if event_loop(pn.state.curdoc) else None


def event_loop(document: Document | None) -> Any:
    """Return the server's event loop, or None if the document does not belong to an open session."""
    server = getattr(document and document.session_context, "server_context", None)
    return server and server.application_context.io_loop


class Outbox:
    """Collects updates by name, and delivers the newest of each.

    In a server's session they are delivered on the document's thread. In a notebook they are delivered on
    the kernel's event loop, after `move_here`. Elsewhere they get a thread of their own.
    Nothing is delivered before the first call of `flush`.
    """

    def __init__(self, deliver: Callable[[dict[str, Any]], None]) -> None:
        self.document = session_document()
        self._kernel_loop: asyncio.AbstractEventLoop | None = None
        self._deliver = deliver
        self._lock = threading.Lock()
        self._updates: dict[str, Any] = {}
        self._held = True  # This is also true while a delivery is scheduled.
        self._delay: threading.Timer | None = None

    def move_here(self) -> None:
        """Deliver on the calling thread from now on.

        In a notebook, Panel can lose a change that comes from a thread without an event loop.
        """
        self.document = session_document()
        with suppress(RuntimeError):  # There is no event loop.
            self._kernel_loop = None if self.document else asyncio.get_running_loop()

    def post(self, updates: dict[str, Any]) -> None:
        """Queue updates. Any thread may call this."""
        with self._lock:
            self._updates |= updates
            if self._held or self._delay:
                return
            self._held = True
        self.call_soon(self.flush)

    def post_now(self, updates: dict[str, Any]) -> None:
        """Queue updates and end any delay. On the document's own thread, deliver them before returning."""
        with self._lock:
            self._updates |= updates
            if self._delay:
                self._delay.cancel()
                self._delay = None
            can_flush_now = not self._held and self.document is not None and self.document is pn.state.curdoc
        if can_flush_now:
            self.flush()
        else:
            self.post({})

    def delay(self) -> None:
        """Hold updates for up to 0.1 s, so that they travel with the next scene."""
        with self._lock:
            if self._delay is None:
                self._delay = call_later(_DELAY_SECONDS, self.post_now, {})

    def hold(self) -> None:
        """Deliver nothing until the caller calls `flush`."""
        with self._lock:
            self._held = True

    def flush(self) -> None:
        """Deliver what is queued, on the calling thread."""
        with state_lock:
            with self._lock:
                updates, self._updates, self._held = self._updates, {}, False
            if updates:
                self._deliver(updates)

    def call_soon(self, function: Callable[[], None]) -> None:
        """Schedule a function on the thread that delivers the updates."""
        document = self.document
        if self._kernel_loop and self._kernel_loop.is_running():
            self._kernel_loop.call_soon_threadsafe(function)
            return
        if document is None or not (loop := event_loop(document)):
            threading.Thread(target=function, daemon=True).start()
            return

        def run() -> None:
            with set_curdoc(document):
                function()

        # A callback that another thread adds to the document can be lost while Panel holds its events.
        loop.add_callback(lambda: document.session_context and document.add_next_tick_callback(run))
