"""Return the memory of closed pages to the operating system."""

import ctypes
import gc
import threading
from contextlib import suppress

from fracviz.runtime.threads import call_later

_DELAY_SECONDS = 2.0  # Pages often close together, and one garbage collection is enough for all of them.
_M_ARENA_MAX = -8

_pending = threading.Lock()


def share_one_heap() -> None:
    """Make glibc use one heap, because it rarely frees its per-thread heaps. Do nothing without glibc."""
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def release_memory_soon() -> None:
    """Collect garbage and trim the heap after a delay. Further calls during the delay do nothing."""
    if _pending.acquire(blocking=False):
        call_later(_DELAY_SECONDS, _release)


def _release() -> None:
    _pending.release()
    gc.collect()
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)
