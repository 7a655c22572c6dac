"""Work around two faults in the way Panel 1.9 writes to a websocket. Neither replaces any code of Panel."""

import logging
from typing import Any

from bokeh.document import Document
from panel.io import document as panel_io
from tornado.websocket import WebSocketClosedError

_CHECK_SECONDS = 0.01


def ignore_closed_sockets() -> None:
    """Do not log writes to a closed websocket.

    Panel does not await every write, so a page that closes during a write would leave a traceback.
    """
    logging.getLogger("asyncio").addFilter(_is_worth_logging)


def _is_worth_logging(record: logging.LogRecord) -> bool:
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def watch_write_queue(document: Document, loop: Any) -> None:
    """Make sure that the messages just written to this document are sent.

    Panel marks its queue as done after a write, even if another message was queued in the meantime. That
    message, which may be a picture, would wait until the visitor's next action.
    """
    queues = vars(panel_io).get("_WRITE_MSGS")  # Later releases have no such queue.

    async def check() -> None:
        if queues and document in queues and document.session_context:
            loop.call_later(_CHECK_SECONDS, check)
            if document not in panel_io._WRITE_BLOCK:
                panel_io._WRITE_BLOCK[document] = True
                await panel_io._dispatch_msgs(document)

    if queues is not None:
        loop.add_callback(loop.call_later, _CHECK_SECONDS, check)
