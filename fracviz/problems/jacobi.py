"""Functions on the unit ball whose fractional Laplacian is known (Dyda, Kuznetsov and Kwaśnicki)."""

import functools
from dataclasses import dataclass

import numpy as np
from scipy.special import binom, eval_jacobi, gamma

from fracviz.runtime.arrays import Floats


@dataclass(frozen=True)
class JacobiLoad:
    """The right-hand side f = λ · rˡ cos(ℓθ) · Pₖ(2r² − 1).

    Pₖ is the Jacobi polynomial with the parameters (s, ℓ + dim/2 − 1). In 1-D, ℓ is 0 or 1, and xˡ replaces
    rˡ cos(ℓθ).
    """

    dim: int
    s: float
    k: int
    ell: int

    def __call__(self, points: Floats) -> Floats:
        return self.factor * self.polynomial(points)

    @property
    def factor(self) -> float:
        """The constant λ."""
        s, k = self.s, self.k
        return float(4**s * gamma(1 + s) ** 2 * binom(s + k + self.beta, s) * binom(s + k, s))

    def polynomial(self, points: Floats) -> Floats:
        """Return the values of f / λ at the points."""
        z = points[:, 0] + 1j * points[:, 1] if self.ell > 1 else points[:, 0]
        radial = eval_jacobi(self.k, self.s, self.beta, 2 * _squared_radii(points) - 1) if self.k else 1
        return (z**self.ell).real * radial

    def energy(self) -> float:
        """Return ‖u‖²ₛ = ∫ f u dx for the solution u, using the known norm of the Jacobi polynomial."""
        s, k, beta = self.s, self.k, self.beta
        sphere = 2 if self.dim == 1 else np.pi * (1 if self.ell else 2)
        radial = gamma(k + s + 1) * gamma(k + beta + 1) / (gamma(k + s + beta + 1) * gamma(k + 1))
        return float(self.factor * sphere * radial / (2 * (2 * k + s + beta + 1)))

    @property
    def beta(self) -> float:
        """The Jacobi polynomial's second parameter."""
        return self.ell + self.dim / 2 - 1


@dataclass(frozen=True)
class JacobiSolution:
    """The function u = (f / λ) · (1 − r²)₊ˢ, which solves (−Δ)ˢu = f in the unit ball."""

    load: JacobiLoad

    def __call__(self, points: Floats) -> Floats:
        weight = np.maximum(1 - _squared_radii(points), 0) ** self.load.s
        return self.load.polynomial(points) * weight

    @property
    def peak(self) -> float:
        """The maximum of |u|, which is attained on the x-axis."""
        return _peak(self)


@functools.lru_cache(maxsize=64)
def _peak(u: JacobiSolution) -> float:
    return float(np.abs(u(np.linspace(0, 1, 1001)[:, None] * np.eye(u.load.dim)[0])).max())


def _squared_radii(points: Floats) -> Floats:
    return points[:, 0] ** 2 + points[:, 1] ** 2 if points.shape[1] == 2 else points[:, 0] ** 2
