"""Functions of space and time, as the scheme needs them: averaged over each time step.

Fields are hashable values, so each serves as the cache key of its own loads.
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
"""(P,) values at (P, dim) points."""


def is_radial(shape: Shape, dim: int) -> bool:
    """Whether a smooth shape depends on r alone, as judged at some irregular pairs of points."""
    radii = np.array([[0.137], [0.419], [0.733], [0.951]])
    turned = np.hstack([np.cos(40 * radii), np.sin(40 * radii)]) if dim == 2 else -1
    return np.allclose(shape(radii * turned), shape(radii * np.eye(dim)[0]), rtol=1e-12, atol=0)


class Source(Hashable, Protocol):
    """What a right-hand side must offer."""

    def is_radial(self, dim: int) -> bool:
        """Whether it surely depends on r and t alone."""

    def step_means(self, points: Floats, times: Floats, progress: Progress = silent) -> Floats:
        """(P, K) f at the points, averaged over each step."""

    def loads(self, space: Space, times: Floats, progress: Progress = silent) -> Floats:
        """(N, K) ∫ f φᵢ, with f averaged over each step."""


class Field(Source, Protocol):
    """A source that can also be a target or an initial state."""

    def at(self, points: Floats, times: Floats) -> Floats:
        """(P, len(times)) values."""

    def time_rule(self, points: Floats, times: Floats) -> TimeRule:
        """A rule that integrates it over each step, at these points."""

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
