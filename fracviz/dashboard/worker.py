"""Run one page's work in the background. A new request replaces the old one and drops its results."""

import logging
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any

from fracviz.dashboard.scheduler import Job
from fracviz.runtime.files import NO_ROOM
from fracviz.runtime.progress import Cancelled
from fracviz.runtime.threads import call_later
from fracviz.scenario import Scenario
from fracviz.solver import cautions
from fracviz.solver.capacity import memory_needed
from fracviz.study.truth.refining import turn

_log = logging.getLogger(__name__)

GRACE_SECONDS = 0.25
_REPORT_SECONDS = 0.2
_LARGE_BYTES = 200e6

Post = Callable[[dict[str, Any]], None]
"""A function that takes updates for the page. Any thread may call it."""


def is_large(runs: Iterable[Scenario]) -> bool:
    """Return whether any of the runs needs a large amount of memory."""
    return any(memory_needed(run) > _LARGE_BYTES for run in runs)


class Task:
    """One running piece of work, which reports its progress and sends its results through this object."""

    def __init__(
        self, work: Callable[["Task"], None], post: Post, topic: str, seconds: float, lock: threading.RLock
    ) -> None:
        self.shown = threading.Event()  # This is set when a picture has been sent or the task has ended.
        self.started = time.monotonic()
        self._unreported: dict[str, Any] | None = None
        self._post, self._topic, self._seconds, self._lock = post, topic, seconds, lock
        with lock:
            self.job = Job(lambda job: self._run(work))
            self._queue_progress("waiting for its turn", 0.0)

    def progress(self, label: str, share: float) -> None:
        """Report the solver's progress and check the time limit. Work that ends quickly shows no progress."""
        self.job.checkpoint()
        if self.job.worked > self._seconds:
            raise ValueError(
                f"Stopped after the {self._seconds:g} s that this server allows; try a lower level."
            )
        self._queue_progress(label, share)

    @contextmanager
    def memory_guard(self, runs: Iterable[Scenario]) -> Iterator[None]:
        """Solve large runs one task at a time, because together they could fill the memory."""
        if not is_large(runs):
            yield
            return
        self._queue_progress("waiting for another large problem to finish", 0.0)
        with self.job.large_job_lock():
            yield

    def send(self, **updates: Any) -> None:
        """Pass updates to the page, unless the task has been cancelled."""
        with self._lock:
            if self.job.cancelled.is_set():
                raise Cancelled
            self._unreported = None
            self._post(updates)

    def cancel(self) -> None:
        """Cancel the task. It sends nothing after this method returns."""
        with self._lock:
            self.job.cancelled.set()

    def _truth_lock(self) -> AbstractContextManager[None]:
        self._queue_progress("waiting to compute the true optimum", 0.0)
        return self.job.truth_lock()

    def _queue_progress(self, label: str, share: float) -> None:
        """Report progress after a short delay, unless a result comes first.

        A timer sends the report, because the work may not call `progress` again for a long time.
        """
        with self._lock:
            if self._unreported is None:
                call_later(_REPORT_SECONDS, self._report)
            self._unreported = {"label": label[:1].upper() + label[1:], "share": share}

    def _report(self) -> None:
        with self._lock, suppress(Cancelled):
            if self._unreported is not None:
                self.send(**{self._topic: self._unreported})

    def _run(self, work: Callable[["Task"], None]) -> None:
        with self._lock:  # Wait until the constructor has set `self.job`.
            pass
        try:
            turn.set(self._truth_lock)
            self.job.checkpoint()
            with cautions.silenced():
                work(self)
            self.send(**{self._topic: None})
        except Cancelled:
            raise
        except Exception as error:
            self.send(**{self._topic: None, f"{self._topic}_failure": explain(error)})
        finally:
            self.shown.set()


def explain(error: Exception) -> str:
    """Return an error message for the page. Log the traceback if the error is unexpected."""
    if isinstance(error, ValueError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The server ran out of memory on this request. Try a lower level or fewer steps."
    if isinstance(error, OSError) and error.errno in NO_ROOM:
        return "The server's disk is full, so it could not write the file."
    _log.error("a request failed", exc_info=error)
    return f"The computation failed ({type(error).__name__}). The server's log has the details."


class Worker:
    """Runs one task at a time, and posts its progress under the key `topic`.

    A task that has only just started gets a short time to show its picture before the next task replaces it.
    Otherwise a steady drag would cancel every solve, and the picture would not change until the drag ended.
    The next task also waits briefly while `wanted` is cleared, which means that the browser is behind.
    """

    def __init__(self, post: Post, topic: str, seconds: float) -> None:
        self._post, self._topic, self._seconds = post, topic, seconds
        self._lock = threading.RLock()
        self.wanted = threading.Event()
        self.wanted.set()
        self._task: Task | None = None
        self._waiting: Callable[[Task], None] | None = None

    @property
    def has_waiting(self) -> bool:
        """Whether newer work is about to replace the running task."""
        return self._waiting is not None

    def submit(self, work: Callable[[Task], None], label: str = "", **updates: Any) -> None:
        """Replace the running or waiting work with `work`, without waiting for it to finish.

        `updates` are posted after the end of any earlier work, and before any result of the new work.
        """
        with self._lock:
            self._post({self._topic: {"label": label, "share": 0}, f"{self._topic}_failure": None, **updates})
            was_waiting, self._waiting = self.has_waiting, work
            if self._task is None or (self._task.shown.is_set() and self.wanted.is_set()):
                self._start_waiting()
            elif not was_waiting:
                threading.Thread(target=self._start_after, args=(self._task,), daemon=True).start()

    def cancel(self) -> None:
        """Cancel the running task and drop the waiting work."""
        with self._lock:
            if self._task is not None:
                self._task.cancel()
            self._task = self._waiting = None

    def _forward(self, updates: dict[str, Any]) -> None:
        # If newer work is waiting, the progress or failure of this task is out of date.
        stale = (self._topic, f"{self._topic}_failure") if self.has_waiting else ()
        if fresh := {name: value for name, value in updates.items() if name not in stale}:
            self._post(fresh)

    def _start_after(self, running: Task) -> None:
        if running.shown.wait(running.started + GRACE_SECONDS - time.monotonic()):
            self.wanted.wait(GRACE_SECONDS)
        with self._lock:
            if self._task is running:
                self._start_waiting()

    def _start_waiting(self) -> None:
        work = self._waiting
        self.cancel()
        if work is not None:
            self._task = Task(work, self._forward, self._topic, self._seconds, self._lock)
