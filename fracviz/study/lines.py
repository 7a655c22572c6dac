"""Functions of time that are linear on each step, with arrays as their values."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fracviz.fem.comparison import common_steps
from fracviz.runtime.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Lines:
    """On step k the function runs from column `first[k]` of `columns`, the last axis, to `last[k]`."""

    times: Floats
    columns: Floats
    first: Indices
    last: Indices

    @classmethod
    def through(cls, times: Floats, values: Floats) -> "Lines":
        """Continuous, with these values at the times."""
        return cls(times, values, np.arange(len(times) - 1), np.arange(1, len(times)))

    @classmethod
    def stairs(cls, times: Floats, values: Floats) -> "Lines":
        """Constant on each step."""
        return cls(times, values, np.arange(len(times) - 1), np.arange(len(times) - 1))

    @classmethod
    def sloping(cls, times: Floats, means: Floats, rises: Floats) -> "Lines":
        """With a mean and a rise on each step."""
        steps = np.arange(len(times) - 1)
        return cls(
            times, np.concatenate([means - rises / 2, means + rises / 2], axis=-1), steps, steps + len(steps)
        )

    def steps_at(self, times: Floats) -> Indices:
        """The step that holds at each time."""
        return np.searchsorted(self.times[1:-1], times)

    def shares(self, steps: Indices, times: Floats) -> Floats:
        """How far through these steps the times lie."""
        return (times - self.times[steps]) / np.diff(self.times)[steps]

    def at(self, times: Floats) -> Floats:
        """(…, len(times)) values."""
        steps = self.steps_at(times)
        start, stop = (np.take(self.columns, ends[steps], axis=-1) for ends in (self.first, self.last))
        return start + self.shares(steps, times) * (stop - start)

    def means(self, times: Floats) -> Floats:
        """(…, K) the means over other steps."""
        steps, own, lengths = common_steps(times, self.times)
        shares, weights = (
            self.shares(own, np.cumsum(lengths) - lengths / 2),
            np.zeros((self.columns.shape[-1], len(times) - 1)),
        )
        np.add.at(weights, (self.first[own], steps), lengths * (1 - shares))
        np.add.at(weights, (self.last[own], steps), lengths * shares)
        return self.columns @ (weights / np.diff(times))

    def square(self, squares: Callable[[Floats], Floats]) -> float:
        """The integral over time of a squared norm, given as a function of columns."""
        start, stop = (np.take(self.columns, ends, axis=-1) for ends in (self.first, self.last))
        return float(np.diff(self.times) @ (squares(start + stop) / 4 + squares(stop - start) / 12))


def joined(*grids: Floats) -> Floats:
    """All the times of some grids, less those that differ by rounding."""
    times = np.sort(np.concatenate(grids))
    return times[np.diff(times, prepend=-np.inf) > 1e-12 * times[-1]]
