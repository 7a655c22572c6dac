"""Compute the eigenmodes for the other values of s while the server is idle.

The modes are over half of the work for a new s. All pages share the cache, so every visitor benefits. Only
small meshes are prefetched, up to level 4 on the disc.
"""

import threading
from contextlib import suppress
from dataclasses import replace

from fracviz.dashboard.scheduler import Scheduler, scheduler
from fracviz.runtime.memory import bytes_held
from fracviz.runtime.threads import usable_cores
from fracviz.scenario import RANGES, Scenario
from fracviz.solver import stages
from fracviz.solver.capacity import chosen_operator, size

_REST_SECONDS = 0.5
# Computing the modes for one s cannot be interrupted, so only small problems are prefetched.
_LARGEST_BLOCK = 250
_CACHE_SHARE = 0.2


class Prefetcher:
    """Prefetches the modes for the scenario that was most recently solved on any page."""

    def __init__(self, lanes: Scheduler = scheduler) -> None:
        self._lanes, self._superseded = lanes, threading.Event()
        self._lock = threading.Lock()

    def follow(self, scenario: Scenario) -> None:
        """Start to prefetch for this scenario in a background thread, and stop any earlier prefetching."""
        run = size(scenario)
        if chosen_operator(scenario) != "modal" or run.unknowns * run.largest_block > _LARGEST_BLOCK:
            return
        with self._lock:
            self._superseded.set()
            self._superseded = threading.Event()
            threading.Thread(target=self._work, args=(scenario, self._superseded), daemon=True).start()

    def _work(self, scenario: Scenario, superseded: threading.Event) -> None:
        usable_cores.set(1)
        least, most = (round(100 * end) for end in RANGES["s"])
        orders = sorted((place / 100 for place in range(least, most + 1)), key=lambda s: abs(s - scenario.s))
        bytes_left, pause = _CACHE_SHARE * stages.cache.budget, _REST_SECONDS
        while orders and bytes_left > 0 and not superseded.wait(pause):
            pause = 0.0 if self._lanes.idle else _REST_SECONDS
            if not pause:
                with suppress(ValueError):  # A visitor who chooses this s will see the error then.
                    bytes_left -= bytes_held(stages.modes(replace(scenario, s=orders.pop(0))))


prefetcher = Prefetcher()
