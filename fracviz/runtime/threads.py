"""Run tasks on other threads: on all cores at once, or after a delay."""

import functools
import os
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from typing import TypeVar

from fracviz.runtime.blas import blas as blas

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

usable_cores = ContextVar("usable_cores", default=CORES)
"""The number of cores that `spread` uses. A thread may lower its own value, to leave cores for others."""


@functools.cache
def _helpers(process: int) -> ThreadPoolExecutor:
    # Each process has its own pool, because a forked child inherits no threads. The pool has more threads
    # than cores, so that a quick job does not have to wait for another job's long task.
    return ThreadPoolExecutor(8 * CORES, thread_name_prefix="fracviz-helper", initializer=blas.limit_helper)


def spread(
    task: Callable[[_Item], _Result],
    items: Sequence[_Item],
    report: Callable[[float], None] = lambda share: None,
) -> list[_Result]:
    """Return `[task(item) for item in items]`, computed on all cores.

    The calling thread works too. It calls `report` with the finished share at the start and between its
    tasks. If a task or `report` raises, no further task starts.
    """
    waiting = deque(enumerate(items))
    results: dict[int, _Result] = {}

    def work(between_tasks: Callable[[], None]) -> None:
        try:
            while True:
                try:
                    index, item = waiting.popleft()
                except IndexError:
                    return
                results[index] = task(item)
                if waiting:
                    between_tasks()
        finally:
            waiting.clear()

    report(0.0)  # This comes first, because the helpers may take every task before this thread takes one.
    pool = _helpers(os.getpid())
    helpers = [pool.submit(work, lambda: None) for _ in range(min(usable_cores.get(), len(items)) - 1)]
    work(lambda: report(len(results) / len(items)))
    for helper in helpers:
        if not helper.cancel():
            helper.result()
    return [results[index] for index in range(len(items))]


def call_later(seconds: float, function: Callable[..., None], *arguments: object) -> threading.Timer:
    """Call a function after a delay, on a thread that does not keep the process alive."""
    timer = threading.Timer(seconds, function, arguments)
    timer.daemon = True
    timer.start()
    return timer
