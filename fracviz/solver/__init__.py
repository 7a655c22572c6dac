"""Solve a `Scenario` in cached stages, and compute further results from one solution or from many."""

from fracviz.solver.matrices import stiffness
from fracviz.solver.solving import OPTIMISERS, reduced_problem, solve
from fracviz.solver.stages import cache

__all__ = ["OPTIMISERS", "cache", "reduced_problem", "solve", "stiffness"]
