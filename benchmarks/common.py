"""Timing, isolation and the table that every benchmark prints."""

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
    """The wall time of one call."""
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def median_seconds(work: Callable[[], object], repeats: int) -> float:
    """The median wall time of several calls."""
    return statistics.median(seconds(work) for _ in range(repeats))


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def isolated(function: Callable[..., _Result], *arguments: Any) -> _Result:
    """Call a function in a fresh process with no disk cache, so that its time and memory are its own."""
    os.environ["FRACVIZ_CACHE_MB"] = "0"
    print(f"… {function.__name__} {', '.join(map(str, arguments))}", file=sys.stderr, flush=True)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


class Table:
    """Measurements beside their targets."""

    def __init__(self) -> None:
        self._rows = [["Work", "Measured", "Target", "Verdict"]]

    def add(self, work: str, measured: str, target: str = "", met: bool | None = None) -> None:
        """One row. A target that could not be compared has no verdict."""
        verdict = ("not compared" if target else "") if met is None else "met" if met else "MISSED"
        self._rows.append([work, measured, target, verdict])

    def against_peer(self, work: str, ours: float, peer: float | None, factor: float) -> None:
        """One row for a time that should be `factor` times below the peer's."""
        ratio = "" if peer is None else f", {peer / ours:.3g}× faster"
        self.add(
            work, f"{ours:.3g} s{ratio}", f"{factor:g}×", None if peer is None else peer / ours >= factor
        )

    def show(self) -> None:
        """Print the table under the machine's description."""
        print(f"\n{platform.machine()}, {CORES} cores, Python {platform.python_version()}\n")
        print(aligned(self._rows, right=False))
