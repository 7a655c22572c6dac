"""Share the cores fairly between pages, with slider moves ahead of all other work.

Each job has a thread, but runs only while it holds a place in a lane. After each slice of time it goes
to the back of its lane, so no job waits for more than one slice of each other. There are four lanes:

    quick    pictures, until they turn out to take long
    slow     fine levels and exports, which somebody is waiting for
    charts   the first state of a page's chart
    finer    the rest of its studies, which fill in when there is time

The others stand still while the first has work, and the last also while the third has, though never for
long. They cannot stop in the midst of an eigenproblem, so while others are moving sliders they also keep to
half of the cores.
"""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from fracviz.runtime.memory import while_waiting
from fracviz.runtime.progress import Cancelled
from fracviz.runtime.threads import CORES, usable_cores

SLICE_SECONDS = 0.3
QUICK_SECONDS = 2.0
_BUSY_SECONDS = 3.0  # For so long after somebody's move, another is expected.
# A steady stream of quick jobs must not stop the other lanes for good.
_LONGEST_PAUSE, _RUN_AFTER_PAUSE = 0.5, 0.03


class FairSemaphore:
    """A number of places, given out in the order of arrival."""

    def __init__(self, places: int) -> None:
        self.last_entry = -math.inf
        self._places, self._taken = places, 0
        self._queue: deque[object] = deque()
        self._changed = threading.Condition()

    def enter(self, cancelled: threading.Event) -> None:
        """Wait for a place, or raise `Cancelled`."""
        ticket = object()
        with self._changed:
            self._queue.append(ticket)
            try:
                while self._taken == self._places or self._queue[0] is not ticket:
                    self._changed.wait(0.25)
                    if cancelled.is_set():
                        raise Cancelled
                self._taken, self.last_entry = self._taken + 1, time.monotonic()
            finally:
                self._queue.remove(ticket)
                self._changed.notify_all()

    def leave(self) -> None:
        """Give the place back."""
        with self._changed:
            self._taken -= 1
            self._changed.notify_all()

    @property
    def has_queue(self) -> bool:
        """Whether somebody is waiting for a place."""
        return bool(self._queue)

    @property
    def is_empty(self) -> bool:
        """Whether nobody has or wants a place."""
        return not self._taken and not self._queue

    def wait_until_empty(self, timeout: float) -> bool:
        """Whether it was, or became, empty in time."""
        with self._changed:
            return self._changed.wait_for(lambda: self.is_empty, timeout)


class Scheduler:
    """The lanes of one process."""

    def __init__(self, cores: int = CORES) -> None:
        self.quick = FairSemaphore(max(2, cores))
        self.slow = FairSemaphore(max(1, cores // 2))
        self.charts = FairSemaphore(max(1, cores // 2))
        self.finer = FairSemaphore(max(1, cores // 2))
        self.large = FairSemaphore(
            1
        )  # Not for running in: work that takes much memory holds it from start to end.
        self.truths = FairSemaphore(1)  # Likewise, for the search for a true optimum.

    @property
    def idle(self) -> bool:
        """Whether no job is running."""
        return all(lane.is_empty for lane in (self.quick, self.slow, self.charts, self.finer))


scheduler = Scheduler()


class Job:
    """Work on a thread of its own, which calls `checkpoint` often."""

    def __init__(self, work: Callable[["Job"], None], lanes: Scheduler = scheduler) -> None:
        self.cancelled = threading.Event()
        self.finished = threading.Event()
        self.lanes = lanes
        self._lane, self._inside = lanes.quick, False
        self._stands_aside = False
        self._entered = self._worked = self._next_pause = self._last_quick = 0.0
        threading.Thread(target=self._run, args=(work,), name="fracviz-job", daemon=True).start()

    @property
    def worked(self) -> float:
        """Seconds spent in a lane, less the pauses."""
        return self._worked + (time.monotonic() - self._entered if self._inside else 0.0)

    def checkpoint(self) -> None:
        """Raise `Cancelled` if the job is no longer wanted, and let others have their turn."""
        quick, now = self.lanes.quick, time.monotonic()
        if self._inside and self._lane is not quick and now >= self._next_pause:
            ahead = [self.lanes.charts, quick] if self._lane is self.lanes.finer else [quick]
            if not all(lane.wait_until_empty(_LONGEST_PAUSE) for lane in ahead):
                self._next_pause = time.monotonic() + _RUN_AFTER_PAUSE
            self._entered += time.monotonic() - now
            busy = quick.last_entry > max(self._last_quick, now - _BUSY_SECONDS)
            usable_cores.set(max(1, CORES // 2) if busy else CORES)
        if self.cancelled.is_set():
            raise Cancelled
        if not self._inside or time.monotonic() - self._entered > SLICE_SECONDS:
            self.move_to(
                self.lanes.slow if self._lane is quick and self.worked > QUICK_SECONDS else self._lane
            )

    def move_to(self, lane: FairSemaphore, pause: float = 0.0) -> None:
        """Go to the back of a lane, after a pause in which the job may be cancelled at no cost."""
        self._leave()
        if self.cancelled.wait(pause):
            raise Cancelled
        if self._stands_aside:
            self._lane = lane
            return
        lane.enter(self.cancelled)
        self._lane, self._inside, self._entered = lane, True, time.monotonic()
        if lane is self.lanes.quick:
            self._last_quick = self._entered

    def give_way(self) -> None:
        """Let every other page's first chart go before the rest of this work."""
        if self._lane is self.lanes.charts:
            self.move_to(self.lanes.finer)

    def large_job_lock(self) -> AbstractContextManager[None]:
        """Wait until no other large job is in progress, and go on in the slow lane."""
        return self._holding(self.lanes.large, self.lanes.slow)

    def turn_at_truth(self) -> AbstractContextManager[None]:
        """Wait until no other job is seeking a true optimum, and go on in the same lane."""
        return self._holding(self.lanes.truths, self._lane)

    @contextmanager
    def _holding(self, held: FairSemaphore, lane: FairSemaphore) -> Iterator[None]:
        self._leave()
        held.enter(self.cancelled)
        try:
            self.move_to(lane)
            yield
        finally:
            held.leave()

    @contextmanager
    def _aside(self) -> Iterator[None]:
        """Hold no place while another job computes a value that this one needs.

        When a whole class opens one link, the job that does the work would otherwise queue behind all others.
        """
        self._leave()
        before, self._stands_aside = self._stands_aside, True
        try:
            yield
        finally:
            self._stands_aside = before
        self.move_to(self._lane)

    def _run(self, work: Callable[["Job"], None]) -> None:
        while_waiting.set(self._aside)
        try:
            work(self)
        except Cancelled:
            pass
        finally:
            self._leave()
            self.finished.set()

    def _leave(self) -> None:
        if self._inside:
            self._worked, self._inside = self.worked, False
            self._lane.leave()
