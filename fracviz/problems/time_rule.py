"""Means over time steps, by Gauss's rule on panels that are halved where the data jump or peak."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fracviz.fem.quadrature import gauss
from fracviz.runtime.arrays import Floats, Indices

Signals = Callable[[Floats], Sequence[Floats]]
"""Some (·, len(times)) arrays of values. The rows of each are judged together."""

_SAMPLES = 2048  # Over all time, at least: four fall into a pulse of length T/500.
_TOLERANCE = 1e-3  # Of a panel's error, relative to the integral of |f| over its step.
_NEGLIGIBLE = 1e-4  # A step that has less than this share of the mean step's integral.
_MOST_HALVINGS, _MOST_NEW_PANELS = 24, 512
_VALUES_AT_ONCE, _STEPS_AT_ONCE, _PANELS_AT_ONCE = 400_000, 64, 512


@dataclass(frozen=True, eq=False)
class TimeRule:
    """Rising nodes, each with its step and its weight. The weights of a step add up to one."""

    nodes: Floats
    steps: Indices
    weights: Floats
    edges: Floats  # The ends of the panels.

    def means(self, values: Callable[[Floats], Floats], rows: int) -> Iterator[tuple[slice, Floats]]:
        """Some steps at a time, and (rows, those steps) the means of `values(times)` over them."""
        count, total = max(3, _VALUES_AT_ONCE // rows), int(self.steps[-1]) + 1
        stride = min(count // 3, _STEPS_AT_ONCE)
        for first in range(0, total, stride):
            steps = np.arange(first, min(first + stride, total))
            start, stop = np.searchsorted(self.steps, [first, first + stride])
            means = np.zeros((rows, len(steps)))
            for some in (slice(i, min(i + count, stop)) for i in range(start, stop, count)):
                means += (
                    values(self.nodes[some]) @ (self.weights[some] * (self.steps[some] == steps[:, None])).T
                )
            yield slice(first, first + len(steps)), means


def plain_rule(times: Floats, order: int | None = None) -> TimeRule:
    """One panel for each step."""
    tau = times[1] - times[0]
    return _joined(times, [(times[:-1], np.arange(len(times) - 1), tau)], order)


def adapted_rule(signals: Signals, times: Floats) -> TimeRule:
    """A rule that gives each step's mean of each signal to about 0.3%, within a limited number of panels."""
    starts, steps, length = times[:-1], np.arange(len(times) - 1), float(times[1] - times[0])
    panels, room, sizes = [], _MOST_NEW_PANELS, None
    for halvings in range(_MOST_HALVINGS + 1):
        samples = max(8, 2 ** math.ceil(math.log2(_SAMPLES * length / times[-1])))
        pieces = np.split(starts, range(_PANELS_AT_ONCE, len(starts), _PANELS_AT_ONCE))
        errors, seen = np.concatenate([_judged(signals, some, length, samples) for some in pieces], axis=2)
        if sizes is None:
            sizes = seen
        np.maximum.at(sizes.T, steps, seen.T)  # A narrower pulse may only now have come to light.
        allowed = _TOLERANCE * np.maximum(sizes[:, steps], _NEGLIGIBLE * sizes.mean(axis=1, keepdims=True))
        excess = (errors / np.maximum(allowed, 1e-200)).max(axis=0)
        worst = np.argsort(-excess, kind="stable")[: room * (halvings < _MOST_HALVINGS)]
        halved = np.isin(np.arange(len(starts)), worst) & (excess > 1)
        panels.append((starts[~halved], steps[~halved], length))
        if not halved.any():
            break
        room, length = room - int(halved.sum()), length / 2
        starts, steps = np.concatenate([starts[halved], starts[halved] + length]), np.tile(steps[halved], 2)
    return _joined(times, panels)


def _order(length: float) -> int:
    return min(2 + math.ceil(8 * length), 24)


def _judged(signals: Signals, starts: Floats, length: float, samples: int) -> Floats:
    """(2, signals, panels) a bound on the error of Gauss's rule, and the integral of |f|."""
    nodes, weights = gauss(_order(length))
    # The ends lie a hair inside, so that a jump at the end of a panel belongs to neither side.
    places = np.concatenate([np.linspace(1e-7, 1 - 1e-7, samples + 1), nodes])
    simpson = np.array([1, *[4, 2] * (samples // 2 - 1), 4, 1]) / (3 * samples)
    found = []
    for values in signals((starts[:, None] + length * places).ravel()):
        values = np.nan_to_num(values).clip(-1e50, 1e50).reshape(len(values), len(starts), -1)
        even, at_nodes = values[..., : samples + 1], values[..., samples + 1 :]
        # Beside a jump the samples are inexact too, and the two rules may agree by chance.
        doubt = np.abs(np.diff(even, 3)).sum(axis=2) / (2 * samples)
        error = np.abs(at_nodes @ weights - even @ simpson) + doubt
        found.append([error.mean(axis=0), (np.abs(even) @ simpson).mean(axis=0)])
    return length * np.swapaxes(found, 0, 1)


def _joined(times: Floats, panels: list[tuple[Floats, Indices, float]], order: int | None = None) -> TimeRule:
    parts = []
    for starts, steps, length in panels:
        nodes, weights = gauss(order or _order(length))
        shares = np.tile(weights * length / (times[1] - times[0]), len(starts))
        parts.append(((starts[:, None] + length * nodes).ravel(), np.repeat(steps, len(nodes)), shares))
    nodes, steps, weights = map(np.concatenate, zip(*parts, strict=True))
    rising = np.argsort(nodes)
    edges = np.sort(np.concatenate([times[-1:], *(starts for starts, _, _ in panels)]))
    return TimeRule(nodes[rising], steps[rising], weights[rising], edges)
