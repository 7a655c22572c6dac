"""Compute means over time steps by adaptive Gauss quadrature.

Each time step is divided into subintervals, called panels. A panel is halved if the data jump or have a
sharp peak in it.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fracviz.fem.quadrature import gauss
from fracviz.runtime.arrays import Floats, Indices

Signals = Callable[[Floats], Sequence[Floats]]
"""A function that maps times to arrays of shape (rows, len(times)). Each array gets one error estimate."""

_SAMPLES = 2048  # (0, T) gets at least this many samples, so four fall into a pulse of length T/500.
_TOLERANCE = 1e-3  # This bounds the error of a panel, relative to the integral of |f| over its time step.
_NEGLIGIBLE = 1e-4  # That integral counts as at least this fraction of its mean over all time steps.
_MAX_HALVINGS, _MAX_NEW_PANELS = 24, 512
_VALUES_AT_ONCE, _STEPS_AT_ONCE, _PANELS_AT_ONCE = 400_000, 64, 512


@dataclass(frozen=True, eq=False)
class TimeRule:
    """A quadrature rule in time, with sorted nodes. The weights within each time step sum to one."""

    nodes: Floats
    steps: Indices
    weights: Floats
    edges: Floats  # The ends of the panels.

    def means(self, values: Callable[[Floats], Floats], rows: int) -> Iterator[tuple[slice, Floats]]:
        """Yield the means of `values(times)` over the time steps, in batches to limit the memory.

        Each item is a slice of the time steps and an array with one column for each of these steps.
        The batches are sized for arrays with `rows` rows.
        """
        count, total = max(3, _VALUES_AT_ONCE // rows), int(self.steps[-1]) + 1
        stride = min(count // 3, _STEPS_AT_ONCE)
        for first in range(0, total, stride):
            steps = np.arange(first, min(first + stride, total))
            start, stop = np.searchsorted(self.steps, [first, first + stride])
            means: Any = sum(
                values(self.nodes[some]) @ (self.weights[some] * (self.steps[some] == steps[:, None])).T
                for some in (slice(i, min(i + count, stop)) for i in range(start, stop, count))
            )
            yield slice(first, first + len(steps)), means


def plain_rule(times: Floats, order: int | None = None) -> TimeRule:
    """Return a Gauss rule with one panel for each time step."""
    tau = times[1] - times[0]
    return _rule_from_panels(times, [(times[:-1], np.arange(len(times) - 1), tau)], order)


def midpoint_rule(times: Floats, breaks: Floats) -> TimeRule:
    """Return a rule that is exact for functions that are linear between the times in `breaks`."""
    tau = times[1] - times[0]
    position = (breaks - times[0]) / tau
    is_new = (position > 0) & (breaks < times[-1]) & (np.abs(position - position.round()) > 1e-9)
    edges = np.union1d(times, breaks[is_new])
    nodes = (edges[1:] + edges[:-1]) / 2
    return TimeRule(nodes, np.searchsorted(times, nodes) - 1, np.diff(edges) / tau, edges)


def adapted_rule(signals: Signals, times: Floats) -> TimeRule:
    """Return a rule that gives the mean of each signal over each time step to about 0.3%.

    The number of panels is limited, so the error can be larger for very rough data.
    """
    starts, steps, length = times[:-1], np.arange(len(times) - 1), float(times[1] - times[0])
    panels, budget, sizes = [], _MAX_NEW_PANELS, None
    for halvings in range(_MAX_HALVINGS + 1):
        samples = max(8, 2 ** math.ceil(math.log2(_SAMPLES * length / times[-1])))
        pieces = np.split(starts, range(_PANELS_AT_ONCE, len(starts), _PANELS_AT_ONCE))
        errors, integrals = np.concatenate(
            [_estimate_errors(signals, some, length, samples) for some in pieces], axis=2
        )
        if sizes is None:
            sizes = integrals
        np.maximum.at(sizes.T, steps, integrals.T)  # The finer samples may have found a narrow pulse.
        allowed = _TOLERANCE * np.maximum(sizes[:, steps], _NEGLIGIBLE * sizes.mean(axis=1, keepdims=True))
        excess = (errors / np.maximum(allowed, 1e-200)).max(axis=0)
        limit = budget if halvings < _MAX_HALVINGS else 0
        worst = np.argsort(-excess, kind="stable")[:limit]
        halved = np.isin(np.arange(len(starts)), worst) & (excess > 1)
        panels.append((starts[~halved], steps[~halved], length))
        if not halved.any():
            break
        budget, length = budget - int(halved.sum()), length / 2
        starts, steps = np.concatenate([starts[halved], starts[halved] + length]), np.tile(steps[halved], 2)
    return _rule_from_panels(times, panels)


def _order(length: float) -> int:
    return min(2 + math.ceil(8 * length), 24)


def _estimate_errors(signals: Signals, starts: Floats, length: float, samples: int) -> Floats:
    """Return the error bound of the Gauss rule and the integral of |f|, with shape (2, signals, panels)."""
    nodes, weights = gauss(_order(length))
    # The outer samples lie just inside the panel, so that a jump between two panels affects neither panel.
    places = np.concatenate([np.linspace(1e-7, 1 - 1e-7, samples + 1), nodes])
    simpson = np.array([1, *[4, 2] * (samples // 2 - 1), 4, 1]) / (3 * samples)
    found = []
    for values in signals((starts[:, None] + length * places).ravel()):
        values = np.nan_to_num(values).clip(-1e50, 1e50).reshape(len(values), len(starts), -1)
        uniform, at_nodes = values[..., : samples + 1], values[..., samples + 1 :]
        # Near a jump, Simpson's rule is also inaccurate, and the two rules may agree by chance.
        # The third differences detect this case.
        roughness = np.abs(np.diff(uniform, 3)).sum(axis=2) / (2 * samples)
        error = np.abs(at_nodes @ weights - uniform @ simpson) + roughness
        found.append([error.mean(axis=0), (np.abs(uniform) @ simpson).mean(axis=0)])
    return length * np.swapaxes(found, 0, 1)


def _rule_from_panels(
    times: Floats, panels: list[tuple[Floats, Indices, float]], order: int | None = None
) -> TimeRule:
    parts = []
    for starts, steps, length in panels:
        nodes, weights = gauss(order or _order(length))
        shares = np.tile(weights * length / (times[1] - times[0]), len(starts))
        parts.append(((starts[:, None] + length * nodes).ravel(), np.repeat(steps, len(nodes)), shares))
    nodes, steps, weights = map(np.concatenate, zip(*parts, strict=True))
    by_time = np.argsort(nodes)
    edges = np.sort(np.concatenate([times[-1:], *(starts for starts, _, _ in panels)]))
    return TimeRule(nodes[by_time], steps[by_time], weights[by_time], edges)
