"""Compute the data for the game and the particles: the score, the hint and the random walks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fracviz.control.descent import free_part
from fracviz.formula.cautions import caution
from fracviz.problems.attempt import Attempt
from fracviz.problems.catalogue import PROBLEMS
from fracviz.runtime.progress import Progress
from fracviz.solver import game, spreading, stages
from fracviz.solver.solution import Outcome, Solution
from fracviz.views.symbols import written
from fracviz.views.wording import figure

_MARK_SIZES = 3


@dataclass(frozen=True)
class Play:
    """A player's attempt at the control, and the starting point of the particles."""

    attempt: Attempt = field(default_factory=Attempt)
    start: spreading.Point | None = None


def control_size(optimum: Solution) -> float:
    """Return max |z̄| rounded to one digit, or 1 if z̄ = 0. Two brush strokes add up to this value."""
    return float(f"{np.abs(optimum.control).max():.1g}") or 1.0


def tools(optimum: Solution, attempt: Attempt, hints: bool) -> dict[str, Any]:
    """Return the brush strength and, if `hints` is true, the hint marks."""
    return {
        "strength": min(control_size(optimum) / 2, 1e3),
        "advice": hint_marks(optimum, attempt) if hints else None,
    }


def hint_marks(optimum: Solution, attempt: Attempt) -> NDArray[np.int8]:
    """Return how much more to heat on each step and cell, as integers from −3 to 3.

    A mark is 0 where a bound prevents the change. The marks become smaller near the optimum.
    """
    scenario = optimum.scenario
    lower, upper = (np.transpose(bound) for bound in stages.bounds(scenario))
    margin = control_size(optimum) / 1000  # Gradient steps approach a bound without quite reaching it.
    own, baseline = (
        free_part(outcome.gradient, outcome.control - margin * np.sign(outcome.gradient), lower, upper)
        for outcome in (game.played(scenario, attempt), game.played(scenario, Attempt()))
    )
    greatest = max(np.abs(own).max(), np.abs(baseline).max() / 10) or 1
    return np.asarray(np.round(-_MARK_SIZES * own / greatest), np.int8)


def scoreboard(
    optima: Sequence[Solution], attempts: Sequence[Attempt], labels: Sequence[str], progress: Progress
) -> dict[str, Any]:
    """Return the data for `web/cards/score.js`."""
    compared, runs_differ = len(optima) > 1, optima[0].scenario != optima[-1].scenario
    rows: list[tuple[str, Outcome]] = []
    scores = []
    for optimum, attempt, label in zip(optima, attempts, labels, strict=True):
        outcome = game.played(optimum.scenario, attempt, progress)
        own = points(game.score(optimum, outcome.cost))
        scores.append({"label": label, "points": own, "helped": attempt.improvements > 0})
        rows.append((f"You, {label}" if compared else "You", outcome))
        if runs_differ or len(scores) == len(optima):
            rows.append(("Optimum", optimum))
    if not compared:
        baseline = game.played(optima[0].scenario, Attempt())
        rows.append(("z nearest 0" if baseline.control.any() else "z = 0", baseline))
    steps = [optimum.scenario.step_count for optimum in optima]
    grids = [f"The runs take {steps[0]} and {steps[-1]} time steps."] if steps[0] != steps[-1] else []
    max_cost = max(outcome.cost for _, outcome in rows)
    return {
        "scores": scores,
        "rows": [_row(name, outcome, max_cost) for name, outcome in rows],
        "remark": " ".join([_remark(optima[-1], attempts[-1], progress), *grids]),
    }


def walk(solution: Solution, start: spreading.Point | None, progress: Progress) -> dict[str, Any]:
    """Return the data for `web/model/walkers.js`, with the remaining heat to compare the particles with."""
    scenario = solution.scenario
    spread = spreading.spreading(scenario, start, progress)
    return {
        "s": scenario.s,
        "start": spread.start,
        "chosen": start is not None,
        "shares": spread.shares,
        "content": spreading.content(scenario, spread),
        "survival": spreading.survival(scenario, progress),
    }


def points(score: float) -> float:
    """Round the score down to one decimal, so that only the optimum gets 100."""
    return math.floor(10 * min(max(score, 0), 100) + 1e-3) / 10


def _row(name: str, outcome: Outcome, max_cost: float) -> dict[str, Any]:
    parts = outcome.cost_parts

    def text(value: float) -> str:
        if not 1e-2 <= max_cost < 1e4:
            return figure(value, 3)
        return f"{value:.{3 - math.floor(math.log10(max_cost))}f}"

    return {
        "name": name,
        "texts": [*map(text, parts), text(outcome.cost)],
        "shares": [part / (max_cost or 1) for part in parts],
    }


def _remark(optimum: Solution, attempt: Attempt, progress: Progress) -> str:
    scenario = optimum.scenario
    if not game.possible_gain(optimum):
        return "There is nothing to gain, because the control nearest zero is optimal."
    if attempt == Attempt():
        suggestion = (
            " A rotating target makes a better game." if PROBLEMS[scenario.problem].manufactured else ""
        )
        return f"Paint on your control, or type a formula.{suggestion}"
    counts = {"stroke": len(attempt.moves) - attempt.improvements, "gradient step": attempt.improvements}
    made = [f"z = {written(attempt.formula)}"] if attempt.formula else []
    made += [f"{count} {name}{'s' if count > 1 else ''}" for name, count in counts.items() if count]
    cost = game.played(scenario, attempt).cost
    sentences = ["This is worse than doing nothing."] if game.score(optimum, cost) < -0.05 else []
    sentences.append(f"You used {', '.join(made)}.")
    if attempt.moves:
        change = cost - game.played(scenario, attempt.before, progress).cost
        moved = f"{'raised' if change > 0 else 'lowered'} J by {figure(abs(change), 2)}"
        sentences.append(f"The last move {moved if abs(change) > 1e-12 * cost else 'left J as it was'}.")
    return " ".join([*sentences, caution(attempt.formula or "0", scenario.dim)]).strip()
