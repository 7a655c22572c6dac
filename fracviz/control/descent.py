"""One step of the projected gradient method, for students to take by hand."""

import numpy as np

from fracviz.control.reduced import Reduced, System
from fracviz.runtime.arrays import Floats


def free_part(gradient: Floats, control: Floats, lower: float | Floats, upper: float | Floats) -> Floats:
    """The gradient, with zero where a bound blocks the way down."""
    return np.where(np.where(gradient > 0, control <= lower, control >= upper), 0.0, gradient)


def descend(problem: Reduced[System], control: Floats) -> Floats:
    """The cheapest control on the way from an admissible z to clip(z − α∇j), so never a dearer one.

    α is the length that would be best if the step met no further bound.
    """
    heat, gradient = problem.heat, problem.cost_and_gradient(control)[1]

    def best_length(direction: Floats) -> float:
        """The cost is quadratic along any line."""
        state = heat.state(direction)
        curvature = heat.state_product(state, state) + problem.mu * heat.control_product(direction, direction)
        return max(-heat.control_product(gradient, direction), 0.0) / curvature if curvature > 0 else 0.0

    length = best_length(-free_part(gradient, control, problem.lower, problem.upper))
    step = problem.clip(control - length * gradient) - control
    return problem.clip(control + min(best_length(step), 1.0) * step)
