"""Play out an attempt, and score it between doing nothing and the optimum."""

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

_SAME_COST = 1e-12  # Relative.


def played(scenario: Scenario, attempt: Attempt, progress: Progress = silent) -> Simulation:
    """The outcome of an attempt. It goes on from the latest of its moves that has been played before."""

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
        return simulate(scenario, control.T, progress=report)

    return stages.cache.get(key(len(attempt.moves)), build, progress)


def room_to_gain(optimum: Solution) -> float:
    """How much less the optimum costs than the admissible control nearest zero."""
    idle = played(optimum.scenario, Attempt()).cost
    return idle - optimum.cost if idle - optimum.cost > _SAME_COST * idle else 0.0


def score(optimum: Solution, cost: float) -> float:
    """Linear in the cost: 100 for the optimum, 0 for the control nearest zero, and negative beyond."""
    if room := room_to_gain(optimum):
        return 100 * (1 - (cost - optimum.cost) / room)
    return 100.0 if cost <= optimum.cost * (1 + 2 * _SAME_COST) else -np.inf


def _paint(scenario: Scenario, dab: BrushMove) -> Floats:
    """(C, K) what it adds. A step belongs to the stretch that holds its middle."""
    mesh, steps = stages.space(scenario).mesh, scenario.step_count
    stretches = STRETCHES * (2 * np.arange(steps) + 1) // (2 * steps) + 1
    cover = dab.stroke.cover(mesh.points[mesh.cells].mean(axis=1))
    return dab.stroke.value * np.outer(cover, (stretches == dab.stretch) | (dab.stretch == 0))
