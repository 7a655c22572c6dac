"""Give the memory of closed pages back to the system."""

import ctypes
import gc
import threading
from contextlib import suppress

from fracviz.runtime.threads import call_later

_DELAY_SECONDS = 2.0  # Pages often close together, and one collection serves them all.
_M_ARENA_MAX = -8

_pending = threading.Lock()


def share_one_heap() -> None:
    """Stop glibc from keeping a heap for each thread, which it seldom returns. Elsewhere, nothing."""
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def release_memory_soon() -> None:
    """Collect garbage and trim the heap, once for all the calls of the next moments."""
    if _pending.acquire(blocking=False):
        call_later(_DELAY_SECONDS, _release)


def _release() -> None:
    _pending.release()
    gc.collect()
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)
