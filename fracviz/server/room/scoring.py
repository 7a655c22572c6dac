"""Read an attempt that a student hands in, and compute its score on the server."""

import asyncio
import threading
from dataclasses import dataclass
from typing import Any

from fracviz import solver
from fracviz.dashboard import links, query
from fracviz.dashboard.limits import Limits
from fracviz.dashboard.uploads import UploadStore
from fracviz.dashboard.worker import Task
from fracviz.problems.attempt import Attempt
from fracviz.runtime.notices import collected
from fracviz.scenario import Scenario
from fracviz.server.room.rules import MAX_ATTEMPT_LENGTH, Refusal
from fracviz.solver import game
from fracviz.views import wording
from fracviz.views.play import points
from fracviz.views.setting import Setting

_BESIDE_THE_OPTIMUM = ("attempt", "control", "target", "score")


@dataclass(frozen=True)
class Scored:
    """An attempt with its score. Attempts can be compared only if they have the same `problem`."""

    problem: str
    title: str
    query: str  # This link's query shows the attempt beside the optimum.
    score: float
    cost: float
    improvements: int


def problem_key(scenario: Scenario) -> str:
    """Return the query that opens this scenario, which identifies the problem."""
    return links.write(Setting(scenario), None)


def read_attempt(text: str, limits: Limits) -> Setting:
    """Return the problem and the attempt in a link's query. Refuse the link if any part of it is invalid."""
    if len(text) > MAX_ATTEMPT_LENGTH:
        raise Refusal(
            f"An attempt's link may have at most {MAX_ATTEMPT_LENGTH:,} characters, and yours has "
            f"{len(text):,}. Please undo some strokes.",
            413,
        )
    with collected():
        opened = links.read(query.decode(text), limits, UploadStore())
    if opened.complaints:
        raise Refusal(f"The server cannot read this attempt: {opened.complaints[0]}")
    if opened.setting.attempt == Attempt():
        raise Refusal("Your control is still empty. Paint on it before you hand it in.")
    if opened.bookmark and opened.setting.attempt == opened.bookmark.scene.setting.attempt:
        raise Refusal("This is the lesson's own control. Please hand in a control that you have made.")
    return Setting(opened.setting.scenario, cards=_BESIDE_THE_OPTIMUM, attempt=opened.setting.attempt)


async def score(text: str, limits: Limits) -> Scored:
    """Score the attempt in a link's query. The work takes turns with the work of the pages."""
    loop, done, updates = asyncio.get_running_loop(), asyncio.Event(), dict[str, Any]()

    def work(task: Task) -> None:
        try:
            task.send(result=_scored(read_attempt(text, limits), task))
        except Refusal as refusal:
            task.send(result=refusal)

    def post(new: dict[str, Any]) -> None:
        updates.update(new)
        if new.get("scoring", True) is None:
            loop.call_soon_threadsafe(done.set)

    Task(work, post, "scoring", limits.max_seconds, threading.RLock())
    await done.wait()
    result = updates.get("result") or Refusal(f"The attempt has no score. {updates['scoring_failure']}")
    if isinstance(result, Refusal):
        raise result
    return result


def _scored(setting: Setting, task: Task) -> Scored:
    scenario, attempt = setting.scenario, setting.attempt
    with task.memory_guard([scenario]):
        optimum = solver.solve(scenario, task.progress)
        if not optimum.converged:
            raise Refusal("The solver did not converge for this problem, so the attempt has no score.")
        cost = game.played(scenario, attempt, task.progress).cost
        return Scored(
            problem_key(scenario),
            wording.caption([scenario]),
            links.write(setting, None),
            points(game.score(optimum, cost)),
            cost,
            attempt.improvements,
        )
