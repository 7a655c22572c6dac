"""The base class of the fields that a user gives: as a formula, as a Python function or as an array."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np
from scipy import sparse

from fracviz.fem.space import Space
from fracviz.mesh.mesh import Mesh
from fracviz.problems.fields import Field
from fracviz.problems.strokes import Stroke, painted
from fracviz.problems.time_rule import TimeRule
from fracviz.runtime.arrays import Floats
from fracviz.runtime.checks import UnusableFormula
from fracviz.runtime.progress import Progress, silent

LARGEST = 1e12  # Data and finite bounds may not exceed this size, so that their squares cannot overflow.
_CHECKED_AT_ONCE = 10_000  # This many vertex values are checked in one batch.
_PROBES = 128  # A time rule is adapted to the values of a field at this many points.


class NotFinite(UnusableFormula):
    """A field is infinite, undefined or too large at some point. The message gives the point."""


def describe_place(point: Floats, time: float) -> str:
    """Format a point and a time for an error message, for example "x = 0.3, y = 0, t = 1"."""
    names = [*"xy"[: len(point)], "t"]
    return ", ".join(
        f"{name} = {round(value, 9) + 0:.4g}" for name, value in zip(names, [*point, time], strict=True)
    )


def probe_points(points: Floats) -> Floats:
    """Return a few of the points, to which a time rule is adapted."""
    return points[np.linspace(0, len(points) - 1, min(len(points), _PROBES)).astype(int)]


class UserField(ABC):
    """A `Field` with optional brush strokes, which is integrated by quadrature. Messages call it `name`."""

    name: str
    T: float
    strokes: tuple[Stroke, ...]

    @abstractmethod
    def _evaluate(self, points: Floats, times: Floats) -> Floats:
        """Return the values without strokes and without any check, with shape (P, len(times))."""

    @abstractmethod
    def _not_finite(self, message: str, point: Floats, time: float) -> NotFinite:
        """Return the error for a value that cannot be used."""

    @abstractmethod
    def time_rule(self, points: Floats, times: Floats) -> TimeRule:
        """Return a quadrature rule in time that integrates the field over each time step at these points."""

    @property
    def is_constant(self) -> bool:
        """Whether the field is known to be constant in space and time."""
        return False

    @property
    def may_jump(self) -> bool:
        """Whether the field can be discontinuous in space."""
        return True

    def is_radial(self, dim: int) -> bool:
        return False

    def is_resolved(self, mesh: Mesh, times: Floats) -> bool:
        """Return true only if the field is known to have no details finer than this mesh and these times."""
        return False

    def at(self, points: Floats, times: Floats) -> Floats:
        kept, added = painted(self.strokes, points)
        return kept * self._finite_values(points, times) + added

    def unchecked(self, points: Floats, times: Floats) -> Floats:
        """Return the same values as `at`, but use zero where the field is not finite or is too large."""
        kept, added = painted(self.strokes, points)
        values = self._evaluate(points, times)
        return kept * np.where(np.abs(values) <= LARGEST, values, 0) + added

    def step_means(self, points: Floats, times: Floats, progress: Progress = silent) -> Floats:
        return np.hstack(list(self._means_at(points, times, progress)))

    def loads(self, space: Space, times: Floats, progress: Progress = silent) -> Floats:
        return np.hstack([space.load(means) for means in self._step_means(space, times, progress)])

    def loads_and_norms(
        self, space: Space, times: Floats, progress: Progress = silent
    ) -> tuple[Floats, Floats]:
        weights = space.quadrature.weights
        parts = [
            (space.load(means), weights @ means**2) for means in self._step_means(space, times, progress)
        ]
        return np.hstack([loads for loads, _ in parts]), np.concatenate([norms for _, norms in parts])

    def initial_loads(self, space: Space) -> Floats:
        self._check_between_samples(space.mesh, np.zeros(1))
        return space.load(self.at(space.quadrature.points, np.zeros(1)))

    def cell_means(self, space: Space, times: Floats, progress: Progress = silent) -> Floats:
        """Return the mean over each cell and time step, as a (C, K) array."""
        rule = space.quadrature
        shares = rule.weights / space.mesh.volumes[rule.cells]
        average = sparse.csr_array((shares, (rule.cells, np.arange(len(shares)))))
        return np.hstack([average @ means for means in self._step_means(space, times, progress)])

    def _step_means(self, space: Space, times: Floats, progress: Progress) -> Iterator[Floats]:
        for first in range(0, len(times) - 1, stride := max(1, _CHECKED_AT_ONCE // len(space.mesh.points))):
            progress(f"checking {self.name}", first / len(times))
            self._check_between_samples(space.mesh, times[first : first + stride + 1])
        return self._means_at(space.quadrature.points, times, progress)

    def _means_at(self, points: Floats, times: Floats, progress: Progress) -> Iterator[Floats]:
        """Yield the means over the time steps, in batches of shape (P, number of steps in the batch)."""
        kept, added = painted(self.strokes, points)
        rule = self.time_rule(points, times)
        for steps, means in rule.means(partial(self._finite_values, points), len(points)):
            progress(f"integrating {self.name}", steps.stop / len(times))
            yield kept * means + added

    def _finite_values(self, points: Floats, times: Floats) -> Floats:
        values = self._evaluate(points, times)
        usable = np.abs(values) <= LARGEST
        if not usable.all():
            step, point = np.argwhere(~usable.T)[0]
            reason = f"exceeds {LARGEST:g}" if np.isfinite(values[point, step]) else "is not finite"
            place = points[point], times[step]
            raise self._not_finite(f"{self.name} {reason} at {describe_place(*place)}", *place)
        return values

    def _check_between_samples(self, mesh: Mesh, times: Floats) -> None:
        self._finite_values(mesh.inner_points, times)


def drawn(field: Field, mesh: Mesh, times: Floats) -> Floats:
    """Return the values of given data at the vertices, with the shape (times, vertices).

    A vertex that lies on a jump gets the mean of both sides. Otherwise rounding would decide its value, and
    neighbouring vertices would differ. A vertex on the boundary gets the value just inside the domain.
    """
    if not (isinstance(field, UserField) and field.may_jump):
        return field.at(mesh.inner_points, times).T
    offset = 1e-5 * mesh.diameters.min() * np.array([np.cos(1), np.sin(1)])[: mesh.dim]
    return (field.at(mesh.inner_points + offset, times) + field.at(mesh.inner_points - offset, times)).T / 2


def vertex_values(field: Field, mesh: Mesh, times: Floats) -> Floats:
    """Return the values at the vertices themselves. Use those of `drawn` only at a jump or a singularity."""
    if not isinstance(field, UserField):
        return field.at(mesh.points, times).T
    nearby = own = drawn(field, mesh, times)
    with suppress(UnusableFormula):  # A function may fail on the boundary itself.
        own = field.unchecked(mesh.points, times).T
    return np.where(np.abs(own - nearby) <= 0.01 * np.abs(nearby).max(), own, nearby)
