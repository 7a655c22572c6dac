"""Compare the page's speed with that of an earlier release: `python -m benchmarks.dashboard [PART ...]`.

That release is the last one without Panel components. Each figure may be at most 10% worse than the release's
figure in the same run.
"""

import asyncio
import statistics
import time
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import interaction
from benchmarks.classroom import PAGES, Student, arrive
from benchmarks.common import Table
from benchmarks.release import DRAGS, compare, in_turns, rested, row
from benchmarks.tab import new_tab

RELEASE = "be5a512"
_TOLERANCE = 1.1
_ROUNDS = 5


def _row(table: Table, work: str, both: list[list[float]], unit: str, rate: bool = False) -> None:
    before = statistics.median(both[0])
    row(table, work, both, unit, before / _TOLERANCE if rate else before * _TOLERANCE, rate)


def drags(table: Table, old: Path) -> None:
    """Drag each slider while the page plays Problem I at level 4 and shows its convergence chart."""
    for slider, query, _ in DRAGS:
        both = in_turns(old, partial(rested, query, partial(interaction.drag, slider=slider)), _ROUNDS)
        _row(table, f"a drag: {slider}", both, "pictures a second", rate=True)


def move(table: Table, old: Path) -> None:
    """Time single moves of s. Some of them interrupt the computation of a chart."""
    both = in_turns(old, partial(rested, "", lambda tab: 1000 * interaction.moves(tab, "Order s")), _ROUNDS)
    _row(table, "one move of s", both, "ms")


def first(table: Table, old: Path) -> None:
    """Time the first picture after the server starts, and the first picture of a later visitor."""

    def later_visitor(tree: Path) -> float:
        times = []
        with interaction.served(tree) as url:
            for _ in range(4):
                with new_tab() as tab:
                    begun = time.perf_counter()
                    interaction.first_picture(tab, url)
                    times.append(time.perf_counter() - begun)
                    tab.until(interaction.IDLE)
        return statistics.median(times[1:])

    _row(
        table,
        "the first picture after the command",
        in_turns(old, lambda tree: interaction.starts(tree)[1], 2),
        "s",
    )
    _row(table, "the first picture of a later visitor", in_turns(old, later_visitor, 3), "s")


def classroom(table: Table, old: Path) -> None:
    """Time forty pages of the rotating target. Each page moves a slider every 5 s for one minute."""

    async def lecture(url: str) -> float:
        visitors = await arrive(f"{url}?problem=rotating", PAGES, 10)
        times = await asyncio.gather(
            *(Student(visitor, seed).work(12) for seed, visitor in enumerate(visitors))
        )
        return 1000 * float(np.percentile(times, 95))

    def measure(tree: Path) -> float:
        with interaction.served(tree) as url:
            return asyncio.run(lecture(url))

    _row(table, f"{PAGES} pages: the 95th percentile", in_turns(old, measure, 3), "ms")


if __name__ == "__main__":
    compare(RELEASE, [drags, move, first, classroom], __doc__)
