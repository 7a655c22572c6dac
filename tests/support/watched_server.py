"""`fracviz serve`, printing what it computes, and with faults at four values of s.

In the environment, PING_SECONDS and IDLE_SECONDS replace those times, and ADAPTERS ("address=name …") stands
for the real adapters. A handout is built only if HANDOUT is set, because that takes half a minute.
"""

import os
import sys
import time
import weakref

import psutil

from fracviz.cli.main import main
from fracviz.dashboard import Dashboard
from fracviz.export import formats
from fracviz.runtime.threads import _helpers
from fracviz.server import connections, network, serving
from fracviz.solver import solving, stages

_solve, _decompose, _build = solving._solve, stages.decompose, Dashboard.server_doc


def say(text):
    print(text, flush=True)


def solve(scenario, progress):
    say(f"solving {scenario.problem} s={scenario.s} level={scenario.level}")
    if scenario.s == 0.11:
        raise MemoryError
    if scenario.s == 0.12:
        raise ZeroDivisionError
    if scenario.s == 0.14:  # Like LAPACK, it occupies a helper thread and reaches no checkpoint.
        _helpers(os.getpid()).submit(lambda: (say("helper is busy"), time.sleep(100))).result()
    if (scenario.s, scenario.level) == (0.13, 5):
        try:
            for _ in range(12_000):
                progress("never finishing", 0.5)
                time.sleep(0.01)
        finally:
            say("endless work stopped")
    return _solve(scenario, progress)


def decompose(space, symmetry, s, progress):
    say(f"decomposing s={s} unknowns={len(space.mesh.interior)}")
    return _decompose(space, symmetry, s, progress)


def build(dashboard, *arguments, **options):
    document = _build(dashboard, *arguments, **options)
    weakref.finalize(dashboard.explorer, say, f"page of s={dashboard.explorer.s} freed")
    return document


if __name__ == "__main__":
    solving._solve, stages.decompose, Dashboard.server_doc = solve, decompose, build
    formats.handout = lambda request, context: f"a handout of {request.setting.scenario!r}"
    psutil.Process.nice = lambda *arguments: None  # Other tests would starve a build at low priority.
    if "HANDOUT" not in os.environ:
        serving.Handout = lambda: None
    connections.IDLE_SECONDS = float(os.environ.get("IDLE_SECONDS", connections.IDLE_SECONDS))
    serving.PING_SECONDS = float(os.environ.get("PING_SECONDS", serving.PING_SECONDS))
    if "ADAPTERS" in os.environ:
        network.adapters = lambda: dict(item.split("=") for item in os.environ["ADAPTERS"].split())
    sys.exit(main(["serve", *sys.argv[1:]]))
