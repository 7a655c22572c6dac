"""The base class of `Controls`, `Stage` and `Dashboard`.

A component keeps no values of its own. It watches an explorer, and passes the browser's messages on to it.

A served `Dashboard` puts its HTML into the page itself, so that the HTML shows before Bokeh has loaded.
Anywhere else, the HTML is in the component's shadow root. The scripts therefore look up elements only under
their own root, and `embedded.css` uses container queries where `screens.css` uses media queries.
"""

import json
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import resources
from itertools import count
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from fracviz.dashboard.explorer import Explorer
from fracviz.dashboard.outbox import Outbox, event_loop, state_lock
from fracviz.dashboard.panel_patches import watch_write_queue
from fracviz.dashboard.status import flags
from fracviz.dashboard.transfer import PACKETS, ChunkSender, Inbox
from fracviz.dashboard.worker import explain
from fracviz.views import jupyter
from fracviz.views.layout import templates
from fracviz.views.script import joined
from fracviz.views.wording import with_page_labels

_REM = re.compile(r"(-?[\d.]+)rem\b")
_STATUS_PARAMETERS = {"setting", "bookmark", "drafts", "error", "look", "history_entries", "problem_changes"}
_WATCHED = [*_STATUS_PARAMETERS, "progress", "outdated", "scenes", "packed_truth", "packed_charts", "figures"]


def scalable(css: str) -> str:
    """Make CSS lengths follow the component's font size, because the surrounding page defines `rem`."""
    return _REM.sub(r"calc(\1 * var(--rem, 1rem))", css)


