"""Share the cores fairly between pages, and give slider moves priority over all other work.

Each job has its own thread, but it runs only while it holds a slot in a lane. A lane is a queue with a fixed
number of slots. After each time slice, the job goes to the back of its lane. So a job waits for at most one
time slice of each other job. There are four lanes:

    quick    pictures, until they turn out to take long
    slow     fine levels and exports, which a visitor is waiting for
    charts   the first version of a page's charts
    finer    the remaining levels of those charts, which are solved when there is time

The other lanes pause while `quick` has work, and `finer` also pauses while `charts` has work. Each pause is
short. A job cannot pause in the middle of an eigenvalue problem, so jobs in these lanes use only half of the
cores while other visitors are moving sliders.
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
_BUSY_SECONDS = 3.0  # For this long after a slider move, another move is expected.
# Pauses are limited, so that a steady stream of quick jobs cannot stop the other lanes forever.
_LONGEST_PAUSE, _RUN_AFTER_PAUSE = 0.5, 0.03


class FairSemaphore:
    """A semaphore that gives out its slots in the order of arrival."""

    def __init__(self, places: int) -> None:
        self.last_entry = -math.inf
        self._slots, self._taken = places, 0
        self._queue: deque[object] = deque()
        self._changed = threading.Condition()

    def enter(self, cancelled: threading.Event) -> None:
        """Wait for a free slot and take it. Raise `Cancelled` if the event is set during the wait."""
        ticket = object()
        with self._changed:
            self._queue.append(ticket)
            try:
                while self._taken == self._slots or self._queue[0] is not ticket:
                    self._changed.wait(0.25)
                    if cancelled.is_set():
                        raise Cancelled
                self._taken, self.last_entry = self._taken + 1, time.monotonic()
            finally:
                self._queue.remove(ticket)
                self._changed.notify_all()

    def leave(self) -> None:
        """Release the slot."""
        with self._changed:
            self._taken -= 1
            self._changed.notify_all()

    @property
    def has_queue(self) -> bool:
        """Whether a job is waiting for a slot."""
        return bool(self._queue)

    @property
    def is_empty(self) -> bool:
        """Whether no job holds a slot or waits for one."""
        return not self._taken and not self._queue

    def wait_until_empty(self, timeout: float) -> bool:
        """Wait until `is_empty` is true. Return False if the timeout ends first."""
        with self._changed:
            return self._changed.wait_for(lambda: self.is_empty, timeout)


class Scheduler:
    """The lanes and locks that all jobs of one process share."""

    def __init__(self, cores: int = CORES) -> None:
        self.quick = FairSemaphore(max(2, cores))
        self.slow = FairSemaphore(max(1, cores // 2))
        self.charts = FairSemaphore(max(1, cores // 2))
        self.finer = FairSemaphore(max(1, cores // 2))
        # This is a lock and not a lane. A job that needs much memory holds it from start to end.
        self.large = FairSemaphore(1)
        self.truths = FairSemaphore(1)  # Only one job at a time may compute a true optimum.

    @property
    def idle(self) -> bool:
        """Whether no job is running."""
        return all(lane.is_empty for lane in (self.quick, self.slow, self.charts, self.finer))


scheduler = Scheduler()


class Job:
    """A function that runs in its own thread. The function must call `checkpoint` often."""

    def __init__(self, work: Callable[["Job"], None], lanes: Scheduler = scheduler) -> None:
        self.cancelled = threading.Event()
        self.finished = threading.Event()
        self.lanes = lanes
        self._lane, self._has_slot = lanes.quick, False
        self._runs_without_slot = False
        self._entered = self._worked = self._next_pause = self._last_quick = 0.0
        threading.Thread(target=self._run, args=(work,), name="fracviz-job", daemon=True).start()

    @property
    def worked(self) -> float:
        """The seconds that the job has run, without the time that it waited or paused."""
        return self._worked + (time.monotonic() - self._entered if self._has_slot else 0.0)

    def checkpoint(self) -> None:
        """Let other jobs take their turn. Raise `Cancelled` if this job was cancelled."""
        quick, now = self.lanes.quick, time.monotonic()
        if self._has_slot and self._lane is not quick and now >= self._next_pause:
            ahead = [self.lanes.charts, quick] if self._lane is self.lanes.finer else [quick]
            if not all(lane.wait_until_empty(_LONGEST_PAUSE) for lane in ahead):
                self._next_pause = time.monotonic() + _RUN_AFTER_PAUSE
            self._entered += time.monotonic() - now
            busy = quick.last_entry > max(self._last_quick, now - _BUSY_SECONDS)
            usable_cores.set(max(1, CORES // 2) if busy else CORES)
        if self.cancelled.is_set():
            raise Cancelled
        if not self._has_slot or time.monotonic() - self._entered > SLICE_SECONDS:
            self.move_to(
                self.lanes.slow if self._lane is quick and self.worked > QUICK_SECONDS else self._lane
            )

    def move_to(self, lane: FairSemaphore, pause: float = 0.0) -> None:
        """Release the slot, wait for `pause` seconds, and then queue for a slot in the given lane.

        A job that is cancelled during the pause has used no computing time.
        """
        self._leave()
        if self.cancelled.wait(pause):
            raise Cancelled
        if self._runs_without_slot:
            self._lane = lane
            return
        lane.enter(self.cancelled)
        self._lane, self._has_slot, self._entered = lane, True, time.monotonic()
        if lane is self.lanes.quick:
            self._last_quick = self._entered

    def lower_priority(self) -> None:
        """Lower the priority of this job, so that every other page gets its first chart sooner."""
        if self._lane is self.lanes.charts:
            self.move_to(self.lanes.finer)

    def large_job_lock(self) -> AbstractContextManager[None]:
        """Wait until no other large job is running, and then continue in the slow lane."""
        return self._holding(self.lanes.large, self.lanes.slow)

    def truth_lock(self) -> AbstractContextManager[None]:
        """Wait until no other job is computing a true optimum, and then continue in the same lane."""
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
    def _without_slot(self) -> Iterator[None]:
        """Release the slot while another job computes a value that this job needs.

        Otherwise, when a whole class opens one link, the computing job would queue behind all waiting jobs.
        """
        self._leave()
        before, self._runs_without_slot = self._runs_without_slot, True
        try:
            yield
        finally:
            self._runs_without_slot = before
        self.move_to(self._lane)

    def _run(self, work: Callable[["Job"], None]) -> None:
        while_waiting.set(self._without_slot)
        try:
            work(self)
        except Cancelled:
            pass
        finally:
            self._leave()
            self.finished.set()

    def _leave(self) -> None:
        if self._has_slot:
            self._worked, self._has_slot = self.worked, False
            self._lane.leave()
