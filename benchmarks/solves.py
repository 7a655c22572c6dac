"""Time complete solves with empty caches.

This module imports only names that all releases have, so that it can also time the first release.
"""

import os
import pickle
import statistics
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.common import peak_megabytes
from fracviz import Scenario, solve
from fracviz.solver import cache

PARTS = ("mesh", "assembly", "eigenmodes", "control")
_ROOT = Path(__file__).parents[1]


def cold_solves(scenario: Scenario, duration: float, tree: Path = _ROOT) -> list[dict[str, float]]:
    """Repeat a solve for `duration` seconds, and return the timings of each repetition.

    The solves run in a new process, which imports the package from `tree`.
    """
    environment = os.environ | {"FRACVIZ_CACHE_MB": "0", "PYTHONPATH": str(_ROOT)}
    command, request = [sys.executable, "-m", __name__], pickle.dumps((scenario, duration))
    done = subprocess.run(
        command, input=request, stdout=subprocess.PIPE, cwd=tree, env=environment, check=True
    )
    return pickle.loads(done.stdout)


def _timed(scenario: Scenario, duration: float) -> list[dict[str, float]]:
    solve(Scenario(level=2))
    samples: list[dict[str, float]] = []
    end = time.monotonic() + duration
    while time.monotonic() < end:
        cache.clear()
        marks: dict[str, float] = {}
        start = time.perf_counter()
        solution = solve(scenario, partial(_mark, marks))
        stop = time.perf_counter()
        ready = marks["integrating the data"]  # The clustered operator does not report the two labels below.
        labels = ("assembling the operator", "finding the eigenmodes")
        parts = np.diff([start, *(marks.get(label, ready) for label in labels), ready, stop]).tolist()
        totals = {"seconds": stop - start, "memory": peak_megabytes(), "sweeps": solution.sweeps}
        samples.append(totals | dict(zip(PARTS, parts, strict=True)))
    return samples


def _mark(marks: dict[str, float], label: str, share: float) -> None:
    marks.setdefault(label, time.perf_counter())


def medians(samples: list[dict[str, float]]) -> dict[str, float]:
    """Return the median of each quantity."""
    return {name: statistics.median(sample[name] for sample in samples) for name in samples[0]}


if __name__ == "__main__":
    pickle.dump(_timed(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
