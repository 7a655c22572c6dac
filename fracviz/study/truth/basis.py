"""The weighted Jacobi functions on the unit ball, orthonormal in the inner product of (−Δ)ˢ:

    w = (1 − r²)ˢ rˡ qₖ(r²) Y(θ) / √λ,      (−Δ)ˢw = √λ rˡ qₖ(r²) Y(θ).

qₖ is a normalised Jacobi polynomial of type (s, ℓ + dim/2 − 1). Y is 1, cos θ, sin θ, cos 2θ, …, with norm 1
on the unit sphere. In 1-D the sphere consists of θ = 0 and θ = π, so only the first two harmonics Y exist.

Coefficients are stored in arrays of shape (M, n, ·), for M harmonics and n radial functions. The
coefficients of a smaller basis stay valid in a larger one.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import betaln, gammaln, roots_jacobi

from fracviz.runtime.arrays import Floats, Indices


@dataclass(frozen=True)
class Basis:
    """The basis functions with k < `radial` and ℓ ≤ `angular`."""

    dim: int
    s: float
    radial: int
    angular: int

    @property
    def orders(self) -> Indices:
        """The angular order ℓ of each harmonic, with shape (M,)."""
        return (np.arange(self.dim * self.angular + 1) + 1) // 2

    @property
    def sphere(self) -> float:
        """The measure of the unit sphere."""
        return 2 * np.pi if self.dim == 2 else 2.0

    @property
    def degree(self) -> int:
        """An estimate of the highest degree in r of the polynomial parts."""
        return 2 * self.radial + self.angular

    def harmonics(self, angles: Floats) -> Floats:
        """Return the harmonics Y at A angles, with shape (A, M)."""
        orders = self.orders
        is_sine = (np.arange(len(orders)) % 2 == 0) & (orders > 0)
        peaks = np.sqrt(np.where(orders > 0, self.dim, 1) / self.sphere)
        return peaks * np.cos(np.outer(angles, orders) - np.pi / 2 * is_sine)

    def angles(self, count: int) -> Floats:
        """Return `count` equally spaced angles. A radial basis gets only one, and a 1-D basis at most two."""
        count = 1 if not self.angular else 2 if self.dim == 1 else count
        return 2 * np.pi * np.arange(count) / count

    def weight(self, radii: Floats) -> Floats:
        """Return (1 − r²)ˢ at the radii."""
        return np.maximum(1 - radii**2, 0) ** self.s

    @cached_property
    def factors(self) -> Floats:
        """The factors λ by which (−Δ)ˢ multiplies the polynomial parts, with shape (M, n, 1)."""
        s, k, beta = self.s, np.arange(self.radial), self._betas[self.orders]
        logs = gammaln(1 + s + k) - gammaln(1 + k) + gammaln(1 + s + k + beta) - gammaln(1 + k + beta)
        return (4**s * np.exp(logs))[..., None]

    def polynomials(self, radii: Floats) -> Floats:
        """Return rˡ qₖ(r²) / √λ at R radii, with shape (M, R, n). This uses the three-term recurrence."""
        a, b, x = self.s, self._betas, 2 * radii**2 - 1
        values = np.zeros((self.radial, self.angular + 1, len(radii)))
        values[0] = radii ** np.arange(self.angular + 1)[:, None] * np.exp(
            (np.log(2) - betaln(a + 1, b + 1)) / 2
        )
        before = 0 * b
        for k in range(1, self.radial):
            total = 2 * k + a + b
            # For k = 1, the numerator and the denominator are equal and may both be zero.
            middle = (b - a) / total * ((a + b) / (total - 2) if k > 1 else 1)
            side = 2 / total * np.sqrt(k * (k + a) * (k + b) * (k + a + b) / (total**2 - 1))
            values[k] = ((x - middle) * values[k - 1] - before * values[k - 2]) / side
            before = side
        return values.transpose(1, 2, 0)[self.orders] / np.sqrt(self.factors.transpose(0, 2, 1))

    @cached_property
    def mass(self) -> Floats:
        """The mass matrix of L² inner products for each harmonic, with shape (M, n, n)."""
        a, b = 2 * self.s, self.dim / 2 - 1
        x, weights = roots_jacobi(self.degree // 2 + 1, a, b)
        values = self.polynomials(np.sqrt((1 + x) / 2))
        return values.transpose(0, 2, 1) * (weights / 2 ** (a + b + 2)) @ values

    def squares(self, coefficients: Floats, energy: bool = False) -> Floats:
        """Return the squared L² norm of each column, or the squared Hˢ norm if `energy` is true."""
        return np.einsum("mnj,mnj->j", coefficients, coefficients if energy else self.mass @ coefficients)

    def padded(self, coefficients: Floats) -> Floats:
        """Pad the coefficients of a smaller basis with zeros, so that they fit this basis."""
        harmonics, radial, _ = coefficients.shape
        return np.pad(coefficients, ((0, len(self.orders) - harmonics), (0, self.radial - radial), (0, 0)))

    @property
    def _betas(self) -> Floats:
        return np.arange(self.angular + 1)[:, None] + self.dim / 2 - 1
