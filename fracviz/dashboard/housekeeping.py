"""Clear up after closed pages: give their memory back to the system, and keep them out of the log."""

import ctypes
import gc
import logging
import threading
from contextlib import suppress

from tornado.websocket import WebSocketClosedError

_DELAY_SECONDS = 2.0  # Pages often close together, and one collection serves them all.
_M_ARENA_MAX = -8

_pending = threading.Lock()


def share_one_heap() -> None:
    """Stop glibc from keeping a heap for each thread, which it seldom returns. Elsewhere, nothing."""
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def ignore_writes_to_closed_pages() -> None:
    """Panel does not await every write, so a page closed during one would leave a traceback."""
    logging.getLogger("asyncio").addFilter(_is_worth_logging)  # Adding it again changes nothing.


def _is_worth_logging(record: logging.LogRecord) -> bool:
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def release_memory_soon() -> None:
    """Collect garbage and trim the heap, once for all the calls of the next moments."""
    if _pending.acquire(blocking=False):
        timer = threading.Timer(_DELAY_SECONDS, _release)
        timer.daemon = True
        timer.start()


def _release() -> None:
    _pending.release()
    gc.collect()
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)
