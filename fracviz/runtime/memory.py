"""A cache for threads: bounded in bytes, least recently used out first, each value computed once."""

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
_ENTRY_BYTES = 1024  # The key and the bookkeeping, so that tiny values are bounded too.

while_waiting: ContextVar[Callable[[], AbstractContextManager[object]]] = ContextVar(
    "while_waiting", default=nullcontext
)
"""A thread enters this while it waits for another thread's value. A scheduler uses it to free the place."""


def bytes_held(value: object, seen: set[int] | None = None) -> int:
    """The size of the arrays that `value` keeps alive, through containers and attributes."""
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
class _Flight:
    """A value that some thread is computing."""

    landed: threading.Event = field(default_factory=threading.Event)
    report: tuple[str, float] = ("waiting", 0.0)
    result: list[Any] = field(default_factory=list)  # Stays empty if that thread gave up.
    waiters: int = 0


class MemoryCache:
    """Values by key, up to `budget` bytes. A value larger than the budget is not kept."""

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self.used = 0
        self._lock = threading.Lock()
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._flights: dict[Hashable, _Flight] = {}

    def get(
        self, key: Hashable, compute: Callable[[Progress], _Value], progress: Progress = silent
    ) -> _Value:
        """The value of `key`, from `compute` if no thread has it or is computing it.

        A thread that waits for another sees that thread's progress and can still cancel. If the
        computing thread fails or cancels, a waiting one takes over.
        """
        value: _Value
        while True:
            with self._lock:
                if key in self._entries:
                    self._entries.move_to_end(key)
                    value = self._entries[key][0]
                    return value
                flight = self._flights.get(key)
                if flight is None:
                    flight = self._flights[key] = _Flight()
                    break
                flight.waiters += 1
            self._wait_for(flight, progress)
            if flight.result:
                value = flight.result[0]
                return value

        def report(label: str, share: float) -> None:
            flight.report = (label, share)
            progress(label, share)

        try:
            value = compute(report)
            flight.result.append(value)
            self.put(key, value)
            return value
        finally:
            with self._lock:
                del self._flights[key]
            flight.landed.set()

    def _wait_for(self, flight: _Flight, progress: Progress) -> None:
        try:
            with while_waiting.get()():
                # The reports of many waiting threads must not slow down the one that works.
                while not flight.landed.wait(_POLL_SECONDS * flight.waiters):
                    progress(*flight.report)
        finally:
            with self._lock:
                flight.waiters -= 1

    def peek(self, key: Hashable) -> Any:
        """The value of `key`, or None."""
        with self._lock:
            return self._entries.get(key, (None, 0))[0]

    def put(self, key: Hashable, value: object) -> None:
        """Keep `value`, in place of any earlier value of `key`."""
        size = bytes_held(value) + _ENTRY_BYTES
        with self._lock:
            self.used -= self._entries.pop(key, (None, 0))[1]
            if size <= self.budget:
                self._entries[key] = (value, size)
                self.used += size
            while self.used > self.budget:
                self.used -= self._entries.popitem(last=False)[1][1]

    def clear(self) -> None:
        """Forget every value."""
        with self._lock:
            self._entries.clear()
            self.used = 0
