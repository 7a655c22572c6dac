"""The optimiser of the paper: BFGS with bounds, for which we use SciPy's L-BFGS-B.

The optimiser works on the scaled variables x = √(τ |cell|) · z, because their Euclidean inner product
equals the L²(Q) inner product of the controls. Without this scaling, the number of iterations would grow
with the mesh level.
"""

import math
from typing import Any

import numpy as np
import scipy  # SciPy loads `optimize` on first use, which saves about 0.1 s at every start.

from fracviz.control.reduced import Optimum, Reduced, System, share_done
from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress, silent

TOLERANCE = 1e-7  # The iteration stops when ‖z − clip(−p/μ)‖ ≤ TOLERANCE · ‖z‖.
MAX_ITERATIONS = 5000
_RESTARTS = 6


class _ScaledSearch:
    """The problem in the scaled variables x, with the residuals and sweep counts of the iteration."""

    def __init__(self, problem: Reduced[System], progress: Progress) -> None:
        heat = problem.heat
        self.problem, self.progress = problem, progress
        self.tolerance = max(TOLERANCE, 10 * heat.accuracy * max(1, 0.1 / problem.mu))
        steps = problem.free_misfit.shape[1]
        self.scale = np.outer(np.sqrt(heat.control_weights), np.ones(steps))
        self.lower, self.upper = (problem.lower * self.scale).ravel(), (problem.upper * self.scale).ravel()
        self.sweeps = 0
        self.residuals: list[float] = []
        self.sweep_counts: list[int] = []
        self._last: tuple[Floats, Floats] | None = None

    def control(self, x: Floats) -> Floats:
        """Convert x back to a control. Values that lie on a bound are set exactly to that bound."""
        at_lower = (x <= self.lower).reshape(self.scale.shape)
        at_upper = (x >= self.upper).reshape(self.scale.shape)
        free = x.reshape(self.scale.shape) / self.scale
        return np.where(at_lower, self.problem.lower, np.where(at_upper, self.problem.upper, free))

    def gradient(self, x: Floats) -> Floats:
        """Return the gradient of j/μ, whose Hessian is the identity plus a compact operator."""
        if self._last is None or not np.array_equal(x, self._last[0]):
            self.progress("optimising", share_done(min(self.residuals, default=1.0), self.tolerance))
            _, gradient = self.problem.cost_and_gradient(self.control(x))
            self._last = x.copy(), (gradient * self.scale / self.problem.mu).ravel()
            self.sweeps += 1
        return self._last[1]

    def record(self, x: Floats) -> None:
        """Record the relative residual of the iterate x and the number of sweeps so far."""
        projected = np.clip(x - self.gradient(x), self.lower, self.upper)
        size = np.max([np.linalg.norm(x), np.linalg.norm(projected), 1e-300])
        self.residuals.append(float(np.linalg.norm(x - projected) / size))
        self.sweep_counts.append(self.sweeps)

    @property
    def finished(self) -> bool:
        """Whether the iteration has converged, has overflowed or has reached the iteration limit."""
        last = self.residuals[-1]
        return last <= self.tolerance or not math.isfinite(last) or len(self.residuals) > MAX_ITERATIONS

    def descend(self, start: Floats) -> Floats:
        """Run L-BFGS-B until the search is finished, or until rounding errors stop its line search."""
        start_gradient = self.gradient(start)

        def cost_and_gradient(x: Floats) -> tuple[float, Floats]:
            # The cost is quadratic, so this formula gives its change since `start` exactly.
            # Subtracting two costs would cause much larger rounding errors.
            gradient = self.gradient(x)
            return float((gradient + start_gradient) @ (x - start)) / 2, gradient

        def after_iteration(intermediate_result: Any) -> None:
            self.record(intermediate_result.x)
            if self.finished:
                raise StopIteration

        options = {"ftol": 0, "gtol": 0, "maxiter": MAX_ITERATIONS, "maxfun": 10 * MAX_ITERATIONS}
        bounds = scipy.optimize.Bounds(self.lower, self.upper)
        x: Floats = scipy.optimize.minimize(
            cost_and_gradient,
            start,
            method="L-BFGS-B",
            jac=True,
            bounds=bounds,
            callback=after_iteration,
            options=options,
        ).x
        return x


def bfgs(problem: Reduced[System], guess: Floats | None = None, progress: Progress = silent) -> Optimum:
    """Solve the control problem with L-BFGS-B.

    The method ignores `guess` and always starts from clip(0, a, b), so that iteration counts can be compared.
    """
    search = _ScaledSearch(problem, progress)
    x = np.clip(0.0, search.lower, search.upper)
    search.record(x)
    for _ in range(_RESTARTS):
        if not search.finished:
            x = search.descend(x)
    control = search.control(x)
    misfit = problem.misfit(control)
    history = tuple(search.residuals), tuple(search.sweep_counts)
    return Optimum(
        control, misfit, problem.heat.adjoint(misfit), *history, search.residuals[-1] <= search.tolerance
    )
