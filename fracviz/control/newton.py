"""Semismooth Newton on the dual problem: find the misfit y with

    F(y) = y − r − S clip(−S*y / μ, a, b) = 0.

F is the gradient of a strongly convex function, so a line search makes the method converge from any
start. The plain primal-dual active-set method cycles from μ = 0.01 down.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from fracviz.control.reduced import Optimum, Reduced, System, share_done
from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress, silent

TOLERANCE = 1e-9  # For ‖F‖ relative to the misfit. Strong convexity gives ‖y − ȳ‖ ≤ ‖F‖.
MAX_ITERATIONS = 200
_MAX_CG_STEPS = 1000


def newton(problem: Reduced[System], guess: Floats | None = None, progress: Progress = silent) -> Optimum:
    """Solve the problem. The state equation and the projection formula hold to rounding."""
    heat, mu = problem.heat, problem.mu
    tolerance = max(TOLERANCE, 10 * heat.accuracy)

    def norm(state: Floats) -> float:
        return math.sqrt(heat.state_product(state, state))

    # Without data the answer may be exactly zero, which a start from elsewhere would miss by rounding.
    y = guess if guess is not None and problem.free_misfit.any() else np.zeros_like(problem.free_misfit)
    unclipped = heat.pull_back(y) / -mu
    residuals: list[float] = []
    sweeps: list[int] = []
    steps = 0
    while True:
        control = problem.clip(unclipped)
        misfit = problem.misfit(control)
        F = y - misfit
        size = norm(F)
        residuals.append(size / max(norm(y), norm(misfit), 1e-3 * norm(problem.free_misfit), 1e-300))
        sweeps.append(max(sweeps, default=0) + steps + 1)
        converged = residuals[-1] <= tolerance
        if converged or len(residuals) > MAX_ITERATIONS or not math.isfinite(size):
            return Optimum(control, misfit, heat.adjoint(y), tuple(residuals), tuple(sweeps), converged)

        # Solve roughly while the active set may still change, and no finer than the goal needs.
        reduction = max(min(0.1, math.sqrt(residuals[-1])), 0.5 * tolerance / residuals[-1])
        report = partial(progress, "optimising", share_done(min(residuals), tolerance))
        inactive = (unclipped > problem.lower) & (unclipped < problem.upper)
        direction, change, steps = _newton_direction(problem, inactive / mu, F, reduction, report)
        length = _line_search(problem, unclipped, control, F, direction, change)
        y = y + length * direction
        unclipped = unclipped + length * change


def _newton_direction(
    problem: Reduced[System], weight: Floats, F: Floats, reduction: float, report: Callable[[], None]
) -> tuple[Floats, Floats, int]:
    """Solve (I + S χ S*/μ) d = −F by conjugate gradients, with `weight` = χ/μ.

    Returns d, the change −S*d/μ of the unclipped control, and the number of steps. SciPy's `cg`
    would lose the second, and with it one sweep in each Newton step.
    """
    heat = problem.heat
    direction, pulled_direction = np.zeros_like(F), np.zeros_like(weight)
    residual = search = -F
    squared = heat.state_product(residual, residual)
    goal, steps = reduction**2 * squared, 0
    while squared > goal and steps < _MAX_CG_STEPS:
        report()
        pulled = heat.pull_back(search)
        image = search + heat.state(weight * pulled)
        length = squared / heat.state_product(search, image)
        direction += length * search
        pulled *= length
        pulled_direction += pulled
        residual = residual - length * image
        previous, squared = squared, heat.state_product(residual, residual)
        search = residual + squared / previous * search
        steps += 1
    return direction, pulled_direction / -problem.mu, steps


def _line_search(
    problem: Reduced[System], unclipped: Floats, control: Floats, F: Floats, direction: Floats, change: Floats
) -> float:
    """A step length at which the dual function's slope, which rises, is nearly zero.

    The slope ⟨F(y + t d), d⟩ is known from `change` alone, with no further sweep.
    """
    heat = problem.heat
    start, curvature = heat.state_product(F, direction), heat.state_product(direction, direction)

    def slope(length: float) -> float:
        moved = problem.clip(unclipped + length * change) - control
        return start + length * curvature + problem.mu * heat.control_product(moved, change)

    low, high, length = 0.0, -start / curvature, 1.0  # The slope cannot be negative at `high`.
    for _ in range(50):
        value = slope(length)
        if abs(value) <= 0.1 * abs(start):
            break
        low, high = (length, high) if value < 0 else (low, length)
        length = min((low + high) / 2, 2 * length)
    return length
