"""Evaluate a series in the Jacobi basis, either on a polar quadrature grid or at arbitrary points."""

import math

import numpy as np
from scipy.special import roots_jacobi

from fracviz.fem.quadrature import gauss
from fracviz.runtime.arrays import Floats
from fracviz.runtime.jit import inlined, kernel
from fracviz.study.truth.basis import Basis


class PolarGrid:
    """A quadrature rule with equally spaced angles. Values on it have shape (angles · radii, ·)."""

    def __init__(self, basis: Basis, radii: Floats, weights: Floats, spokes: int) -> None:
        """Build the grid from a radial rule, whose `weights` must give ∫ f(r) r^(dim − 1) dr."""
        angles = basis.angles(spokes)
        if basis.dim == 2:  # Data often jump along the axes, so the angles are shifted by half their spacing.
            angles += np.pi / len(angles)
        self.points = polar_points(basis.dim, radii, angles)
        self.weights = np.tile(weights * basis.sphere / len(angles), len(angles))
        self.radial = basis.polynomials(radii) * basis.weight(radii)[:, None]  # The shape is (M, R, n).
        self._harmonics = basis.harmonics(angles)

    @staticmethod
    def shape(basis: Basis, fineness: float = 1.0) -> tuple[int, int]:
        """Return the number of radii and the number of angles that `gaussian` uses."""
        rings = math.ceil(fineness * (0.65 * basis.degree + 4))
        return rings, len(basis.angles(4 * math.ceil(fineness * (3 * basis.angular + 1) / 4)))

    @classmethod
    def gaussian(cls, basis: Basis, fineness: float = 1.0) -> "PolarGrid":
        """Return a grid of Gauss points that cluster near the boundary.

        The substitution r² = sin(πξ/2) makes distˢ as smooth as (1 − ξ)²ˢ.
        """
        (rings, spokes), power = cls.shape(basis, fineness), basis.dim / 2 - 1
        x, weights = roots_jacobi(rings, 0, power)
        phases = np.pi / 4 * (1 + x)
        weights = weights * np.pi / 8 * np.cos(phases) * (np.sin(phases) / (1 + x)) ** power
        return cls(basis, np.sqrt(np.sin(phases)), weights, spokes)

    @classmethod
    def dense(cls, basis: Basis) -> "PolarGrid":
        """Return a grid with many short intervals in arcsin r, for data that have jumps.

        For such data, the quadrature error is only proportional to the spacing of the points.
        """
        rings, spokes = cls.shape(basis, 4)
        panels, (nodes, weights) = max(rings, 8000 // spokes) // 4, gauss(4)
        phases = np.pi / 2 * (np.arange(panels)[:, None] + nodes).ravel() / panels
        weights = np.tile(weights, panels) * np.pi / 2 / panels * np.cos(phases)
        return cls(basis, np.sin(phases), weights * np.sin(phases) ** (basis.dim - 1), spokes)

    def values(self, coefficients: Floats) -> Floats:
        """Evaluate the series with these coefficients at the grid's points."""
        return _summed(self._harmonics, self.radial, coefficients).reshape(len(self.points), -1)

    def loads(self, values: Floats) -> Floats:
        """Return ∫ f w for each basis function w, with shape (M, n, ·), from the values of f on the grid."""
        angles, (harmonics, rings, _) = len(self._harmonics), self.radial.shape
        by_ring = (self._harmonics.T @ values.reshape(angles, -1)).reshape(harmonics, rings, -1)
        by_ring *= self.weights[:rings, None]
        return self.radial.transpose(0, 2, 1) @ by_ring


def polar_points(dim: int, radii: Floats, angles: Floats) -> Floats:
    """Return the points for all combinations of A angles and R radii, with shape (A · R, dim)."""
    directions = np.column_stack([np.cos(angles), np.sin(angles)])[:, :dim]
    return (directions[:, None] * radii[:, None]).reshape(-1, dim)


class Sampler:
    """Evaluates a series at any points, by cubic interpolation of its polynomial part in θ and arcsin r."""

    def __init__(self, basis: Basis) -> None:
        self._basis, rings = basis, max(128, 3 * basis.degree // 2)
        self._spacing = np.pi / 2 / rings
        self._radial = basis.polynomials(np.sin(self._spacing * np.arange(-1, rings + 3)))
        self._harmonics = basis.harmonics(basis.angles(max(96, 4 * basis.angular)))

    def table(self, coefficients: Floats) -> Floats:
        """Return the table of values that `at` interpolates."""
        return _summed(self._harmonics, self._radial, coefficients)

    def at(self, table: Floats, points: Floats, weighted: bool = True) -> Floats:
        """Return the series at P points, with shape (P, ·). If not `weighted`, omit the factor (1 − r²)ˢ."""
        places = points @ np.array([1, 1j])[: points.shape[1]]
        radii = np.minimum(np.abs(places), 1)
        turns = np.angle(places) / (2 * np.pi) % 1 * (len(table) > 1)
        factors = self._basis.weight(radii) if weighted else np.ones(len(radii))
        return _interpolated(table, turns * len(table), np.arcsin(radii) / self._spacing + 1, factors)


def _summed(harmonics: Floats, radial: Floats, coefficients: Floats) -> Floats:
    """Sum the series at A angles and R radii. The result has shape (A, R, ·)."""
    by_ring = radial @ coefficients
    return (harmonics @ by_ring.reshape(len(by_ring), -1)).reshape(len(harmonics), *by_ring.shape[1:])


@inlined
def _cubic(x: float) -> tuple[float, float, float, float]:
    """Return the weights of the nodes −1, 0, 1 and 2 for cubic interpolation at x."""
    a, b, c = x + 1, x - 1, x - 2
    return -x * b * c / 6, a * b * c / 2, -a * x * c / 2, a * x * b / 6


@kernel
def _interpolated(table: Floats, spokes: Floats, rings: Floats, factors: Floats) -> Floats:
    values = np.zeros((len(spokes), table.shape[2]))
    for point in range(len(spokes)):
        spoke, ring, row = int(spokes[point]), int(rings[point]), values[point]
        a, b, c, d = _cubic(rings[point] - ring)
        for i, share in enumerate(_cubic(spokes[point] - spoke)):
            if share:
                # Whole rows have a known memory layout, which lets the compiler vectorise the loop.
                ray, factor = (spoke + i - 1) % len(table), share * factors[point]
                p, q, r, s = (
                    table[ray, ring - 1],
                    table[ray, ring],
                    table[ray, ring + 1],
                    table[ray, ring + 2],
                )
                for j in range(len(row)):
                    row[j] += factor * (a * p[j] + b * q[j] + c * r[j] + d * s[j])
    return values
