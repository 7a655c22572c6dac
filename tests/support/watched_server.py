"""`fracviz serve`, printing what it computes, and with faults at three values of s."""

import sys
import time
import weakref

from fracviz import solver, stages
from fracviz.cli.main import main
from fracviz.dashboard.page import Page

_solve, _decompose, _build = solver._solve, stages.decompose, Page.__init__


def say(text):
    print(text, flush=True)


def solve(scenario, progress):
    say(f"solving {scenario.problem} s={scenario.s} level={scenario.level}")
    if scenario.s == 0.11:
        raise MemoryError
    if scenario.s == 0.12:
        raise ZeroDivisionError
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


def build(page, host):
    _build(page, host)
    weakref.finalize(page, say, f"page of s={page._wanted.scenario.s} freed")


if __name__ == "__main__":
    solver._solve, stages.decompose, Page.__init__ = solve, decompose, build
    sys.exit(main(["serve", *sys.argv[1:]]))
