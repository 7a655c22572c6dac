"""Load a local server with 40 active pages, 300 browsers, or 300 votes: `python -m benchmarks.classroom`."""

import argparse
import asyncio
import random
import tempfile
import time
from contextlib import ExitStack
from dataclasses import replace
from typing import Any
from urllib.request import urlopen

import numpy as np

from benchmarks import voting
from benchmarks.common import Table
from fracviz import Scenario, solve
from fracviz.dashboard.open_files import BROWSERS, raise_file_limit
from fracviz.server.connections import IDLE_SECONDS
from fracviz.views.wording import NAMES, display_value, facts, parameters
from tests.support.client import Visitor, load_files
from tests.support.server import Server

PAGES = 40
PAUSE = 5.0


class Student:
    """A student moves one slider at a time to a random value, so the result is seldom in the cache."""

    def __init__(self, visitor: Any, seed: int, scenario: Scenario | None = None) -> None:
        self.visitor, self._random = visitor, random.Random(seed)
        self.scenario = scenario or Scenario("rotating")

    async def move(self) -> float:
        """Move one slider, and return the seconds until the picture arrives."""
        before, draw = self.scenario, self._random.randint
        while self.scenario == before:
            s, power, bound = draw(5, 95) / 100, draw(-60, 20) / 20, draw(2, 20) / 20
            slider, position, change = self._random.choice(
                [
                    ("s", s, {"s": s}),
                    ("mu", power, {"mu": float(f"{10**power:.2g}")}),
                    ("bounds", [before.lower, bound], {"upper": bound}),
                ]
            )
            self.scenario = replace(before, **change)  # type: ignore[arg-type]
        moved = {
            NAMES[name][0] for name in ("s", "mu", "upper")
        }  # These labels are the same in all releases.
        wanted, start = (
            {pair for pair in parameters(self.scenario, display_value) if pair[0] in moved},
            time.monotonic(),
        )
        self.visitor.set(f"{slider}_slider", position)
        await self.visitor.until(lambda: wanted <= self.visitor.parameters.items())
        return time.monotonic() - start

    async def work(self, moves: int, pause: float = PAUSE) -> list[float]:
        """Move sliders at regular intervals after a random delay, and return the response times."""
        start, responses = time.monotonic() + self._random.uniform(0, pause), []
        for index in range(moves):
            await asyncio.sleep(start + index * pause - time.monotonic())
            responses.append(await self.move())
        return responses


async def arrive(url: str, count: int, within: float) -> list[Any]:
    """Open `count` pages at regular intervals over `within` seconds, and wait until all have a picture."""

    async def one(delay: float) -> Any:
        await asyncio.sleep(delay)
        visitor = await Visitor.open(url)
        await visitor.until(lambda: visitor.scene)
        return visitor

    return await asyncio.gather(*(one(within * index / count) for index in range(count)))


async def keep_level_6_running(visitor: Any, finished: list[float]) -> None:
    """Request a new solve at level 6 whenever the previous one has finished."""
    visitor.send("reset")
    await visitor.until(lambda: visitor.parameters == dict(parameters(Scenario("rotating"), display_value)))
    visitor.set("level_slider", 6)
    for s in range(30, 90):
        start = time.monotonic()
        visitor.set("s_slider", s / 100)
        wanted = dict(parameters(Scenario("rotating", s / 100, level=6), display_value))
        await visitor.until(lambda wanted=wanted: visitor.parameters == wanted, timeout=300)
        finished.append(time.monotonic() - start)


async def charts_after(visitors: list[Any]) -> tuple[float, float]:
    """Return the seconds until every page has an up-to-date chart, and until all charts are complete."""
    start = time.monotonic()
    await asyncio.gather(*(v.until(lambda v=v: not v.status["outdated"], 300) for v in visitors))
    first = time.monotonic() - start
    await asyncio.gather(*(v.until(lambda v=v: v.idle, 300) for v in visitors))
    return first, time.monotonic() - start


async def leave(visitors: list[Any], server: Any) -> float:
    """Close the pages, wait until the server has freed them, and return its memory in megabytes."""
    for visitor in visitors:
        visitor.close()
    await asyncio.sleep(20)
    return float(server.process.memory_info().rss / 1e6)


