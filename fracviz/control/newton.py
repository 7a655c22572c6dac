"""Semismooth Newton on the dual problem: find the misfit y with

    F(y) = y − r − S clip(−S*y / μ, a, b) = 0.

F is the gradient of a strongly convex function, so a line search makes the method converge from any
start. The plain primal-dual active-set method cycles from μ = 0.01 down.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fracviz.control.reduced import Optimum, Reduced, System, share_done
from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress, silent

TOLERANCE = 1e-9  # For ‖F‖ relative to the misfit. Strong convexity gives ‖y − ȳ‖ ≤ ‖F‖.
MAX_ITERATIONS = 200
_MAX_CG_STEPS = 1000
CHEAP_MU = 0.003  # Below this, Newton waits until conjugate gradients have come near.
_ROUGH_TOLERANCE = 1e-4


def newton(problem: Reduced[System], guess: Floats | None = None, progress: Progress = silent) -> Optimum:
    """Solve the problem. The state equation and the projection formula hold to rounding."""
    # Without data the answer may be exactly zero, which a start from elsewhere would miss by rounding.
    y = guess if guess is not None and problem.free_misfit.any() else np.zeros_like(problem.free_misfit)
    rough, log = problem.heat.rough(problem.mu, y.shape[1]), _Log(progress)
    if problem.mu < CHEAP_MU:
        y = _approach(replace(problem, heat=rough), y, log)
    elif rough is not problem.heat:
        y = _iterate(replace(problem, heat=rough), rough, y, _ROUGH_TOLERANCE, log)[0]
        log.residuals, log.sweeps = log.residuals[:-1], log.sweeps[:-1]  # That y's exact residual follows.
    return _iterate(problem, rough, y, max(TOLERANCE, 10 * problem.heat.accuracy), log)[1]


@dataclass
class _Log:
    """The residuals so far, and the sweeps up to each."""

    progress: Progress
    spent: int = 0
    residuals: tuple[float, ...] = ()
    sweeps: tuple[int, ...] = ()

    def add(self, residual: float) -> None:
        self.spent += 1
        self.residuals, self.sweeps = (*self.residuals, residual), (*self.sweeps, self.spent)

    def count_sweep(self) -> None:
        self.spent += 1
        self.progress("optimising", share_done(min(self.residuals, default=1), TOLERANCE))


def _approach(problem: Reduced[System], y: Floats, log: _Log) -> Floats:
    """Come near by nonlinear conjugate gradients, after Polak and Ribière.

    They renew the active set at every sweep. From afar, Newton spends dozens to move it by a cell or two.
    """
    heat, product = problem.heat, problem.heat.state_product
    unclipped, direction, before = heat.pull_back(y) / -problem.mu, np.zeros_like(y), None
    for _ in range(_MAX_CG_STEPS):
        log.count_sweep()
        control = problem.clip(unclipped)
        F = y - problem.misfit(control)
        if not _residual(problem, y, F) > _ROUGH_TOLERANCE:
            break
        kept = 0.0 if before is None else max(product(F, F - before) / product(before, before), 0.0)
        direction, before = kept * direction - F, F
        if product(F, direction) >= 0:
            direction = -F
        change = heat.pull_back(direction) / -problem.mu
        length = _line_search(problem, unclipped, control, F, direction, change)
        y, unclipped = y + length * direction, unclipped + length * change
    return y


def _residual(problem: Reduced[System], y: Floats, F: Floats) -> float:
    """‖F‖ relative to the misfit."""
    size, *scales = (
        math.sqrt(problem.heat.state_product(u, u)) for u in (F, y, y - F, 1e-3 * problem.free_misfit)
    )
    return size / max(*scales, 1e-300)


def _iterate(
    problem: Reduced[System], rough: System, y: Floats, tolerance: float, log: _Log
) -> tuple[Floats, Optimum]:
    """The last y, and what follows from it. `rough` gives the directions, so its errors cost no accuracy."""
    heat, mu = problem.heat, problem.mu
    adjoint = heat.adjoint(y) if y.any() else np.zeros_like(y)
    unclipped = heat.on_controls(adjoint) / -mu
    while True:
        control = problem.clip(unclipped)
        misfit = problem.misfit(control)
        F = y - misfit
        log.add(residual := _residual(problem, y, F))
        if residual <= tolerance or len(log.residuals) > MAX_ITERATIONS or not math.isfinite(residual):
            return y, Optimum(control, misfit, adjoint, log.residuals, log.sweeps, residual <= tolerance)

        # Solve loosely while the active set may still change, and go for the goal once that is near.
        loose = min(0.1, math.sqrt(residual), 30 * residual)
        reduction = max(loose, 0.2 * tolerance / residual)
        inactive = (unclipped > problem.lower) & (unclipped < problem.upper)
        size = np.abs(F).max()  # Rough sweeps may have the narrow range of single precision.
        direction = size * _newton_direction(rough, inactive / mu, F / size, reduction, log.count_sweep)
        adjoint_change = heat.adjoint(direction)
        change = heat.on_controls(adjoint_change) / -mu
        length = _line_search(problem, unclipped, control, F, direction, change)
        y, adjoint = y + length * direction, adjoint + length * adjoint_change
        unclipped = unclipped + length * change


def _newton_direction(
    heat: System, weight: Floats, F: Floats, reduction: float, report: Callable[[], None]
) -> Floats:
    """Solve (I + S χ S*/μ) d = −F by conjugate gradients, with `weight` = χ/μ.

    SciPy's `cg` knows no inner product but the Euclidean.
    """
    direction = np.zeros_like(F)
    residual = search = -F
    squared = heat.state_product(residual, residual)
    goal, steps = reduction**2 * squared, 0
    while squared > goal and steps < _MAX_CG_STEPS:
        report()
        image = search + heat.state(weight * heat.pull_back(search))
        length = squared / heat.state_product(search, image)
        direction += length * search
        residual = residual - length * image
        previous, squared = squared, heat.state_product(residual, residual)
        search = residual + squared / previous * search
        steps += 1
    return direction


def _line_search(
    problem: Reduced[System], unclipped: Floats, control: Floats, F: Floats, direction: Floats, change: Floats
) -> float:
    """A step length at which the dual function's slope, which rises, is nearly zero.

    The slope ⟨F(y + t d), d⟩ is known from `change` alone, with no further sweep. It is piecewise linear.
    """
    heat, mu = problem.heat, problem.mu
    start, curvature = heat.state_product(F, direction), heat.state_product(direction, direction)
    low, high = 0.0, -start / curvature  # The slope cannot be negative at `high`.
    length, slope, moved = 0.0, start, unclipped
    for _ in range(50):
        inactive = (moved > problem.lower) & (moved < problem.upper)
        root = length - slope / (curvature + mu * heat.control_product(inactive * change, change))
        length = root if low < root <= high else (low + high) / 2
        moved = unclipped + length * change
        slope = start + length * curvature + mu * heat.control_product(problem.clip(moved) - control, change)
        if abs(slope) <= 0.02 * abs(start):
            break
        low, high = (length, high) if slope < 0 else (low, length)
    return length
