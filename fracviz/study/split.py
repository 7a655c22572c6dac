"""Split the control's error into orthogonal parts.

If Π_τ takes the mean over each time step and Π_h takes the mean over each cell, then

    ‖z̄ − Z̄‖² = ‖z̄ − Π_τ z̄‖² + ‖Π_τ z̄ − Π_h Π_τ z̄‖² + ‖Π_h Π_τ z̄ − Z̄‖².

The first part has the key "steps". The second is divided between the "boundary" cells and the "inner" cells.
The third has the key "scheme", and the page labels it "heat solver".
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, Indices
from fracviz.runtime.jit import inlined, kernel
from fracviz.solver.solution import Solution
from fracviz.study.lines import Lines, joined

Bound = float | Callable[[Floats, Floats], Floats]
"""A bound is a number, or a function of P points and some times that returns (P, len(times)) values."""

_VALUES_AT_ONCE = 200_000
_NO_BOUND = 1e100  # This finite value replaces an infinite bound.


@dataclass(frozen=True)
class Sharpness:
    """Measures of where the control's error lies and of how abruptly z̄ changes there."""

    # This is the time that z̄ needs to cross its range, defined as the length of an equally steep ramp.
    duration: float
    in_last_step: float  # This fraction of the part "steps" lies in the last time step.
    at_bound: float  # Z̄ is at a bound in this fraction of space-time.
    # z̄ crosses these fractions of its range within one "boundary" cell and within one "inner" cell.
    swings: Mapping[str, float]
    # These fractions of the parts "steps" and "scheme" lie in boundary cells.
    at_boundary: Mapping[str, float]


@dataclass(frozen=True)
class Split:
    """The squared errors of one run, by norm and by part."""

    parts: Mapping[str, Mapping[str, float]]
    sharpness: Sharpness

    @property
    def errors(self) -> dict[str, float]:
        """The whole error in each norm."""
        return {norm: float(np.sqrt(sum(parts.values()))) for norm, parts in self.parts.items()}


def touching(mesh: Mesh) -> NDArray[np.bool_]:
    """Return a (C,) mask of the cells that have a vertex on the boundary."""
    return np.asarray(~np.isin(mesh.cells, mesh.interior).all(axis=1))


