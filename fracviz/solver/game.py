"""Simulate a student's attempt, and score it on a scale from no control to the optimal control."""

from dataclasses import replace

import numpy as np

from fracviz.control.descent import descend
from fracviz.problems.attempt import STRETCHES, Attempt, BrushMove
from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress, silent
from fracviz.runtime.threads import blas
from fracviz.scenario import Scenario
from fracviz.solver import stages
from fracviz.solver.simulation import Simulation, cell_values, simulate
from fracviz.solver.solution import Solution
from fracviz.solver.solving import reduced_problem

_SAME_COST = 1e-12  # Two costs count as equal if their relative difference is below this.


def played(scenario: Scenario, attempt: Attempt, progress: Progress = silent) -> Simulation:
    """Simulate an attempt. If its first moves are in the cache, continue from there."""

    def key(count: int) -> tuple[object, ...]:
        return "attempt", scenario, attempt.formula, attempt.moves[:count]

    def build(report: Progress) -> Simulation:
        known = ((count, stages.cache.peek(key(count))) for count in reversed(range(len(attempt.moves))))
        done, earlier = next((pair for pair in known if pair[1]), (0, None))
        start = earlier.control if earlier else attempt.formula or 0.0
        with blas.serial():
            problem = reduced_problem(scenario, report)[0]
            control = problem.clip(cell_values(scenario, start, "z", report))
            for count, move in enumerate(attempt.moves[done:], done):
                report("playing the attempt", count / len(attempt.moves))
                if isinstance(move, BrushMove):
                    control = problem.clip(control + _paint(scenario, move))
                else:
                    control = descend(problem, control)
        # The copy has all its arrays computed, so that the cache can measure its size.
        return replace(simulate(scenario, control.T, progress=report))

    return stages.cache.get(key(len(attempt.moves)), build, progress)


def possible_gain(optimum: Solution) -> float:
    """Return the cost of the admissible control nearest to zero, minus the optimal cost."""
    baseline = played(optimum.scenario, Attempt()).cost
    return baseline - optimum.cost if baseline - optimum.cost > _SAME_COST * baseline else 0.0


def score(optimum: Solution, cost: float) -> float:
    """Return a score that is 100 for the optimum and 0 for the admissible control nearest to zero.

    The score is linear in the cost, so a control that costs more than both has a negative score.
    """
    if room := possible_gain(optimum):
        return 100 * (1 - (cost - optimum.cost) / room)
    return 100.0 if cost <= optimum.cost * (1 + 2 * _SAME_COST) else -np.inf


def _paint(scenario: Scenario, move: BrushMove) -> Floats:
    """Return the (C, K) values that a brush move adds to the control.

    A time step belongs to the stretch of time that contains its midpoint.
    """
    mesh, steps = stages.space(scenario).mesh, scenario.step_count
    stretches = STRETCHES * (2 * np.arange(steps) + 1) // (2 * steps) + 1
    cover = move.stroke.cover(mesh.centres)
    return move.stroke.value * np.outer(cover, (stretches == move.stretch) | (move.stretch == 0))
