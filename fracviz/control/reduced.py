"""The reduced control problem, in which the state is eliminated, and the interface of the optimisers."""

import math
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np

from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress


class System(Protocol):
    """The interface of the linear map S from controls to states. Arrays have one column per time step."""

    @property
    def accuracy(self) -> float:
        """The relative error of the time stepping solver, apart from rounding errors."""

    @property
    def control_weights(self) -> Floats:
        """The space-time volume that belongs to each value of the control, with shape (C,)."""

    def state(self, control: Floats) -> Floats:
        """Return the state Sz."""

    def adjoint(self, misfit: Floats) -> Floats:
        """Solve the adjoint equation whose right-hand side is the misfit U − u_d."""

    def on_controls(self, adjoint: Floats) -> Floats:
        """Project an adjoint onto the space of the controls."""

    def rough(self, mu: float, steps: int) -> "System":
        """Return a faster map that gives I + S S*/μ to a few digits, or `self` if there is none."""

    def pull_back(self, misfit: Floats) -> Floats:
        """Return S*y, which is the adjoint for the misfit y, projected onto the space of the controls."""

    def state_product(self, u: Floats, v: Floats) -> float:
        """Return the L²(Q) inner product of two states."""

    def control_product(self, z: Floats, w: Floats) -> float:
        """Return the L²(Q) inner product of two controls."""


_System_co = TypeVar("_System_co", bound=System, covariant=True)


@dataclass(frozen=True)
class Reduced(Generic[_System_co]):
    """The problem of minimising j(z) = ½‖Sz + r‖² + (μ/2)‖z‖² subject to a ≤ z ≤ b.

    Parameters
    ----------
    heat : System
        The linear map S from controls to states.
    free_misfit : array of shape (N, K)
        The misfit without control, r = U(z = 0) − u_d. Here u_d is projected onto the space of the states.
    mu : float
        The weight μ of the control cost.
    lower, upper : float or array of shape (C, K)
        The bounds a and b.

    Examples
    --------
    The misfit of the control z = 0 is r.

    >>> from fracviz import Scenario, solver
    >>> problem = solver.reduced_problem(Scenario("1d", level=1, steps=2))[0]
    >>> np.array_equal(problem.misfit(np.zeros((4, 2))), problem.free_misfit)
    True
    """

    heat: _System_co
    free_misfit: Floats
    mu: float
    lower: float | Floats
    upper: float | Floats

    def clip(self, control: Floats) -> Floats:
        """Return clip(z, a, b) = min(b, max(a, z)), which is the admissible control nearest to z.

        Parameters
        ----------
        control : array of shape (C, K)
            Any control z.

        Returns
        -------
        array of shape (C, K)
            The L²(Q) projection of z onto the set of admissible controls.

        Examples
        --------
        >>> from fracviz import Scenario, solver
        >>> problem = solver.reduced_problem(Scenario("1d", lower=0, upper=1, level=1, steps=3))[0]
        >>> problem.clip(np.tile([-2, 0.3, 2], (4, 1)))[0].tolist()
        [0.0, 0.3, 1.0]
        """
        return np.clip(control, self.lower, self.upper)

    def misfit(self, control: Floats) -> Floats:
        """Return the misfit U − u_d = Sz + r of the control z."""
        return self.heat.state(control) + self.free_misfit if control.any() else self.free_misfit.copy()

    def cost_and_gradient(self, control: Floats) -> tuple[float, Floats]:
        """Return the cost j(z) and its gradient ∇j(z) = S*(Sz + r) + μz.

        Parameters
        ----------
        control : array of shape (C, K)
            The control z. It does not have to be admissible.

        Returns
        -------
        cost : float
            The value j(z).
        gradient : array of shape (C, K)
            The gradient with respect to the L²(Q) inner product.

        Examples
        --------
        The cost is quadratic, so a central difference is exact: j(z + d) − j(z − d) = 2 ⟨∇j(z), d⟩.

        >>> from fracviz import Scenario, solver
        >>> problem = solver.reduced_problem(Scenario("1d", level=1, steps=2))[0]
        >>> z, d = np.random.default_rng(0).random((2, 4, 2))
        >>> difference = problem.cost_and_gradient(z + d)[0] - problem.cost_and_gradient(z - d)[0]
        >>> math.isclose(difference, 2 * problem.heat.control_product(problem.cost_and_gradient(z)[1], d))
        True
        """
        heat, misfit = self.heat, self.misfit(control)
        cost = (heat.state_product(misfit, misfit) + self.mu * heat.control_product(control, control)) / 2
        return cost, heat.pull_back(misfit) + self.mu * control


@dataclass(frozen=True)
class Optimum:
    """The result of an optimiser. It is the optimal solution only if `converged` is true."""

    control: Floats  # (C, K)
    misfit: Floats  # (N, K) U − u_d for that control, in the operator's coordinates.
    adjoint: Floats  # (N, K) nodal values.
    residuals: tuple[float, ...]  # The relative residual at the start and after each iteration.
    sweeps: tuple[int, ...]  # For each residual, the number of sweeps (state and adjoint solves) so far.
    converged: bool


class Optimiser(Protocol):
    """A method that solves the reduced problem."""

    def __call__(self, problem: Reduced[System], guess: Floats | None, progress: Progress) -> Optimum:
        """Solve the problem. `guess` is the misfit of a similar one with the same operator and time steps."""


def share_done(residual: float, tolerance: float) -> float:
    """Return the progress from 0 to 1, as the residual falls from 1 to the tolerance on a log scale."""
    return min(max(math.log(max(residual, tolerance)) / math.log(tolerance), 0.0), 1.0)
