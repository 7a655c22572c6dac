"""What time stepping needs from a discrete fractional Laplacian."""

from typing import Protocol, runtime_checkable

from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress


class Operator(Protocol):
    """The pair (A, M), in whichever coordinates suit it.

    Every array is (N, K), one column for each time step. *Coordinates* describe a function;
    a *forcing* is a linear functional in the matching dual basis.
    """

    accuracy: float
    """The relative error of `march`, beyond rounding."""

    def forcing(self, loads: Floats) -> Floats:
        """The forcing with these values ∫ f φᵢ."""

    def nodal(self, coordinates: Floats) -> Floats:
        """The values at the interior vertices."""

    def mass(self, coordinates: Floats) -> Floats:
        """M x, a forcing."""

    def project(self, forcing: Floats) -> Floats:
        """M⁻¹ f, the coordinates of the L² projection."""

    def stiffness(self, coordinates: Floats) -> Floats:
        """A x, a forcing."""

    def march(self, forcing: Floats, tau: float, backward: bool, progress: Progress) -> Floats:
        """Solve (M + τA) xₖ = M xₖ₋₁ + τ fₖ from x = 0, through the columns or backward."""


@runtime_checkable
class Approximable(Protocol):
    """An operator that can trade digits for speed."""

    def rough(self, mu: float, tau: float, steps: int) -> Operator:
        """One in the same coordinates, for directions of an optimiser. Backward is still the adjoint."""
