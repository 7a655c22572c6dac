"""While the server has nothing to do, find the modes for the other places of the slider for s.

They are over half of the work for a new s. The cache is shared, so one search serves a whole room.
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
_LARGEST_BLOCK = 250  # A step cannot be interrupted, so it must be short.
_CACHE_SHARE = 0.2


class Prefetcher:
    """Follows the run that any page finished last."""

    def __init__(self, lanes: Scheduler = scheduler) -> None:
        self._lanes, self._superseded = lanes, threading.Event()
        self._lock = threading.Lock()

    def follow(self, scenario: Scenario) -> None:
        """Returns at once."""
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
        room, pause = _CACHE_SHARE * stages.cache.budget, _REST_SECONDS
        while orders and room > 0 and not superseded.wait(pause):
            pause = 0.0 if self._lanes.idle else _REST_SECONDS
            if not pause:
                with suppress(ValueError):  # Whoever asks for that s will be told.
                    room -= bytes_held(stages.modes(replace(scenario, s=orders.pop(0))))


prefetcher = Prefetcher()
