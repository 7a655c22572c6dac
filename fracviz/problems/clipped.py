"""The exact control clip(φ(t) v(x), a, b), integrated in time across its kinks.

For small μ it leaves its bound within a sliver of one step, which Gauss points would miss. So φ is
taken as linear on short pieces, and the clipped line is integrated exactly.
"""

import math
from dataclasses import dataclass

import numpy as np

from fracviz.fem.space import Space
from fracviz.problems.fields import Shape, Wave, is_radial
from fracviz.runtime.arrays import Floats, Indices
from fracviz.runtime.jit import inlined, kernel
from fracviz.runtime.progress import Progress, silent

_PIECES_PER_RADIAN = 64  # φ is then right to 3e-5, and to O(τ²) once steps are shorter still.


@dataclass(frozen=True)
class Clipped:
    """clip(wave(t) · shape(x), lower, upper)."""

    wave: Wave
    shape: Shape
    lower: float
    upper: float

    def __neg__(self) -> "Clipped":
        return Clipped(self.wave.scaled(-1), self.shape, -self.upper, -self.lower)

    def at(self, points: Floats, times: Floats) -> Floats:
        """(P, len(times)) values."""
        return np.clip(np.outer(self.shape(points), self.wave(times)), self.lower, self.upper)

    def is_radial(self, dim: int) -> bool:
        """Whether it depends on r and t alone."""
        return is_radial(self.shape, dim)

    def step_means(self, points: Floats, times: Floats, progress: Progress = silent) -> Floats:
        """(P, K) z at the points, averaged over each step."""
        means, rows = np.zeros((len(points), len(times) - 1)), np.arange(len(points))[:, None]
        _add_loads(means, self.shape(points), rows, np.ones(rows.shape), self._pieces(times), *self._bounds)
        return means

    def loads(self, space: Space, times: Floats, progress: Progress = silent) -> Floats:
        """(N, K) ∫ z φᵢ, with z averaged over each step."""
        mesh, rule, pieces = space.mesh, space.quadrature, self._pieces(times)
        shares = rule.barycentric * rule.weights[:, None]
        loads = np.zeros((len(mesh.points), len(times) - 1))
        _add_loads(loads, self.shape(rule.points), mesh.cells[rule.cells], shares, pieces, *self._bounds)
        return loads[mesh.interior]

    def distance(self, space: Space, times: Floats, control: Floats) -> float:
        """The L²(Q) distance to a (C, K) control that is constant on each cell and step."""
        rule, pieces = space.quadrature, self._pieces(times)
        values = self.shape(rule.points)
        total = _squared_distance(control, values, rule.cells, rule.weights, pieces, *self._bounds)
        return math.sqrt(total * (times[1] - times[0]))

    @property
    def _bounds(self) -> tuple[float, float]:
        return float(self.lower), float(self.upper)

    def _pieces(self, times: Floats) -> Floats:
        """(3, pieces · K) the least and greatest φ on each piece, and one over their difference."""
        tau = times[1] - times[0]
        count = math.ceil(_PIECES_PER_RADIAN * self.wave.frequency * tau - 1e-9) or 1
        ends = self.wave(times[:-1] + np.linspace(0, tau, count + 1)[:, None])
        low, high = np.minimum(ends[:-1], ends[1:]).ravel(), np.maximum(ends[:-1], ends[1:]).ravel()
        return np.array([low, high, 1 / np.maximum(high - low, 1e-100)])


@inlined
def _clipped_line(
    start: float, stop: float, inverse_rise: float, lower: float, upper: float
) -> tuple[float, float, float, float]:
    """The clipped ends of a rising line, and the shares of it that the two bounds cut off."""
    first, last = min(max(start, lower), upper), min(max(stop, lower), upper)
    below = min(max((first - start) * inverse_rise, 0.0), 1.0)
    above = min(max((stop - last) * inverse_rise, 0.0), 1.0)
    return first, last, below, above


@inlined
def _oriented(value: float, pieces: Floats) -> tuple[Floats, Floats, float]:
    """The ends of φ between which φ · value rises, and 1 / |value|."""
    start = 0 if value >= 0 else 1
    return pieces[start], pieces[1 - start], 1 / max(abs(value), 1e-100)


@kernel
def _add_loads(
    loads: Floats, values: Floats, corners: Indices, shares: Floats, pieces: Floats, a: float, b: float
) -> None:
    steps, inverse_rises = loads.shape[1], pieces[2]
    count = len(inverse_rises) // steps
    means = np.empty(len(inverse_rises))
    for point, value in enumerate(values):
        starts, stops, inverse = _oriented(value, pieces)
        for j in range(len(means)):
            first, last, below, above = _clipped_line(
                starts[j] * value, stops[j] * value, inverse_rises[j] * inverse, a, b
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
    steps, inverse_rises = control.shape[1], pieces[2]
    discrete = np.empty(len(inverse_rises))
    total, loaded = 0.0, -1
    for point, value in enumerate(values):
        if cells[point] != loaded:
            loaded = cells[point]
            for j in range(len(discrete)):
                discrete[j] = control[loaded, j % steps]
        starts, stops, inverse = _oriented(value, pieces)
        here = 0.0
        for j in range(len(discrete)):
            first, last, below, above = _clipped_line(
                starts[j] * value, stops[j] * value, inverse_rises[j] * inverse, a, b
            )
            p, q = first - discrete[j], last - discrete[j]
            here += below * p * p + above * q * q + (1 - below - above) * (p * p + p * q + q * q) * (1 / 3)
        total += weights[point] * here
    return total * steps / len(discrete)
