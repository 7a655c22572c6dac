"""Let a hall vote and hand in attempts. This is the part "votes" of `python -m benchmarks.classroom`."""

import asyncio
import multiprocessing
import random
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.common import Table
from fracviz import Scenario, Stroke
from fracviz.dashboard import links
from fracviz.dashboard.open_files import BROWSERS, raise_file_limit
from fracviz.lessons.lesson import built_in
from fracviz.problems.attempt import IMPROVE, STRETCHES, Attempt, BrushMove, Move
from fracviz.views.cards import ACTIVITIES
from fracviz.views.setting import Setting
from tests.support.room import Phone, lead

SECONDS = 10.0
PLAYERS = 40
STROKES = 20
_REPEATS = 3
_PAUSE = 0.2


def vote(url: str, start: float) -> list[tuple[float, float]]:
    """Let each student join, vote, change the vote and wait. Return when each first vote began and ended."""

    async def student(number: int) -> tuple[float, float]:
        # The last student starts half a second before the end, so that all have voted within the time.
        await asyncio.sleep(start + (SECONDS - 0.5) * number / (BROWSERS - 1) - time.monotonic())
        phone = Phone(url)
        page = await phone.join()
        waiting.append(asyncio.create_task(phone.ask(f"state?seen={page['version']}")))
        sent = time.monotonic()
        assert (await phone.vote(page, 1))["status"] == 200
        confirmed = time.monotonic()
        assert (await phone.vote(page, 1 + number % 3))["status"] == 200
        return sent, confirmed

    async def hall() -> list[tuple[float, float]]:
        times = await asyncio.gather(*map(student, range(BROWSERS)))
        await asyncio.gather(*waiting)  # These requests end when the presenter reveals the bars.
        return times

    waiting: list[asyncio.Task[Any]] = []
    raise_file_limit()
    return asyncio.run(hall())


def painted_attempt(scenario: Scenario, seed: int) -> str:
    """Return the query of a random attempt. Every fourth attempt also has five gradient steps."""
    draw = random.Random(seed)

    def stroke() -> BrushMove:
        path = tuple((round(draw.uniform(-0.7, 0.7), 2), round(draw.uniform(-0.7, 0.7), 2)) for _ in range(8))
        return BrushMove(draw.randint(1, STRETCHES), Stroke(draw.choice([-1, 1]), 0.5, path))

    moves: list[Move] = [stroke() for _ in range(STROKES)]
    moves += [IMPROVE] * (5 if seed % 4 == 0 else 0)
    setting = Setting(scenario, cards=ACTIVITIES["game"].cards)
    return links.write(replace(setting, attempt=Attempt("", tuple(moves))), None)


async def run(
    server: Any, mover: Callable[[Any, Scenario], Callable[[], Awaitable[float]]], table: Table
) -> None:
    """Measure the votes and the scores. `mover` makes a function that moves a slider and times the answer."""
    presenter = await lead(server, "lesson=beat")
    scenario = built_in()["beat"].steps[0].setting.scenario
    move, loop = mover(presenter, scenario), asyncio.get_running_loop()
    await asyncio.sleep(30)  # The server first prepares the operators for all values of s.

    async def drag() -> list[float]:
        end, responses = time.monotonic() + SECONDS, []
        while time.monotonic() < end:
            responses.append(await move())
            await asyncio.sleep(_PAUSE)
        return responses

    async def count_arrivals() -> list[float]:
        arrivals = []
        for count in range(1, BROWSERS + 1):
            await presenter.until(lambda count=count: presenter.votes["question"]["total"] >= count)
            arrivals.append(time.monotonic())
        return arrivals

    alone, busy, delays, durations, results = [], [], [], [], []
    # The students have their own process, so that their work does not count as the presenter's waiting time.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        await loop.run_in_executor(pool, painted_attempt, scenario, 0)  # This loads the modules there.
        for _ in range(_REPEATS):
            alone += await drag()
            start = time.monotonic()
            voting = loop.run_in_executor(pool, vote, server.url, start)
            responses, arrivals = await asyncio.gather(drag(), count_arrivals())
            await asyncio.sleep(0.5)
            presenter.send("poll", command="reveal")
            sent, confirmed = np.sort(await voting, axis=0).T
            await presenter.until(lambda: presenter.votes["question"]["rounds"])
            busy += responses
            delays += [*(np.array(arrivals) - sent)]
            durations.append(confirmed[-1] - start)
            results.append(presenter.votes["question"]["rounds"][0]["counts"])
            presenter.send("clear_room")
            await presenter.until(lambda: not presenter.votes["question"]["total"])

    slowest, is_exact = max(durations), results == [[BROWSERS // 3] * 3] * _REPEATS
    table.add(
        f"{BROWSERS} students join and vote", f"the last at {slowest:.1f} s", "10 s", slowest <= SECONDS
    )
    table.add("  votes for the three choices", str(results), "each counted once", is_exact)
    measured = f"median {np.median(delays):.2f} s, longest {max(delays):.2f} s"
    table.add("  from a vote to the projector", measured, "1 s", max(delays) <= 1)
    for name, percent in (("median", 50), ("95th percentile", 95)):
        lone, loaded = (1000 * np.percentile(times, percent) for times in (alone, busy))
        measured = f"{lone:.0f} ms alone, {loaded:.0f} ms: {loaded / lone:.2f}×"
        table.add(f"  the presenter's slider, {name}", measured, "1.5×", bool(loaded <= 1.5 * lone))

    presenter.send("reset")
    phones = [Phone(server.url) for _ in range(PLAYERS)]
    await asyncio.gather(*(phone.join() for phone in phones))
    queries, start = [painted_attempt(scenario, seed) for seed in range(PLAYERS)], time.monotonic()
    await asyncio.gather(*(phone.hand_in(f"Player {i}", queries[i]) for i, phone in enumerate(phones)))
    await presenter.until(lambda: presenter.scores and len(presenter.scores[0]["attempts"]) == PLAYERS)
    seconds = time.monotonic() - start
    table.add(f"{PLAYERS} attempts, until the projector has all", f"{seconds:.1f} s", "5 s", seconds <= 5)
    faults = sum("have been deleted" not in message for message in presenter.messages)
    faults += server.output.count("Traceback")
    table.add("errors", str(faults), "0", not faults)
    presenter.close()