async def run(server: Any, moves: int, table: Table) -> None:
    """Simulate a whole lecture, and add the measurements to the table."""
    url, peak = server.url + "?problem=rotating", [0.0]

    async def watch_memory() -> None:
        while True:
            peak[0] = max(peak[0], server.process.memory_info().rss / 1e6)
            await asyncio.sleep(0.1)

    watcher = asyncio.create_task(watch_memory())
    (lecturer,) = await arrive(url, 1, 0)
    await lecturer.until(lambda: lecturer.idle)
    single = np.percentile(await Student(lecturer, -1).work(60, pause=1.0), [50, 95])
    table.add("a single user", f"median {1000 * single[0]:.0f} ms, 95th percentile {1000 * single[1]:.0f} ms")

    start = time.monotonic()
    students = [Student(visitor, seed) for seed, visitor in enumerate(await arrive(url, PAGES, 10))]
    table.add(
        f"{PAGES} pages opened within 10 s",
        f"the last drew at {time.monotonic() - start:.1f} s",
        "all draw",
        True,
    )

    async def lecture(name: str) -> None:
        responses = np.percentile(
            await asyncio.gather(*(student.work(moves) for student in students)), [50, 95]
        )
        (median, high), ratio = 1000 * responses, responses[1] / single[1]
        measured = f"median {median:.0f} ms, 95th {high:.0f} ms: {ratio:.1f}×"
        table.add(name, measured, "5× a single user's 95th", ratio <= 5)

    await lecture(f"{PAGES} pages, {moves} moves each")
    table.add("peak memory at level 4", f"{peak[0]:.0f} MB", "2,000 MB", peak[0] < 2000)
    finished: list[float] = []
    heavy = asyncio.create_task(keep_level_6_running(lecturer, finished))
    await lecture("the same, while one page runs level 6")
    heavy.cancel()
    solves = f"{len(finished)} finished, each in {np.median(finished):.0f} s" if finished else "none finished"
    table.add("  its level-6 solves", solves, "some finish", bool(finished))
    table.add("  peak memory", f"{peak[0]:.0f} MB")
    visitors = [student.visitor for student in students]
    lecturer.close()
    table.add(
        "  then a chart on every page, and all complete",
        "{:.1f} s, {:.0f} s".format(*await charts_after(visitors)),
    )

    faults = sum(len(visitor.messages) + visitor.dropped for visitor in visitors) + server.output.count(
        "Traceback"
    )
    table.add("errors and dropped pages", str(faults), "0", not faults)
    correct = sum(student.visitor.facts == dict(facts(solve(student.scenario))) for student in students)
    table.add("pages that end on the right result", f"{correct} of {PAGES}", "all", correct == PAGES)

    first = await leave(visitors, server)
    for batch in range(1, 200 // PAGES):
        visitors = await arrive(url, PAGES, 10)
        await asyncio.gather(*(Student(v, PAGES * batch + i).work(1) for i, v in enumerate(visitors)))
        last = await leave(visitors, server)
    table.add(
        "memory after 40 pages, and after 200", f"{first:.0f} MB, {last:.0f} MB", "+10%", last <= 1.1 * first
    )
    watcher.cancel()


async def connect_browsers(server: Any, table: Table) -> None:
    """Simulate 300 browsers. Each one opens a websocket, and leaves six more connections open."""
    url, start = server.url + "?problem=rotating", time.monotonic()

    async def browser(delay: float) -> Any:
        await asyncio.sleep(delay)
        await load_files(url, connections)
        (visitor,) = await arrive(url, 1, 0)
        return visitor

    with ExitStack() as connections:
        visitors = await asyncio.gather(*(browser(30 * index / BROWSERS) for index in range(BROWSERS)))
        arrived, busy_files = time.monotonic() - start, server.process.num_fds()
        await asyncio.gather(*(visitor.until(lambda v=visitor: v.idle, 600) for visitor in visitors))
        await asyncio.sleep(IDLE_SECONDS + 2)
        idle_files, response = server.process.num_fds(), await Student(visitors[0], 0).move()
    faults = sum(len(visitor.messages) + visitor.dropped for visitor in visitors)
    faults += server.output.count("Traceback")
    table.add(f"{BROWSERS} browsers within 30 s", f"the last drew at {arrived:.1f} s", "all draw", True)
    table.add("  errors and dropped pages", str(faults), "0", not faults)
    table.add(
        "  open files after arrival, and when idle",
        f"{busy_files}, {idle_files}",
        "one for each page",
        idle_files < BROWSERS + 64,
    )
    table.add("  a slider move with all browsers connected", f"{1000 * response:.0f} ms")
    table.add("  memory", f"{server.process.memory_info().rss / 1e6:.0f} MB")


def main() -> None:
    """Run the benchmark and print the results."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--moves",
        type=int,
        default=24,
        help="the number of slider moves per page in each phase; 24 take two minutes",
    )
    parser.add_argument("--only", choices=("class", "hall", "votes"), help="run one of the three parts")
    options, table = parser.parse_args(), Table()
    parts = {
        "class": lambda server: run(server, options.moves, table),
        "hall": lambda server: connect_browsers(server, table),
        "votes": lambda server: voting.run(server, lambda page, run: Student(page, 0, run).move, table),
    }
    raise_file_limit()  # This process also needs one open file for each connection.
    flags = ("--classroom", "--address", "127.0.0.1")
    try:
        for name in [options.only] if options.only else parts:
            # The server starts with the 256 open files that macOS allows a new process.
            with (
                tempfile.TemporaryDirectory() as empty,
                Server(*flags, env={"FRACVIZ_CACHE_DIR": empty}, ulimit="-Sn 256") as server,
            ):
                # Wait until the server has built the handout.
                urlopen(server.url.removesuffix("app") + "handout", timeout=300).close()
                asyncio.run(asyncio.wait_for(parts[name](server), timeout=1800))
    finally:
        table.show()


if __name__ == "__main__":
    main()
