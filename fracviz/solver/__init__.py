"""From a `Scenario` to its `Solution`, through cached stages; and what follows from one solve or many."""

from fracviz.solver.solving import OPTIMISERS, reduced_problem, solve, stiffness
from fracviz.solver.stages import cache

__all__ = ["OPTIMISERS", "cache", "reduced_problem", "solve", "stiffness"]
