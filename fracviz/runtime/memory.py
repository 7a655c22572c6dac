"""A thread-safe cache in memory, with a size limit in bytes."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from fracviz.runtime.progress import Progress, silent

_Value = TypeVar("_Value")

_POLL_SECONDS = 0.05
# Each entry counts this much extra for its key and bookkeeping, which also limits the number of tiny values.
_ENTRY_BYTES = 1024

while_waiting: ContextVar[Callable[[], AbstractContextManager[object]]] = ContextVar(
    "while_waiting", default=nullcontext
)
"""The context in which a thread waits for another thread's value. A scheduler uses it to run another job."""


def bytes_held(value: object, seen: set[int] | None = None) -> int:
    """Return the size in bytes of all arrays that `value` holds, also in containers and attributes."""
    seen = set() if seen is None else seen
    if id(value) in seen:
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        return bytes_held(value.base, seen) if isinstance(value.base, np.ndarray) else value.nbytes
    if isinstance(value, bytes):
        return len(value)
    if isinstance(value, Mapping):
        value = list(value.values())
    parts = value if isinstance(value, list | tuple) else list(getattr(value, "__dict__", {}).values())
    return sum(bytes_held(part, seen) for part in parts)


@dataclass
class _Pending:
    """A value that some thread is still computing."""

    done: threading.Event = field(default_factory=threading.Event)
    report: tuple[str, float] = ("waiting", 0.0)
    result: list[Any] = field(default_factory=list)  # This stays empty if that thread fails or cancels.
    waiters: int = 0


class MemoryCache:
    """A thread-safe cache that removes the least recently used values when it is full.

    If several threads ask for the same key, only one of them computes the value.

    Parameters
    ----------
    budget : int
        The size limit in bytes. A value that is larger than the limit is not stored.

    Attributes
    ----------
    budget : int
        The size limit. A new limit takes effect when the next value is stored.
    used : int
        The estimated size of the stored values in bytes.

    Examples
    --------
    >>> cache = MemoryCache(budget=10**6)
    >>> cache.get("key", lambda progress: "computed")
    'computed'
    >>> cache.get("key", lambda progress: "computed again")
    'computed'
    """

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self.used = 0
        self._lock = threading.Lock()
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._pending: dict[Hashable, _Pending] = {}

    def get(
        self, key: Hashable, compute: Callable[[Progress], _Value], progress: Progress = silent
    ) -> _Value:
        """Return the value of `key`. Call `compute` only if it is not stored and no thread is computing it.

        A thread that waits for another thread receives that thread's progress reports, and can still cancel.
        If the computing thread fails or cancels, one of the waiting threads computes the value.
        """
        value: _Value
        while True:
            with self._lock:
                if key in self._entries:
                    self._entries.move_to_end(key)
                    value = self._entries[key][0]
                    return value
                pending = self._pending.get(key)
                if pending is None:
                    pending = self._pending[key] = _Pending()
                    break
                pending.waiters += 1
            self._wait_for(pending, progress)
            if pending.result:
                value = pending.result[0]
                return value

        def report(label: str, share: float) -> None:
            pending.report = (label, share)
            progress(label, share)

        try:
            value = compute(report)
            pending.result.append(value)
            self.put(key, value)
            return value
        finally:
            with self._lock:
                del self._pending[key]
            pending.done.set()

    def _wait_for(self, pending: _Pending, progress: Progress) -> None:
        try:
            with while_waiting.get()():
                # With more waiting threads, each reports less often, so that they do not slow down the
                # computing thread.
                while not pending.done.wait(_POLL_SECONDS * pending.waiters):
                    progress(*pending.report)
        finally:
            with self._lock:
                pending.waiters -= 1

    def peek(self, key: Hashable) -> Any:
        """Return the stored value of `key`, or None. This does not count as a use of the value."""
        with self._lock:
            return self._entries.get(key, (None, 0))[0]

    def put(self, key: Hashable, value: object) -> None:
        """Store `value` under `key`, and replace any earlier value."""
        size = bytes_held(value) + _ENTRY_BYTES
        with self._lock:
            self.used -= self._entries.pop(key, (None, 0))[1]
            if size <= self.budget:
                self._entries[key] = (value, size)
                self.used += size
            while self.used > self.budget:
                self.used -= self._entries.popitem(last=False)[1][1]

    def clear(self) -> None:
        """Remove all stored values.

        Examples
        --------
        >>> cache = MemoryCache(budget=10**6)
        >>> cache.put("key", np.zeros(100))
        >>> cache.clear()
        >>> cache.used
        0
        """
        with self._lock:
            self._entries.clear()
            self.used = 0
