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
_FIRST_STAGE_MU, _STAGE_RATIO, _STAGE_TOLERANCE = 0.01, 4, 0.01
_ROUGH_TOLERANCE = 1e-4


def newton(problem: Reduced[System], guess: Floats | None = None, progress: Progress = silent) -> Optimum:
    """Solve the problem. The state equation and the projection formula hold to rounding."""
    # Without data the answer may be exactly zero, which a start from elsewhere would miss by rounding.
    y = guess if guess is not None and problem.free_misfit.any() else np.zeros_like(problem.free_misfit)
    rough, log = problem.heat.rough(problem.mu, y.shape[1]), _Log(progress)
    for mu in stages_in_mu(problem.mu) if guess is None else []:
        y = _iterate(replace(problem, heat=rough, mu=mu), rough, y, _STAGE_TOLERANCE, log)[0]
        log.keep(0)  # They were another problem's.
    if rough is not problem.heat:
        y = _iterate(replace(problem, heat=rough), rough, y, _ROUGH_TOLERANCE, log)[0]
        log.keep(len(log.residuals) - 1)  # The exact residual of that y follows.
    return _iterate(problem, rough, y, max(TOLERANCE, 10 * problem.heat.accuracy), log)[1]


def stages_in_mu(mu: float) -> list[float]:
    """The larger μ that a cold start passes through. From afar, each step moves the active set by a cell."""
    count = math.floor(math.log(_FIRST_STAGE_MU / mu, _STAGE_RATIO))
    return [mu * _STAGE_RATIO**stage for stage in range(count, 0, -1)]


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
        self.progress("optimising", share_done(min(self.residuals), TOLERANCE))

    def keep(self, count: int) -> None:
        self.residuals, self.sweeps = self.residuals[:count], self.sweeps[:count]


def _iterate(
    problem: Reduced[System], rough: System, y: Floats, tolerance: float, log: _Log
) -> tuple[Floats, Optimum]:
    """The last y, and what follows from it. `rough` gives the directions, so its errors cost no accuracy."""
    heat, mu = problem.heat, problem.mu

    def norm(state: Floats) -> float:
        return math.sqrt(heat.state_product(state, state))

    adjoint = heat.adjoint(y) if y.any() else np.zeros_like(y)
    unclipped, length = heat.on_controls(adjoint) / -mu, 1.0
    while True:
        control = problem.clip(unclipped)
        misfit = problem.misfit(control)
        F = y - misfit
        size = norm(F)
        log.add(residual := size / max(norm(y), norm(misfit), 1e-3 * norm(problem.free_misfit), 1e-300))
        if residual <= tolerance or len(log.residuals) > MAX_ITERATIONS or not math.isfinite(size):
            return y, Optimum(control, misfit, adjoint, log.residuals, log.sweeps, residual <= tolerance)

        # Solve loosely while the active set may still change, and go for the goal once that is near.
        loose = min(0.1 if length == 1 else 0.3, math.sqrt(residual), 30 * residual)
        reduction = max(loose, 0.2 * tolerance / residual)
        inactive = (unclipped > problem.lower) & (unclipped < problem.upper)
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