def batches(count: int, values_of_each: int) -> Iterator[slice]:
    """Split `count` items into slices that are short enough to keep temporary arrays small."""
    stride = max(1, _VALUES_AT_ONCE // values_of_each)
    return (slice(first, first + stride) for first in range(0, count, stride))


class ControlGap:
    """Accumulates integrals of z̄ − Z̄ over each cell and time step, from batches of quadrature points.

    Time is divided into pieces on which z̄ is a linear function clipped to the bounds. The integrals in time
    are exact, even where z̄ has a kink.
    """

    def __init__(
        self,
        control: Floats,
        times: Floats,
        lines: Lines,
        bounds: Sequence[Bound] = (-_NO_BOUND, _NO_BOUND),
        jumps: Sequence[Floats] = (),
    ) -> None:
        """Prepare the integrals for a (K, C) control.

        `lines` gives the time grid of the unclipped z̄, and `jumps` the times where a bound is not smooth.
        """
        edges = joined(times, lines.times, *jumps)
        self._control, self._tau, self._bounds = np.array(control.T, order="C"), times[1], bounds
        middles, self._lengths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
        own, ends = lines.steps_at(middles), np.column_stack([edges[:-1], edges[1:]])
        self._indices = np.column_stack([lines.first[own], lines.last[own]]).astype(np.uint64)
        # This is the index of the first piece of each time step.
        self._firsts = np.searchsorted(middles, times).astype(np.uint64)
        self._shares = lines.shares(own[:, None], ends)
        # The bounds are evaluated slightly inside each piece, because they may jump at its ends.
        self._inside = (ends + 1e-6 * (middles[:, None] - ends)).T.ravel()
        self.pieces = len(middles)
        # With d = Π_τ z̄ − Z̄, the five values for each cell and time step are ∫ d, ∫ d², the integral of the
        # variance of z̄ in time, min d and max d.
        self._sums = np.zeros((*self._control.shape, 5)) + np.array([0, 0, 0, np.inf, -np.inf])
        self._volumes, self._ramps = np.zeros(len(self._control)), np.zeros(2)

    def add(self, unclipped: Floats, points: Floats, weights: Floats, cells: Indices) -> None:
        """Add the contribution of P quadrature points, given the (P, columns) unclipped values of z̄ there."""
        lower, upper = (
            np.array(bound(points, self._inside), order="C")
            if callable(bound)
            else np.full((1, len(self._inside)), np.clip(bound, -_NO_BOUND, _NO_BOUND))
            for bound in self._bounds
        )
        np.add.at(self._volumes, cells, weights)
        pieces = self._firsts, self._indices, self._shares, self._lengths
        # The copies all have the same type and layout, so the kernel is compiled only once.
        copies = np.array(unclipped, order="C"), np.array(weights), np.array(cells, np.int64)
        _accumulate(self._sums, self._ramps, self._control, self._tau, *pieces, lower, upper, *copies)

    def squares(self) -> Floats:
        """Return the squared errors due to the time steps, the cells and the solver, with shape (3, C, K)."""
        sums, squares, variances = self._tau * np.moveaxis(self._sums[..., :3], -1, 0)
        scheme = sums**2 / (self._tau * np.maximum(self._volumes, 1e-300)[:, None])
        return np.array([np.maximum(variances, 0), np.maximum(squares - scheme, 0), scheme])

    def parts(self, solution: Solution) -> tuple[dict[str, float], Sharpness]:
        """Return the four parts of the squared error, and the measures that help to explain them."""
        (steps, cells, scheme), outer = self.squares(), touching(solution.mesh)
        parts = {"steps": steps, "boundary": cells[outer], "inner": cells[~outer], "scheme": scheme}
        covered = self._volumes > 0
        least, most = (np.where(covered[:, None], self._sums[..., i], 0) + self._control for i in (3, 4))
        swings = cells * (most - least) / ((most.max() - least.min()) or 1)
        sharpness = Sharpness(
            _share(self._ramps[:1], self._ramps[1:]),
            _share(steps[:, -1], steps),
            solution.active_share,
            {"boundary": _share(swings[outer], cells[outer]), "inner": _share(swings[~outer], cells[~outer])},
            {"steps": _share(steps[outer], steps), "scheme": _share(scheme[outer], scheme)},
        )
        return {name: float(values.sum()) for name, values in parts.items()}, sharpness


def _share(part: Floats, whole: Floats) -> float:
    return float(part.sum() / whole.sum()) if whole.any() else 0.0


@inlined
def _clipped(value: float, lower: float, upper: float) -> float:
    value = value if value > lower else lower
    return value if value < upper else upper


@inlined
def _clipped_moments(
    p: float, q: float, a0: float, a1: float, b0: float, b1: float
) -> tuple[float, float, float]:
    """Return the mean, the variance and ∫ z′² of a clipped linear function z on (0, 1).

    The function runs from p to q. The lower bound runs from a0 to a1, and the upper bound from b0 to b1.
    """
    one = (p - a0) / (p - a0 - q + a1) if (p - a0) * (q - a1) < 0 else 1.0
    other = (p - b0) / (p - b0 - q + b1) if (p - b0) * (q - b1) < 0 else 1.0
    mean = square = steepness = before = 0.0
    # Subtracting the first value avoids rounding errors when z is constant.
    origin, start = _clipped(p, a0, b0), 0.0
    for place in (min(one, other), max(one, other), 1.0):
        if place > before + 1e-12:
            stop = _clipped(p + place * (q - p), a0 + place * (a1 - a0), b0 + place * (b1 - b0)) - origin
            mean += (place - before) * (start + stop) / 2
            square += (place - before) * (start * start + start * stop + stop * stop) / 3
            steepness += (stop - start) ** 2 / (place - before)
            before, start = place, stop
    return origin + mean, square - mean * mean, steepness


@kernel
def _accumulate(
    sums: Floats,
    ramps: Floats,
    control: Floats,
    tau: float,
    firsts: NDArray[np.uint64],
    indices: NDArray[np.uint64],
    shares: Floats,
    lengths: Floats,
    lower: Floats,
    upper: Floats,
    unclipped: Floats,
    weights: Floats,
    cells: Indices,
) -> None:
    pieces, inverse_lengths = len(lengths), 1 / lengths
    starts, stops, reached = np.empty(pieces), np.empty(pieces), np.empty(pieces)
    middles, variances, kinks = np.empty(pieces), np.empty(pieces), np.empty(pieces)
    for point in range(len(weights)):
        weight, cell = weights[point], cells[point]
        # Each row holds a bound at the starts of all pieces, and then at their ends.
        a, b = lower[min(point, len(lower) - 1)], upper[min(point, len(upper) - 1)]
        for k in range(pieces):
            first = unclipped[point, indices[k, 0]]
            rise = unclipped[point, indices[k, 1]] - first
            starts[k], stops[k] = first + shares[k, 0] * rise, first + shares[k, 1] * rise
        # The first loop ignores kinks, so that it can be vectorised. The second loop corrects the pieces that
        # have a kink.
        variation = steepness = 0.0
        for k in range(pieces):
            p, q, a0, a1, b0, b1 = starts[k], stops[k], a[k], a[pieces + k], b[k], b[pieces + k]
            start, stop = _clipped(p, a0, b0), _clipped(q, a1, b1)
            kinks[k] = ((p - a0) * (q - a1) < 0) | ((p - b0) * (q - b1) < 0)
            middles[k], variances[k], reached[k] = ((start + stop) / 2, (stop - start) ** 2 * (1 / 12), stop)
            variation += abs(stop - start)
            steepness += (1 - kinks[k]) * 12 * variances[k] * inverse_lengths[k]
        least = most = _clipped(starts[0], a[0], b[0])
        for k in range(pieces):
            if kinks[k]:
                middles[k], variances[k], steep = _clipped_moments(
                    starts[k], stops[k], a[k], a[pieces + k], b[k], b[pieces + k]
                )
                steepness += steep * inverse_lengths[k]
            least, most = _clipped(least, -np.inf, reached[k]), _clipped(most, reached[k], np.inf)
        for step in range(control.shape[1]):
            mean = square = 0.0
            for k in range(firsts[step], firsts[step + 1]):
                gap = middles[k] - control[cell, step]
                mean += lengths[k] * gap
                square += lengths[k] * (gap * gap + variances[k])
            mean /= tau
            sums[cell, step, 0] += weight * mean
            sums[cell, step, 1] += weight * mean * mean
            sums[cell, step, 2] += weight * (square / tau - mean * mean)
            sums[cell, step, 3] = min(sums[cell, step, 3], mean)
            sums[cell, step, 4] = max(sums[cell, step, 4], mean)
        ramps[0] += weight * (most - least) * variation
        ramps[1] += weight * steepness
