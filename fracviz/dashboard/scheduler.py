"""Share the cores fairly between pages, with slider moves ahead of long work.

Each job has a thread, but runs only while it holds a place in a lane. A job starts in the quick
lane. Once it has used up its slice it goes to the back of the slow lane, and again after each further
slice. So no job waits behind more than one slice of each other, and quick ones never behind slow ones.
"""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from fracviz.runtime.progress import Cancelled
from fracviz.runtime.threads import CORES

SLICE_SECONDS = 0.4


class Lane:
    """A number of places, given out in the order of arrival."""

    def __init__(self, places: int) -> None:
        self._free = places
        self._queue: deque[object] = deque()
        self._changed = threading.Condition()

    def enter(self, cancelled: threading.Event) -> None:
        """Wait for a place, or raise `Cancelled`."""
        ticket = object()
        with self._changed:
            self._queue.append(ticket)
            try:
                while not (self._free and self._queue[0] is ticket):
                    self._changed.wait(0.25)
                    if cancelled.is_set():
                        raise Cancelled
                self._free -= 1
            finally:
                self._queue.remove(ticket)
                self._changed.notify_all()

    def leave(self) -> None:
        """Give the place back."""
        with self._changed:
            self._free += 1
            self._changed.notify_all()


class Scheduler:
    """The lanes of one process."""

    def __init__(self, cores: int = CORES) -> None:
        self.quick = Lane(max(2, cores))
        self.slow = Lane(max(1, cores // 2))
        self.large = Lane(1)  # Held from start to end by work that takes much memory.


scheduler = Scheduler()


class Job:
    """Work on a thread of its own, which calls `checkpoint` often."""

    def __init__(self, work: Callable[["Job"], None], lanes: Scheduler = scheduler) -> None:
        self.cancelled = threading.Event()
        self.finished = threading.Event()
        self._lanes = lanes
        self._lane: Lane | None = None
        self._entered = self._worked = 0.0
        threading.Thread(target=self._run, args=(work,), name="fracviz-job", daemon=True).start()

    @property
    def worked(self) -> float:
        """Seconds spent in a lane, and so not waiting."""
        return self._worked + (time.monotonic() - self._entered if self._lane else 0.0)

    @contextmanager
    def alone_in_size(self) -> Iterator[None]:
        """Wait, outside the lanes, until no other large job is in progress."""
        self._leave()
        self._lanes.large.enter(self.cancelled)
        try:
            self.step_back()
            yield
        finally:
            self._lanes.large.leave()

    def checkpoint(self) -> None:
        """Raise `Cancelled` if the job is no longer wanted, and let others have their turn."""
        if self.cancelled.is_set():
            raise Cancelled
        if self._lane is None:
            self._enter(self._lanes.quick)
        elif time.monotonic() - self._entered > SLICE_SECONDS:
            self.step_back()

    def step_back(self, pause: float = 0.0) -> None:
        """Go on in the slow lane, after a pause in which the job may be cancelled at no cost."""
        self._leave()
        if self.cancelled.wait(pause):
            raise Cancelled
        self._enter(self._lanes.slow)

    def _run(self, work: Callable[["Job"], None]) -> None:
        try:
            work(self)
        except Cancelled:
            pass
        finally:
            self._leave()
            self.finished.set()

    def _enter(self, lane: Lane) -> None:
        lane.enter(self.cancelled)
        self._lane, self._entered = lane, time.monotonic()

    def _leave(self) -> None:
        if self._lane is not None:
            self._worked = self.worked
            self._lane.leave()
            self._lane = None
