"""The control's error in its orthogonal parts. With Π_τ and Π_h the means over steps and over cells,

    ‖z̄ − Z̄‖² = ‖z̄ − Π_τ z̄‖² + ‖Π_τ z̄ − Π_h Π_τ z̄‖² + ‖Π_h Π_τ z̄ − Z̄‖².

The parts belong to the steps, the cells and the scheme.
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
"""A number, or the (P, len(times)) values at points and times."""

_VALUES_AT_ONCE = 200_000
_FAR = 1e100  # Stands for no bound.


@dataclass(frozen=True)
class Sharpness:
    """Where the control's error lies, and how abruptly z̄ changes there."""

    duration: float  # The time in which z̄ makes its swing: the length of a ramp with the same steepness.
    in_last_step: float  # The share of the steps' part that is in the last step.
    at_bound: float  # The share of space-time in which Z̄ is at a bound.
    swings: Mapping[str, float]  # The share of z̄'s range that it crosses within a boundary or an inner cell.
    at_boundary: Mapping[str, float]  # The share of the steps' and the scheme's part in boundary cells.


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
    """(C,) whether a cell has a corner on the boundary."""
    return np.asarray(~np.isin(mesh.cells, mesh.interior).all(axis=1))


def batches(count: int, values_of_each: int) -> Iterator[slice]:
    """So many things, in runs that keep the work's arrays small."""
    stride = max(1, _VALUES_AT_ONCE // values_of_each)
    return (slice(first, first + stride) for first in range(0, count, stride))


class ControlGap:
    """Integrals of z̄ − Z̄ over each cell and step, gathered from one batch of quadrature points at a time.

    z̄ is a clipped line on each piece of time, and is integrated exactly across its kinks.
    """

    def __init__(
        self,
        control: Floats,
        times: Floats,
        lines: Lines,
        bounds: Sequence[Bound] = (-_FAR, _FAR),
        jumps: Sequence[Floats] = (),
    ) -> None:
        """For a (K, C) control, and unclipped values with the steps of `lines`. Bounds bend at `jumps`."""
        edges = joined(times, lines.times, *jumps)
        self._control, self._tau, self._bounds = np.array(control.T, order="C"), times[1], bounds
        middles, self._lengths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
        own, ends = lines.steps_at(middles), np.column_stack([edges[:-1], edges[1:]])
        self._indices = np.column_stack([lines.first[own], lines.last[own]]).astype(np.uint64)
        self._firsts = np.searchsorted(middles, times).astype(np.uint64)  # The first piece of each step.
        self._shares = lines.shares(own[:, None], ends)
        # A hair inside each piece, as a bound may jump at its end.
        self._inside = (ends + 1e-6 * (middles[:, None] - ends)).T.ravel()
        self.pieces = len(middles)
        # For each cell and step: ∫ d, ∫ d², ∫ the variance in time, and the least and greatest d = Π_τ z̄ − Z̄.
        self._sums = np.zeros((*self._control.shape, 5)) + np.array([0, 0, 0, np.inf, -np.inf])
        self._volumes, self._ramps = np.zeros(len(self._control)), np.zeros(2)

    def add(self, unclipped: Floats, points: Floats, weights: Floats, cells: Indices) -> None:
        """Take in the (P, columns) unclipped values at some points."""
        lower, upper = (
            np.array(bound(points, self._inside), order="C")
            if callable(bound)
            else np.full((1, len(self._inside)), np.clip(bound, -_FAR, _FAR))
            for bound in self._bounds
        )
        np.add.at(self._volumes, cells, weights)
        pieces = self._firsts, self._indices, self._shares, self._lengths
        # Copies, so that the kernel is compiled for one kind of array alone.
        copies = np.array(unclipped, order="C"), np.array(weights), np.array(cells, np.int64)
        _gather(self._sums, self._ramps, self._control, self._tau, *pieces, lower, upper, *copies)

    def squares(self) -> Floats:
        """(3, C, K) the squared error of the steps, of the cells and of the scheme."""
        sums, squares, variances = self._tau * np.moveaxis(self._sums[..., :3], -1, 0)
        scheme = sums**2 / (self._tau * np.maximum(self._volumes, 1e-300)[:, None])
        return np.array([np.maximum(variances, 0), np.maximum(squares - scheme, 0), scheme])

    def parts(self, solution: Solution) -> tuple[dict[str, float], Sharpness]:
        """The four squared parts, and what lies behind them."""
        (steps, cells, scheme), rim = self.squares(), touching(solution.mesh)
        parts = {"steps": steps, "boundary": cells[rim], "inner": cells[~rim], "scheme": scheme}
        met = self._volumes > 0
        least, most = (np.where(met[:, None], self._sums[..., i], 0) + self._control for i in (3, 4))
        swings = cells * (most - least) / ((most.max() - least.min()) or 1)
        sharpness = Sharpness(
            _share(self._ramps[:1], self._ramps[1:]),
            _share(steps[:, -1], steps),
            solution.active_share,
            {"boundary": _share(swings[rim], cells[rim]), "inner": _share(swings[~rim], cells[~rim])},
            {"steps": _share(steps[rim], steps), "scheme": _share(scheme[rim], scheme)},
        )
        return {name: float(values.sum()) for name, values in parts.items()}, sharpness


def _share(part: Floats, whole: Floats) -> float:
    return float(part.sum() / whole.sum()) if whole.any() else 0.0


@inlined
def _clipped(value: float, lower: float, upper: float) -> float:
    value = value if value > lower else lower
    return value if value < upper else upper


@inlined
def _kinked(p: float, q: float, a0: float, a1: float, b0: float, b1: float) -> tuple[float, float, float]:
    """The mean, the variance and ∫ z′² on (0, 1), of the line from p to q clipped to those of the bounds."""
    one = (p - a0) / (p - a0 - q + a1) if (p - a0) * (q - a1) < 0 else 1.0
    other = (p - b0) / (p - b0 - q + b1) if (p - b0) * (q - b1) < 0 else 1.0
    mean = square = steepness = before = 0.0
    origin, start = _clipped(p, a0, b0), 0.0  # Measured from here, a constant leaves no rounding.
    for place in (min(one, other), max(one, other), 1.0):
        if place > before + 1e-12:
            stop = _clipped(p + place * (q - p), a0 + place * (a1 - a0), b0 + place * (b1 - b0)) - origin
            mean += (place - before) * (start + stop) / 2
            square += (place - before) * (start * start + start * stop + stop * stop) / 3
            steepness += (stop - start) ** 2 / (place - before)
            before, start = place, stop
    return origin + mean, square - mean * mean, steepness


@kernel
def _gather(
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
    middles, spreads, kinks = np.empty(pieces), np.empty(pieces), np.empty(pieces)
    for point in range(len(weights)):
        weight, cell = weights[point], cells[point]
        a, b = (
            lower[min(point, len(lower) - 1)],
            upper[min(point, len(upper) - 1)],
        )  # All starts, then all ends.
        for k in range(pieces):
            first = unclipped[point, indices[k, 0]]
            rise = unclipped[point, indices[k, 1]] - first
            starts[k], stops[k] = first + shares[k, 0] * rise, first + shares[k, 1] * rise
        # First as if no piece had a kink, which vectorises. Then those that have one.
        travel = steepness = 0.0
        for k in range(pieces):
            p, q, a0, a1, b0, b1 = starts[k], stops[k], a[k], a[pieces + k], b[k], b[pieces + k]
            start, stop = _clipped(p, a0, b0), _clipped(q, a1, b1)
            kinks[k] = ((p - a0) * (q - a1) < 0) | ((p - b0) * (q - b1) < 0)
            middles[k], spreads[k], reached[k] = (start + stop) / 2, (stop - start) ** 2 * (1 / 12), stop
            travel += abs(stop - start)
            steepness += (1 - kinks[k]) * 12 * spreads[k] * inverse_lengths[k]
        least = most = _clipped(starts[0], a[0], b[0])
        for k in range(pieces):
            if kinks[k]:
                middles[k], spreads[k], steep = _kinked(
                    starts[k], stops[k], a[k], a[pieces + k], b[k], b[pieces + k]
                )
                steepness += steep * inverse_lengths[k]
            least, most = _clipped(least, -np.inf, reached[k]), _clipped(most, reached[k], np.inf)
        for step in range(control.shape[1]):
            mean = square = 0.0
            for k in range(firsts[step], firsts[step + 1]):
                gap = middles[k] - control[cell, step]
                mean += lengths[k] * gap
                square += lengths[k] * (gap * gap + spreads[k])
            mean /= tau
            sums[cell, step, 0] += weight * mean
            sums[cell, step, 1] += weight * mean * mean
            sums[cell, step, 2] += weight * (square / tau - mean * mean)
            sums[cell, step, 3] = min(sums[cell, step, 3], mean)
            sums[cell, step, 4] = max(sums[cell, step, 4], mean)
        ramps[0] += weight * (most - least) * travel
        ramps[1] += weight * steepness
