"""Array-valued functions of time that are linear on each time step."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fracviz.fem.comparison import common_steps
from fracviz.runtime.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Lines:
    """A piecewise linear function of time, which may jump between time steps.

    On step k it runs from `columns[..., first[k]]` to `columns[..., last[k]]`.
    """

    times: Floats
    columns: Floats
    first: Indices
    last: Indices

    @classmethod
    def through(cls, times: Floats, values: Floats) -> "Lines":
        """Return the continuous function that has these values at these times."""
        return cls(times, values, np.arange(len(times) - 1), np.arange(1, len(times)))

    @classmethod
    def stairs(cls, times: Floats, values: Floats) -> "Lines":
        """Return the function that is constant on each time step."""
        return cls(times, values, np.arange(len(times) - 1), np.arange(len(times) - 1))

    @classmethod
    def sloping(cls, times: Floats, means: Floats, rises: Floats) -> "Lines":
        """Return the function that has the given mean and the given increase on each time step."""
        steps = np.arange(len(times) - 1)
        return cls(
            times, np.concatenate([means - rises / 2, means + rises / 2], axis=-1), steps, steps + len(steps)
        )

    def steps_at(self, times: Floats) -> Indices:
        """Return the index of the time step that contains each time."""
        return np.searchsorted(self.times[1:-1], times)

    def shares(self, steps: Indices, times: Floats) -> Floats:
        """Return the position of each time within its step, from 0 at the start to 1 at the end."""
        return (times - self.times[steps]) / np.diff(self.times)[steps]

    def at(self, times: Floats) -> Floats:
        """Return the values at these times, with shape (…, len(times))."""
        steps = self.steps_at(times)
        start, stop = (np.take(self.columns, ends[steps], axis=-1) for ends in (self.first, self.last))
        return start + self.shares(steps, times) * (stop - start)

    def means(self, times: Floats) -> Floats:
        """Return the means over the K steps of another time grid, with shape (…, K)."""
        steps, own, lengths = common_steps(times, self.times)
        shares, weights = (
            self.shares(own, np.cumsum(lengths) - lengths / 2),
            np.zeros((self.columns.shape[-1], len(times) - 1)),
        )
        np.add.at(weights, (self.first[own], steps), lengths * (1 - shares))
        np.add.at(weights, (self.last[own], steps), lengths * shares)
        return self.columns @ (weights / np.diff(times))

    def square(self, squares: Callable[[Floats], Floats]) -> float:
        """Integrate a squared norm over time. `squares` must return the squared norm of each column."""
        start, stop = (np.take(self.columns, ends, axis=-1) for ends in (self.first, self.last))
        return float(np.diff(self.times) @ (squares(start + stop) / 4 + squares(stop - start) / 12))


def joined(*grids: Floats) -> Floats:
    """Merge time grids into one sorted grid. Times that differ only by rounding appear once."""
    times = np.sort(np.concatenate(grids))
    return times[np.diff(times, prepend=-np.inf) > 1e-12 * times[-1]]
