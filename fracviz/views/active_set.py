"""Prepare the active set for display."""

from dataclasses import replace

import numpy as np

from fracviz.solver import stages
from fracviz.solver.solution import Solution


def without_fixed_cells(solution: Solution) -> Solution:
    """Return the solution with no active cells where a = b, because there the control has no choice."""
    lower, upper = stages.bounds(solution.scenario)
    fixed = np.transpose(np.equal(lower, upper))
    return replace(solution, active=np.where(fixed, np.int8(0), solution.active)) if fixed.any() else solution