class Component(JSComponent):
    """A view of an explorer. The method `_do_x` handles a browser message whose action is "x"."""

    files = param.Bytes(default=b"", doc="The HTML and the script, unless the page already has them.")
    status = param.Dict(default={}, doc="Messages, progress, the texts of the boxes and other small facts.")
    pieces_taken = param.Integer(default=0, doc="Goes up by one to confirm each piece of a long message.")
    # Each of these parameters holds a packet, which `transfer.py` sends in chunks.
    scene = param.Bytes(default=b"")
    truth = param.Bytes(default=b"")
    figures = param.Bytes(default=b"")
    chart = param.Bytes(default=b"")
    kept = param.Bytes(default=b"", doc="The texts of uploads, for the browser to keep.")
    download = param.Bytes(default=b"", doc="A file for the browser to save.")

    _esm = (resources.files(__package__) / "web" / "loader.js").read_text(encoding="utf-8")
    _template: ClassVar[str]
    _entry: ClassVar[str] = "dashboard/web/connect.js"  # This module exports the function `connect`.

    def __init__(self, explorer: Explorer, **params: Any) -> None:
        if not isinstance(explorer, Explorer):
            raise TypeError(f"the first argument must be an Explorer, not {type(explorer).__name__}")
        jupyter.load_panel()
        super().__init__(**params)
        self.explorer = explorer
        self._outbox, self._sender, self._inbox = Outbox(self._deliver), ChunkSender(), Inbox()
        self._serials, self._message = count(), with_page_labels(explorer.error)
        self._is_page = False
        self._watcher: Any = None
        self._watch()

    def __repr__(self, depth: int = 0) -> str:
        return f"<fracviz {type(self).__name__}: run this cell to see it>"

    # Subclasses extend the following methods.

    def _variables(self) -> dict[str, Any]:
        """Return the variables for the HTML template."""
        return {}

    def _describe(self) -> dict[str, Any]:
        """Return the part of the status that follows from the explorer's state."""
        return {"flags": flags(self.explorer)}

    def _show_values(self) -> None:
        """Make the widgets show the explorer's values."""

    def _follow(self, changed: set[str]) -> None:
        """React to a change of these parameters of the explorer."""
        if changed & {"setting", "error"}:
            self._show_message(with_page_labels(self.explorer.error))
        elif changed & _STATUS_PARAMETERS:
            self._outbox.post({"stale": True})

    def _deliver(self, updates: dict[str, Any]) -> None:
        """Send as much of the packets as the connection allows now. Put all other updates into the status."""
        document = self._outbox.document
        context: Any = document and document.session_context
        # The browser has disconnected. Bokeh would end the session only much later.
        if context and not context.session.connection_count:
            self._do_leave()
        if updates.pop("stale", False):
            updates |= self._describe()
        pieces = self._sender.next_chunks({kind: updates.pop(kind) for kind in PACKETS if kind in updates})
        updates["transfer"] = self._inbox.progress or self._sender.progress
        updates["sending"] = self._sender.holds("download")
        status = self.status | updates
        # The order matters. The page must count as busy from before the first packet until after the last.
        self.param.update(
            {"status": status} | pieces if status.get("drawing") else pieces | {"status": status}
        )
        if document and (loop := event_loop(document)):
            watch_write_queue(document, loop)

    # The following methods connect the component to Panel.

    def _get_model(self, doc: Any, root: Any = None, parent: Any = None, comm: Any = None) -> Any:
        if comm:
            jupyter.leave_hint(doc)
        if not self._is_page:
            container = "dashboard/web/embedded.html"
            html = (
                templates()
                .get_template(self._template)
                .render(self._variables(), container=container, scalable=scalable)
            )
            self.files = json.dumps(
                {"html": html, "script": joined(self._entry), "entry": self._entry}
            ).encode()
        self._watch()
        return super()._get_model(doc, root, parent, comm)

    def _watch(self) -> None:
        if self._watcher is None:
            self._watcher = self.explorer.param.watch(self._on_change, _WATCHED, onlychanged=False)

    def _cleanup(self, root: Any = None) -> None:
        super()._cleanup(root)
        if not self._models and self._watcher is not None:
            self.explorer.param.unwatch(self._watcher)
            self._watcher = None

    def _on_change(self, *events: Any) -> None:
        self._follow({event.name for event in events})

    def _handle_msg(self, data: Any) -> None:
        with self._report_errors():
            action = data.pop("action")
            handler: Callable[..., None] | None = getattr(self, f"_do_{action}", None)
            if handler is None:
                raise ValueError(f"This page cannot do “{action}”.")
            handler(**data)

    # The following methods handle the browser's messages.

    def _do_ready(self, confirms: bool = False) -> None:
        """Send the whole state when the browser has loaded the component, since earlier data may be lost."""
        self._outbox.move_here()
        # A notebook's kernel reads no confirmations while a cell runs, so the sender must not wait for them
        # there.
        self._sender = ChunkSender()
        self._sender.confirms, self._sender.waits = confirms, self._outbox.document is not None
        self._outbox.hold()
        self._show_values()
        self._follow(set(_WATCHED) - {"setting", "error"})
        self._show_message(self._message)
        self.explorer.start()
        self._outbox.flush()

    def _do_confirm(self) -> None:
        self._sender.confirm()
        if self._sender.progress:  # More chunks are waiting to be sent.
            self._outbox.post_now({"transfer": None})

    def _do_piece(self, text: str, offset: int, total: int) -> None:
        self.pieces_taken += 1
        self._outbox.post({"transfer": None})
        if whole := self._inbox.add(text, offset, total):
            self._handle_msg(json.loads(whole))

    def _do_leave(self) -> None:
        self.explorer.stop(self._outbox.document)

    @contextmanager
    def _report_errors(self) -> Iterator[None]:
        """Show any exception as a message, and reset the widgets to the explorer's values."""
        with state_lock:
            try:
                yield
            except Exception as error:
                self._show_values()
                self._show_message(with_page_labels(explain(error)))

    def _show_message(self, message: str) -> None:
        """Show a message. A new serial number makes it appear even if the user has dismissed it before."""
        self._message = message
        self._outbox.post({"message": [self._message, next(self._serials)], "stale": True})
