"""A single step of the projected gradient method, which students can apply to their own control."""

import numpy as np

from fracviz.control.reduced import Reduced, System
from fracviz.runtime.arrays import Floats


def free_part(gradient: Floats, control: Floats, lower: float | Floats, upper: float | Floats) -> Floats:
    """Return the gradient, set to zero where a bound prevents a step in the descent direction."""
    return np.where(np.where(gradient > 0, control <= lower, control >= upper), 0.0, gradient)


def descend(problem: Reduced[System], control: Floats) -> Floats:
    """Return the control with the lowest cost on the segment from z to clip(z − α∇j).

    The control z must be admissible. The segment contains z, so the cost never increases. The step length α
    is the one that would be optimal if the step reached no further bound.
    """
    heat, gradient = problem.heat, problem.cost_and_gradient(control)[1]

    def best_length(direction: Floats) -> float:
        """Return the step length ≥ 0 that minimises the cost, which is quadratic along any line."""
        state = heat.state(direction)
        curvature = heat.state_product(state, state) + problem.mu * heat.control_product(direction, direction)
        return max(-heat.control_product(gradient, direction), 0.0) / curvature if curvature > 0 else 0.0

    length = best_length(-free_part(gradient, control, problem.lower, problem.upper))
    step = problem.clip(control - length * gradient) - control
    return problem.clip(control + min(best_length(step), 1.0) * step)
