"""The interface that time stepping needs from a discrete fractional Laplacian."""

from typing import Protocol, runtime_checkable

from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress


class Operator(Protocol):
    """The matrices A and M, in a basis that the implementation chooses.

    Every array has shape (N, K), with one column for each time step. *Coordinates* are the coefficients of a
    function in that basis. A *forcing* is a right-hand side: it holds the integrals of a function times each
    basis function.
    """

    accuracy: float
    """The relative error of `march`, apart from rounding errors."""

    def forcing(self, loads: Floats) -> Floats:
        """Convert load vectors ∫ f φᵢ to a forcing."""

    def nodal(self, coordinates: Floats) -> Floats:
        """Convert coordinates to values at the interior vertices."""

    def mass(self, coordinates: Floats) -> Floats:
        """Return the forcing M x."""

    def project(self, forcing: Floats) -> Floats:
        """Return M⁻¹ f, which holds the coordinates of the L² projection."""

    def stiffness(self, coordinates: Floats) -> Floats:
        """Return the forcing A x."""

    def march(self, forcing: Floats, tau: float, backward: bool, progress: Progress) -> Floats:
        """Solve (M + τA) xₖ = M xₖ₋₁ + τ fₖ for each column k in turn, starting from x = 0.

        If `backward` is true, go from the last column to the first.
        """


@runtime_checkable
class Approximable(Protocol):
    """An operator that has a faster but less accurate version."""

    def rough(self, mu: float, tau: float, steps: int) -> Operator:
        """Return a faster operator in the same coordinates, for the search directions of an optimiser.

        Its backward time stepping must still be the adjoint of its forward time stepping.
        """
