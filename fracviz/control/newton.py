"""The semismooth Newton method, applied to the dual problem.

The unknown is the misfit y = U − u_d. It solves

    F(y) = y − r − S clip(−S*y / μ, a, b) = 0.

F is the gradient of a strongly convex function, so with a line search the method converges from any
starting point. The usual primal-dual active set method is not used, because it cycles for μ ≤ 0.01.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fracviz.control.reduced import Optimum, Reduced, System, share_done
from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress, silent

TOLERANCE = 1e-9  # This bounds ‖F‖ / ‖y‖. By strong convexity, the error ‖y − ȳ‖ is at most ‖F‖.
MAX_ITERATIONS = 200
_MAX_CG_STEPS = 1000
SMALL_MU = 0.003  # For smaller μ, nonlinear conjugate gradients compute the starting point for Newton.
_ROUGH_TOLERANCE = 1e-4


def newton(problem: Reduced[System], guess: Floats | None = None, progress: Progress = silent) -> Optimum:
    """Solve F(y) = y − r − S clip(−S*y / μ, a, b) = 0 by the semismooth Newton method.

    Each iteration solves (I + S χ S*/μ) d = −F(y) and then searches along d. The function χ is 1 where
    a < −S*y/μ < b, and 0 elsewhere. In the result, the state equation and the projection formula hold up to
    rounding errors, and the adjoint equation holds up to the tolerance.

    Parameters
    ----------
    problem : Reduced
        The control problem.
    guess : array of shape (N, K), optional
        The starting value of y, for example the misfit of a similar problem. The default is zero.
    progress : callable, optional
        A function that receives progress reports.

    Returns
    -------
    Optimum
        The control, the misfit, the adjoint and the history of the residual.

    Examples
    --------
    The optimal control satisfies the projection formula z = clip(−S*y / μ, a, b).

    >>> from fracviz import Scenario, solver
    >>> problem = solver.reduced_problem(Scenario("1d", level=3))[0]
    >>> optimum = newton(problem)
    >>> projected = problem.clip(-problem.heat.pull_back(optimum.misfit) / problem.mu)
    >>> optimum.converged, np.allclose(optimum.control, projected)
    (True, True)
    """
    # If r = 0, the solution may be exactly zero. Starting from the guess would then leave rounding errors.
    y = guess if guess is not None and problem.free_misfit.any() else np.zeros_like(problem.free_misfit)
    rough, history = problem.heat.rough(problem.mu, y.shape[1]), _History(progress)
    if problem.mu < SMALL_MU:
        y = _nonlinear_cg(replace(problem, heat=rough), y, history)
    elif rough is not problem.heat:
        y = _iterate(replace(problem, heat=rough), rough, y, _ROUGH_TOLERANCE, history)[0]
        # Drop the last approximate residual, because the exact residual of the same y is recorded next.
        history.residuals, history.sweeps = history.residuals[:-1], history.sweeps[:-1]
    return _iterate(problem, rough, y, max(TOLERANCE, 10 * problem.heat.accuracy), history)[1]


@dataclass
class _History:
    """The residual of each iteration, and the total number of sweeps at that iteration."""

    progress: Progress
    total_sweeps: int = 0
    residuals: tuple[float, ...] = ()
    sweeps: tuple[int, ...] = ()

    def add(self, residual: float) -> None:
        self.total_sweeps += 1
        self.residuals, self.sweeps = (*self.residuals, residual), (*self.sweeps, self.total_sweeps)

    def count_sweep(self) -> None:
        self.total_sweeps += 1
        self.progress("optimising", share_done(min(self.residuals, default=1), TOLERANCE))


def _nonlinear_cg(problem: Reduced[System], y: Floats, history: _History) -> Floats:
    """Return an approximate solution, computed by the nonlinear conjugate gradients of Polak and Ribière.

    This method updates the active set after every sweep. Far from the solution, a Newton step needs dozens
    of sweeps and moves the boundary of the active set by only one or two cells.
    """
    heat, product = problem.heat, problem.heat.state_product
    unclipped, direction, previous_F = heat.pull_back(y) / -problem.mu, np.zeros_like(y), None
    for _ in range(_MAX_CG_STEPS):
        history.count_sweep()
        control = problem.clip(unclipped)
        F = y - problem.misfit(control)
        if not _residual(problem, y, F) > _ROUGH_TOLERANCE:
            break
        beta = (
            0.0
            if previous_F is None
            else max(product(F, F - previous_F) / product(previous_F, previous_F), 0.0)
        )
        direction, previous_F = beta * direction - F, F
        if product(F, direction) >= 0:
            direction = -F
        change = heat.pull_back(direction) / -problem.mu
        length = _line_search(problem, unclipped, control, F, direction, change)
        y, unclipped = y + length * direction, unclipped + length * change
    return y


def _residual(problem: Reduced[System], y: Floats, F: Floats) -> float:
    """Return ‖F‖ divided by the norm of the misfit, or by 0.001 ‖r‖ if that is larger."""
    size, *scales = (
        math.sqrt(problem.heat.state_product(u, u)) for u in (F, y, y - F, 1e-3 * problem.free_misfit)
    )
    return size / max(*scales, 1e-300)


def _iterate(
    problem: Reduced[System], rough: System, y: Floats, tolerance: float, history: _History
) -> tuple[Floats, Optimum]:
    """Run the Newton iteration from y, and return the last iterate and the result.

    The approximate scheme `rough` computes only the search directions, so it does not limit the accuracy.
    """
    heat, mu = problem.heat, problem.mu
    adjoint = heat.adjoint(y) if y.any() else np.zeros_like(y)
    unclipped = heat.on_controls(adjoint) / -mu
    while True:
        control = problem.clip(unclipped)
        misfit = problem.misfit(control)
        F = y - misfit
        history.add(residual := _residual(problem, y, F))
        if residual <= tolerance or len(history.residuals) > MAX_ITERATIONS or not math.isfinite(residual):
            return y, Optimum(
                control, misfit, adjoint, history.residuals, history.sweeps, residual <= tolerance
            )

        # A low accuracy is enough while the active set may still change. The accuracy rises as the residual
        # falls, but never far beyond what is needed to reach the tolerance.
        loose = min(0.1, math.sqrt(residual), 30 * residual)
        reduction = max(loose, 0.2 * tolerance / residual)
        inactive = (unclipped > problem.lower) & (unclipped < problem.upper)
        size = np.abs(F).max()  # F is scaled because `rough` may use single precision, with its small range.
        direction = size * _newton_direction(rough, inactive / mu, F / size, reduction, history.count_sweep)
        adjoint_change = heat.adjoint(direction)
        change = heat.on_controls(adjoint_change) / -mu
        length = _line_search(problem, unclipped, control, F, direction, change)
        y, adjoint = y + length * direction, adjoint + length * adjoint_change
        unclipped = unclipped + length * change


def _newton_direction(
    heat: System, weight: Floats, F: Floats, reduction: float, report: Callable[[], None]
) -> Floats:
    """Solve (I + S χ S*/μ) d = −F by conjugate gradients, where `weight` is χ/μ.

    We cannot use SciPy's `cg`, because it supports only the Euclidean inner product.
    """
    direction = np.zeros_like(F)
    residual = search = -F
    squared = heat.state_product(residual, residual)
    threshold, steps = reduction**2 * squared, 0
    while squared > threshold and steps < _MAX_CG_STEPS:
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
    """Return a step length t at which the slope of the dual function along d is nearly zero.

    The slope ⟨F(y + t d), d⟩ is increasing and piecewise linear in t. It can be evaluated from
    `change` = −S*d/μ, so the search needs no further sweep.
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
