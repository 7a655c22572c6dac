"""Provide the timers, the process isolation and the table of results that all benchmarks use."""

import multiprocessing
import os
import platform
import resource
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

from fracviz.export.tables import aligned
from fracviz.runtime.threads import CORES

_Result = TypeVar("_Result")


def seconds(work: Callable[[], object]) -> float:
    """Return the wall time of one call."""
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def median_seconds(work: Callable[[], object], repeats: int) -> float:
    """Return the median wall time of several calls."""
    return statistics.median(seconds(work) for _ in range(repeats))


def peak_megabytes() -> float:
    """Return the peak memory of this process in megabytes."""
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def isolated(function: Callable[..., _Result], *arguments: Any) -> _Result:
    """Call a function in a new process without a disk cache, so that earlier work cannot affect it."""
    os.environ["FRACVIZ_CACHE_MB"] = "0"
    print(f"… {function.__name__} {', '.join(map(str, arguments))}", file=sys.stderr, flush=True)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


class Table:
    """A table lists measurements next to their targets."""

    def __init__(self) -> None:
        self._rows = [["Work", "Measured", "Target", "Verdict"]]

    def add(self, work: str, measured: str, target: str = "", met: bool | None = None) -> None:
        """Add one row. `met` is None if the measurement could not be compared with the target."""
        verdict = ("not compared" if target else "") if met is None else "met" if met else "MISSED"
        self._rows.append([work, measured, target, verdict])

    def against_peer(self, work: str, ours: float, peer: float | None, factor: float) -> None:
        """Add a row for work that should be `factor` times faster than PyNucleus."""
        ratio = "" if peer is None else f", {peer / ours:.3g}× faster"
        self.add(
            work, f"{ours:.3g} s{ratio}", f"{factor:g}×", None if peer is None else peer / ours >= factor
        )

    def show(self) -> None:
        """Print a description of the machine, and then the table."""
        print(f"\n{platform.machine()}, {CORES} cores, Python {platform.python_version()}\n")
        print(aligned(self._rows, right=False))
