"""Two repairs to the way Panel 1.9 writes to a page's websocket."""

import functools
import logging

from bokeh.document import Document
from panel.io import document as panel_io
from tornado.websocket import WebSocketClosedError


@functools.cache
def repair_writes() -> None:
    """Apply both, once for the process."""
    logging.getLogger("asyncio").addFilter(_is_worth_logging)
    if all(hasattr(panel_io, name) for name in ("_dispatch_msgs", "_WRITE_MSGS", "_WRITE_BLOCK")):
        _empty_the_queue_whole()


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """Panel does not await every write, so a page closed during one would leave a traceback."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def _empty_the_queue_whole() -> None:
    """Panel marks its queue as done after a write, even if a message has joined it meanwhile.

    That message, which may be a picture or a refusal, would wait for the visitor's next move.
    """
    dispatch, queues = panel_io._dispatch_msgs, vars(panel_io)["_WRITE_MSGS"]  # Later releases have none.

    async def dispatch_all(doc: Document) -> None:
        await dispatch(doc)
        while doc in queues and doc not in panel_io._WRITE_BLOCK:
            panel_io._WRITE_BLOCK[doc] = True
            await dispatch(doc)

    panel_io._dispatch_msgs = dispatch_all
