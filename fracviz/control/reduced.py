"""The control problem with the state eliminated, and what every optimiser returns."""

import math
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np

from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress


class System(Protocol):
    """The map S from controls to states, as an optimiser needs it. Arrays have one column for each step."""

    @property
    def accuracy(self) -> float:
        """The relative error of a sweep, beyond rounding."""

    @property
    def control_weights(self) -> Floats:
        """(C,) the measure of space-time that each value of the control stands for."""

    def state(self, control: Floats) -> Floats:
        """S z."""

    def adjoint(self, misfit: Floats) -> Floats:
        """The adjoint that this U − u_d drives."""

    def on_controls(self, adjoint: Floats) -> Floats:
        """An adjoint's values in the space of the controls."""

    def rough(self, mu: float, steps: int) -> "System":
        """A cheaper map that gives I + S S*/μ to a few digits, or else this one."""

    def pull_back(self, misfit: Floats) -> Floats:
        """S* y, which is its adjoint on the controls."""

    def state_product(self, u: Floats, v: Floats) -> float:
        """The L²(Q) inner product of two states."""

    def control_product(self, z: Floats, w: Floats) -> float:
        """The L²(Q) inner product of two controls."""


_System_co = TypeVar("_System_co", bound=System, covariant=True)


@dataclass(frozen=True)
class Reduced(Generic[_System_co]):
    """Minimise j(z) = ½‖Sz + r‖² + (μ/2)‖z‖² over a ≤ z ≤ b, where r = U(z = 0) − u_d."""

    heat: _System_co
    free_misfit: Floats  # r, with u_d projected onto the space of the states.
    mu: float
    lower: float | Floats
    upper: float | Floats

    def clip(self, control: Floats) -> Floats:
        """The nearest admissible control."""
        return np.clip(control, self.lower, self.upper)

    def misfit(self, control: Floats) -> Floats:
        """U − u_d."""
        return self.heat.state(control) + self.free_misfit if control.any() else self.free_misfit.copy()

    def cost_and_gradient(self, control: Floats) -> tuple[float, Floats]:
        """j(z), and its gradient S*(Sz + r) + μz in the L²(Q) inner product."""
        heat, misfit = self.heat, self.misfit(control)
        cost = (heat.state_product(misfit, misfit) + self.mu * heat.control_product(control, control)) / 2
        return cost, heat.pull_back(misfit) + self.mu * control


@dataclass(frozen=True)
class Optimum:
    """Where an optimiser stopped."""

    control: Floats  # (C, K)
    misfit: Floats  # (N, K) U − u_d for that control, in the operator's coordinates.
    adjoint: Floats  # (N, K) nodal values.
    residuals: tuple[float, ...]  # Relative: at the start, then after each iteration.
    sweeps: tuple[int, ...]  # Pairs of a state and an adjoint solve spent up to each residual.
    converged: bool


class Optimiser(Protocol):
    """A method that solves the reduced problem."""

    def __call__(self, problem: Reduced[System], guess: Floats | None, progress: Progress) -> Optimum:
        """`guess` is the misfit of a nearby problem on the same operator and steps."""


def share_done(residual: float, tolerance: float) -> float:
    """How far a relative residual has come toward its tolerance, on a logarithmic scale."""
    return min(max(math.log(max(residual, tolerance)) / math.log(tolerance), 0.0), 1.0)
