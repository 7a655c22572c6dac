"""Functions of space and time, as the scheme needs them: averaged over each time step.

Fields are hashable values, so each serves as the cache key of its own loads.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fracviz.fem.space import Space
from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress, silent

Shape = Callable[[Floats], Floats]
"""(P,) values at (P, dim) points."""


class Source(Hashable, Protocol):
    """What a right-hand side must offer."""

    def loads(self, space: Space, times: Floats, progress: Progress = silent) -> Floats:
        """(N, K) ∫ f φᵢ, with f averaged over each step."""


class Field(Source, Protocol):
    """A source that can also be a target or an initial state."""

    def at(self, points: Floats, times: Floats) -> Floats:
        """(P, len(times)) values."""

    def loads_and_norms(
        self, space: Space, times: Floats, progress: Progress = silent
    ) -> tuple[Floats, Floats]:
        """The loads, and (K,) ∫ f² with f averaged over each step."""

    def initial_loads(self, space: Space) -> Floats:
        """(N, 1) the loads at t = 0."""


@dataclass(frozen=True)
class Wave:
    """amplitude · cos(frequency · t − phase)."""

    amplitude: float = 1.0
    frequency: float = 1.0
    phase: float = 0.0

    def __call__(self, times: Floats) -> Floats:
        return self.amplitude * np.cos(self.frequency * times - self.phase)

    def means(self, times: Floats) -> Floats:
        """The mean over each step."""
        return self((times[1:] + times[:-1]) / 2) * np.sinc(self.frequency * np.diff(times) / (2 * np.pi))

    def mean_squares(self, times: Floats) -> Floats:
        """The mean of the square over each step."""
        return self.amplitude**2 / 2 * (1 + Wave(1, 2 * self.frequency, 2 * self.phase).means(times))

    def derivative(self) -> "Wave":
        """The derivative in time."""
        return Wave(self.amplitude * self.frequency, self.frequency, self.phase - np.pi / 2)

    def scaled(self, factor: float) -> "Wave":
        """The wave times a number."""
        return Wave(factor * self.amplitude, self.frequency, self.phase)


@dataclass(frozen=True)
class Products:
    """Σ wave(t) · shape(x). With no terms it is zero."""

    terms: tuple[tuple[Wave, Shape], ...] = ()

    def at(self, points: Floats, times: Floats) -> Floats:
        waves = np.reshape([wave(times) for wave, _ in self.terms], (-1, len(times)))
        return self._shapes(points) @ waves

    def loads(self, space: Space, times: Floats, progress: Progress = silent) -> Floats:
        return space.load(self._shapes(space.quadrature.points)) @ self._means(times)

    def loads_and_norms(
        self, space: Space, times: Floats, progress: Progress = silent
    ) -> tuple[Floats, Floats]:
        shapes, means = self._shapes(space.quadrature.points), self._means(times)
        gram = (shapes.T * space.quadrature.weights) @ shapes
        return space.load(shapes) @ means, np.einsum("ik,ij,jk->k", means, gram, means)

    def initial_loads(self, space: Space) -> Floats:
        return space.load(self.at(space.quadrature.points, np.zeros(1)))

    def _shapes(self, points: Floats) -> Floats:
        return np.reshape([shape(points) for _, shape in self.terms], (-1, len(points))).T

    def _means(self, times: Floats) -> Floats:
        return np.reshape([wave.means(times) for wave, _ in self.terms], (-1, len(times) - 1))
