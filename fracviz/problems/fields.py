"""Functions of space and time, with the averages over each time step that the scheme needs.

Fields are hashable, so a field can be the cache key of its own load vectors.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fracviz.fem.space import Space
from fracviz.problems.time_rule import TimeRule, plain_rule
from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress, silent

Shape = Callable[[Floats], Floats]
"""A function of space. It takes points of shape (P, dim) and returns values of shape (P,)."""


def is_radial(shape: Shape, dim: int) -> bool:
    """Return whether a smooth function depends only on r, by comparing a few pairs of its values."""
    radii = np.array([[0.137], [0.419], [0.733], [0.951]])
    directions = np.hstack([np.cos(40 * radii), np.sin(40 * radii)]) if dim == 2 else -1
    return np.allclose(shape(radii * directions), shape(radii * np.eye(dim)[0]), rtol=1e-12, atol=0)


class Source(Hashable, Protocol):
    """The interface of a right-hand side f(x, t)."""

    def is_radial(self, dim: int) -> bool:
        """Return true only if f is known to depend on r and t alone."""

    def step_means(self, points: Floats, times: Floats, progress: Progress = silent) -> Floats:
        """Return the mean of f over each time step at each point, as a (P, K) array."""

    def loads(self, space: Space, times: Floats, progress: Progress = silent) -> Floats:
        """Return the (N, K) load vectors ∫ f φᵢ, with f averaged over each time step."""


class Field(Source, Protocol):
    """A source that can also be a target or an initial state."""

    def at(self, points: Floats, times: Floats) -> Floats:
        """Return the values at the points and times, as an array of shape (P, len(times))."""

    def time_rule(self, points: Floats, times: Floats) -> TimeRule:
        """Return a quadrature rule in time that integrates f over each time step at these points."""

    def loads_and_norms(
        self, space: Space, times: Floats, progress: Progress = silent
    ) -> tuple[Floats, Floats]:
        """Return the load vectors and the K integrals ∫ f² dx, with f averaged over each time step."""

    def initial_loads(self, space: Space) -> Floats:
        """Return the load vector at t = 0, as an (N, 1) array."""


@dataclass(frozen=True)
class Wave:
    """The function amplitude · cos(frequency · t − phase)."""

    amplitude: float = 1.0
    frequency: float = 1.0
    phase: float = 0.0

    def __call__(self, times: Floats) -> Floats:
        return self.amplitude * np.cos(self.frequency * times - self.phase)

    def means(self, times: Floats) -> Floats:
        """Return the mean over each time step."""
        return self((times[1:] + times[:-1]) / 2) * np.sinc(self.frequency * np.diff(times) / (2 * np.pi))

    def mean_squares(self, times: Floats) -> Floats:
        """Return the mean of the square over each time step."""
        return self.amplitude**2 / 2 * (1 + Wave(1, 2 * self.frequency, 2 * self.phase).means(times))

    def derivative(self) -> "Wave":
        """Return the derivative with respect to time."""
        return Wave(self.amplitude * self.frequency, self.frequency, self.phase - np.pi / 2)

    def scaled(self, factor: float) -> "Wave":
        """Return the wave multiplied by a number."""
        return Wave(factor * self.amplitude, self.frequency, self.phase)


@dataclass(frozen=True)
class Products:
    """A sum of terms wave(t) · shape(x). The empty sum is zero."""

    terms: tuple[tuple[Wave, Shape], ...] = ()

    def at(self, points: Floats, times: Floats) -> Floats:
        waves = np.reshape([wave(times) for wave, _ in self.terms], (-1, len(times)))
        return self._shapes(points) @ waves

    def is_radial(self, dim: int) -> bool:
        return all(is_radial(shape, dim) for _, shape in self.terms)

    def time_rule(self, points: Floats, times: Floats) -> TimeRule:
        return plain_rule(times)

    def step_means(self, points: Floats, times: Floats, progress: Progress = silent) -> Floats:
        return self._shapes(points) @ self._means(times)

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
