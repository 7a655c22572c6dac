"""Compare the current code with the first release in one run: `python -m benchmarks.release [PART ...]`."""

import argparse
import asyncio
import io
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TypeVar

from benchmarks import interaction, peer
from benchmarks.classroom import PAGES, Student, arrive, charts_after
from benchmarks.common import Table
from benchmarks.solves import cold_solves, medians
from benchmarks.speed import perturbed_disc
from benchmarks.tab import Tab
from fracviz import Scenario
from fracviz.solver import stages
from tests.support.server import ROOT

RELEASE = "d75bdae"
_IDLE_SECONDS = 5  # The page is idle for this long before the measurement starts.
# Each entry has a slider's name, a query that puts its handle far right, and the goal in pictures per second.
DRAGS = (
    ("Control cost μ", "mu=10", 20),
    ("Upper bound b", "lower=-2&upper=2", 20),
    ("Order s", "s=0.95", 10),
)
_Result = TypeVar("_Result")


@contextmanager
def released(commit: str) -> Iterator[Path]:
    """Yield a temporary folder that contains the package and the app of this commit."""
    command = ["git", "archive", commit, "fracviz", "app.py"]
    archive = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)


def in_turns(old: Path, measure: Callable[[Path], _Result], rounds: int) -> list[list[_Result]]:
    """Measure the release and the current code alternately, because the speed of a shared machine drifts."""
    results = [[measure(tree) for tree in (old, ROOT)] for _ in range(rounds)]
    return [[pair[index] for pair in results] for index in (0, 1)]


def row(table: Table, work: str, both: list[list[float]], unit: str, goal: float, rate: bool = False) -> None:
    """Add a row that compares the medians with a goal. The goal is a minimum for a rate, else a maximum."""
    before, now = map(statistics.median, both)
    spread = f" ({min(both[1]):.3g} to {max(both[1]):.3g})" if len(both[1]) > 1 else ""
    gain = now / before if rate else before / now
    measured = f"{before:.4g} → {now:.4g} {unit}{spread}, {gain:.2f}×"
    table.add(work, measured, f"{goal:.4g} {unit}", now >= goal if rate else now <= goal)


def rested(query: str, act: Callable[[Tab], float], tree: Path) -> float:
    """Start a new server and a new browser, leave the page idle for a while, and then measure `act`."""
    with interaction.served(tree) as url, interaction.opened(f"{url}?{query}") as tab:
        time.sleep(_IDLE_SECONDS)
        return act(tab)


def page(table: Table, old: Path) -> None:
    """Time drags, single moves and playback on Problem I."""
    for slider, query, goal in DRAGS:
        both = in_turns(old, partial(rested, query, partial(interaction.drag, slider=slider)), 3)
        row(table, f"a drag: {slider}", both, "pictures a second", goal, rate=True)
    both = in_turns(old, partial(rested, "", lambda tab: 1000 * interaction.moves(tab, "Order s")), 2)
    row(table, "one move of s", both, "ms", 90)
    both = in_turns(old, partial(rested, "level=6", interaction.frame_rate), 1)
    row(table, "playback, level 6", both, "frames a second", 50, rate=True)


def start(table: Table, old: Path) -> None:
    """Time the start, from `panel serve app.py` to the first picture."""
    both = in_turns(old, interaction.starts, 2)
    for index, (work, goal) in enumerate((("the very first start", 6), ("a later start", 3))):
        row(table, work, [[times[index] for times in side] for side in both], "s", goal)


def solved(scenario: Scenario, duration: float, tree: Path) -> dict[str, float]:
    """Return the medians of `cold_solves` for the package in this tree."""
    return medians(cold_solves(scenario, duration, tree))


def solver(table: Table, old: Path) -> None:
    """Time complete solves with empty caches."""
    for work, scenario, factor in (
        ("a new s, level 5", Scenario(level=5), 2),
        ("a new s, level 6", Scenario(level=6), 2),
        ("no symmetry, 2,977 unknowns", Scenario(domain=perturbed_disc(), steps=32), 1.5),
        ("rotating, s = 0.05, μ = 1e-4, level 5", Scenario("rotating", 0.05, 1e-4, level=5), 4),
    ):
        both = in_turns(old, partial(solved, scenario, 3), 5)
        times = [[sample["seconds"] for sample in side] for side in both]
        row(table, f"{work}; {factor:g}× wanted", times, "s", statistics.median(times[0]) / factor)
        before, now = map(medians, both)
        parts = ("assembly", "eigenmodes", "control", "sweeps")
        table.add("  of which", ", ".join(f"{part} {before[part]:.4g} → {now[part]:.4g}" for part in parts))
        if theirs := peer.fastest_assembly(stages.space(scenario).mesh, scenario.s):
            table.add("  PyNucleus's assembly alone", f"{theirs:.3g} s")


def level7(table: Table, old: Path) -> None:
    """Time one solve with the clustered operator."""
    both = in_turns(old, partial(solved, Scenario(s=0.25, level=7), 1), 1)
    for work, part, unit, goal in (("level 7", "seconds", "s", 90), ("  peak memory", "memory", "MB", 2000)):
        row(table, work, [[sample[part] for sample in side] for side in both], unit, goal)


def room(table: Table, old: Path) -> None:
    """Time the charts of forty pages of the rotating target, after half a minute of slider moves."""

    async def lecture(url: str) -> tuple[float, float]:
        visitors = await arrive(f"{url}?problem=rotating", PAGES, 10)
        await asyncio.gather(*(Student(visitor, seed).work(6) for seed, visitor in enumerate(visitors)))
        return await charts_after(visitors)

    def measure(tree: Path) -> tuple[float, float]:
        with interaction.served(tree) as url:
            return asyncio.run(lecture(url))

    both = in_turns(old, measure, 1)
    for index, work in enumerate(("a chart on every page", "every chart complete")):
        row(table, f"{PAGES} pages: {work}", [[times[index] for times in side] for side in both], "s", 5)


def compare(commit: str, all_parts: Sequence[Callable[[Table, Path], None]], description: str) -> None:
    """Compare the current code with a commit in the parts named on the command line, and print the table."""
    parts = {part.__name__: part for part in all_parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)} (default: all)")
    names, table = parser.parse_args().parts or [*parts], Table()
    if unknown := set(names) - set(parts):
        parser.error(f"there is no part {unknown.pop()!r}")
    with released(commit) as old:
        for tree in (old, ROOT):
            solved(Scenario(level=2), 1, tree)  # This compiles the kernels.
        try:
            for name in names:
                print(f"… {name}", file=sys.stderr, flush=True)
                parts[name](table, old)
        finally:
            print(f"\nEach row shows the figure for {commit} → the figure for the current code.")
            table.show()


if __name__ == "__main__":
    compare(RELEASE, [page, start, solver, level7, room], __doc__)
    if not peer.available():
        print(f"\n{peer.ABSENT}")
