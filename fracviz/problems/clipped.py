"""The exact control clip(φ(t) v(x), a, b), and its integrals in time.

For small μ, the control lies between its bounds for only a small part of one time step, and Gauss points
would miss that part. We therefore replace φ by a linear function on short pieces of each time step, and
integrate the clipped linear function exactly.
"""

import math
from dataclasses import dataclass

import numpy as np

from fracviz.fem.space import Space
from fracviz.problems.fields import Shape, Wave, is_radial
from fracviz.runtime.arrays import Floats, Indices
from fracviz.runtime.jit import inlined, kernel
from fracviz.runtime.progress import Progress, silent

_PIECES_PER_RADIAN = 64  # The relative error in φ is then 3e-5, or O(τ²) for very short time steps.


@dataclass(frozen=True)
class Clipped:
    """The function z(x, t) = clip(wave(t) · shape(x), lower, upper)."""

    wave: Wave
    shape: Shape
    lower: float
    upper: float

    def __neg__(self) -> "Clipped":
        return Clipped(self.wave.scaled(-1), self.shape, -self.upper, -self.lower)

    def at(self, points: Floats, times: Floats) -> Floats:
        """Return the values at the points and times, as an array of shape (P, len(times))."""
        return np.clip(np.outer(self.shape(points), self.wave(times)), self.lower, self.upper)

    def is_radial(self, dim: int) -> bool:
        """Return whether the function depends only on r and t."""
        return is_radial(self.shape, dim)

    def step_means(self, points: Floats, times: Floats, progress: Progress = silent) -> Floats:
        """Return the mean of z over each time step at each point, as a (P, K) array."""
        means, rows = np.zeros((len(points), len(times) - 1)), np.arange(len(points))[:, None]
        _add_loads(means, self.shape(points), rows, np.ones(rows.shape), self._pieces(times), *self._bounds)
        return means

    def loads(self, space: Space, times: Floats, progress: Progress = silent) -> Floats:
        """Return the (N, K) load vectors ∫ z φᵢ, with z averaged over each time step."""
        mesh, rule, pieces = space.mesh, space.quadrature, self._pieces(times)
        shares = rule.barycentric * rule.weights[:, None]
        loads = np.zeros((len(mesh.points), len(times) - 1))
        _add_loads(loads, self.shape(rule.points), mesh.cells[rule.cells], shares, pieces, *self._bounds)
        return loads[mesh.interior]

    def distance(self, space: Space, times: Floats, control: Floats) -> float:
        """Return the L²(Q) distance to a (C, K) control that is constant on each cell and time step."""
        rule, pieces = space.quadrature, self._pieces(times)
        values = self.shape(rule.points)
        total = _squared_distance(control, values, rule.cells, rule.weights, pieces, *self._bounds)
        return math.sqrt(total * (times[1] - times[0]))

    @property
    def _bounds(self) -> tuple[float, float]:
        return float(self.lower), float(self.upper)

    def _pieces(self, times: Floats) -> Floats:
        """Return the minimum of φ, its maximum and 1 / (max − min) on each piece, as (3, pieces · K)."""
        tau = times[1] - times[0]
        count = math.ceil(_PIECES_PER_RADIAN * self.wave.frequency * tau - 1e-9) or 1
        ends = self.wave(times[:-1] + np.linspace(0, tau, count + 1)[:, None])
        low, high = np.minimum(ends[:-1], ends[1:]).ravel(), np.maximum(ends[:-1], ends[1:]).ravel()
        return np.array([low, high, 1 / np.maximum(high - low, 1e-100)])


@inlined
def _clipped_line(
    start: float, stop: float, inverse_range: float, lower: float, upper: float
) -> tuple[float, float, float, float]:
    """Clip an increasing linear function.

    Return its two clipped end values, and the fractions of the piece where it is below and above the bounds.
    """
    first, last = min(max(start, lower), upper), min(max(stop, lower), upper)
    below = min(max((first - start) * inverse_range, 0.0), 1.0)
    above = min(max((stop - last) * inverse_range, 0.0), 1.0)
    return first, last, below, above


@inlined
def _oriented(value: float, pieces: Floats) -> tuple[Floats, Floats, float]:
    """Return the end values of φ, ordered so that φ · value increases, and also return 1 / |value|."""
    start = 0 if value >= 0 else 1
    return pieces[start], pieces[1 - start], 1 / max(abs(value), 1e-100)


@kernel
def _add_loads(
    loads: Floats, values: Floats, corners: Indices, shares: Floats, pieces: Floats, a: float, b: float
) -> None:
    steps, inverse_ranges = loads.shape[1], pieces[2]
    count = len(inverse_ranges) // steps
    means = np.empty(len(inverse_ranges))
    for point, value in enumerate(values):
        starts, stops, inverse = _oriented(value, pieces)
        for j in range(len(means)):
            first, last, below, above = _clipped_line(
                starts[j] * value, stops[j] * value, inverse_ranges[j] * inverse, a, b
            )
            means[j] = (first + last + (last - first) * (above - below)) / 2
        for piece in range(1, count):
            for step in range(steps):
                means[np.uint64(step)] += means[np.uint64(piece * steps + step)]
        for corner in range(corners.shape[1]):
            row, share = loads[corners[point, corner]], shares[point, corner] / count
            for step in range(steps):
                row[step] += share * means[step]


@kernel
def _squared_distance(
    control: Floats, values: Floats, cells: Indices, weights: Floats, pieces: Floats, a: float, b: float
) -> float:
    steps, inverse_ranges = control.shape[1], pieces[2]
    discrete = np.empty(len(inverse_ranges))
    total, loaded = 0.0, -1
    for point, value in enumerate(values):
        if cells[point] != loaded:
            loaded = cells[point]
            for j in range(len(discrete)):
                discrete[j] = control[loaded, j % steps]
        starts, stops, inverse = _oriented(value, pieces)
        point_sum = 0.0
        for j in range(len(discrete)):
            first, last, below, above = _clipped_line(
                starts[j] * value, stops[j] * value, inverse_ranges[j] * inverse, a, b
            )
            p, q = first - discrete[j], last - discrete[j]
            point_sum += (
                below * p * p + above * q * q + (1 - below - above) * (p * p + p * q + q * q) * (1 / 3)
            )
        total += weights[point] * point_sum
    return total * steps / len(discrete)
