"""Run tasks on all cores, and keep BLAS from competing for the same cores."""

import functools
import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import scipy.linalg  # noqa: F401  (loads SciPy's BLAS, so that the controller finds it)
from threadpoolctl import ThreadpoolController

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

usable_cores = ContextVar("usable_cores", default=CORES)
"""How many cores `spread` takes. A thread may lower this for itself, to leave room for others."""


@functools.cache
def _helpers(process: int) -> ThreadPoolExecutor:
    # One pool per process, since a forked child inherits no threads. It has more threads than
    # cores, so that a quick job never queues behind another job's long task.
    return ThreadPoolExecutor(8 * CORES, thread_name_prefix="fracviz-helper")


def spread(
    task: Callable[[_Item], _Result],
    items: Sequence[_Item],
    report: Callable[[float], None] = lambda share: None,
) -> list[_Result]:
    """Return `[task(item) for item in items]`, computed on all cores.

    The calling thread works too, and calls `report` with the finished share between its tasks.
    If a task or `report` raises, no further task starts.
    """
    waiting = deque(enumerate(items))
    results: dict[int, _Result] = {}

    def work(before_task: Callable[[], None]) -> None:
        try:
            while waiting:
                before_task()
                try:
                    index, item = waiting.popleft()
                except IndexError:
                    return
                results[index] = task(item)
        finally:
            waiting.clear()

    pool = _helpers(os.getpid())
    helpers = [pool.submit(work, lambda: None) for _ in range(min(usable_cores.get(), len(items)) - 1)]
    work(lambda: report(len(results) / len(items)))
    for helper in helpers:
        if not helper.cancel():
            helper.result()
    return [results[index] for index in range(len(items))]


class _BlasThreads:
    """Holds BLAS to one thread while any solve runs, unless one asks for all of them.

    Threaded BLAS spins while it waits, which makes small products many times slower as soon as
    anything else (a kernel, the browser) wants a core. The setting belongs to the whole process,
    so requests are counted, and the user's own setting returns after the last one.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._requests = {"serial": 0, "threaded": 0}
        self._limit: Any = None

    @functools.cached_property
    def _controller(self) -> ThreadpoolController:
        return ThreadpoolController()

    @contextmanager
    def serial(self) -> Iterator[None]:
        """Run BLAS on the calling thread alone."""
        yield from self._request("serial")

    @contextmanager
    def threaded(self) -> Iterator[None]:
        """Give BLAS its threads back, for one large call that cannot be split."""
        yield from self._request("threaded")

    def _request(self, kind: str) -> Iterator[None]:
        self._count(kind, +1)
        try:
            yield
        finally:
            self._count(kind, -1)

    def _count(self, kind: str, change: int) -> None:
        with self._lock:
            self._requests[kind] += change
            serial = self._requests["serial"] > 0 and self._requests["threaded"] == 0
            if serial and self._limit is None:
                self._limit = self._controller.limit(limits=1, user_api="blas")
            elif not serial and self._limit is not None:
                self._limit.restore_original_limits()
                self._limit = None


blas = _BlasThreads()
