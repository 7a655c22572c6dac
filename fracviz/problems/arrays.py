"""Data that are given as arrays on the mesh and the time grid of a run."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from fracviz.fem.space import Space, evaluation
from fracviz.fem.values import mesh_values, steps_at
from fracviz.mesh.locate import barycentric, locate
from fracviz.mesh.mesh import Mesh
from fracviz.problems.strokes import Stroke, painted
from fracviz.problems.time_rule import TimeRule, midpoint_rule
from fracviz.problems.user_field import LARGEST, NotFinite, UserField
from fracviz.runtime.arrays import Floats, Indices, frozen
from fracviz.runtime.progress import Progress


class UserArray:
    """A copy of an array in a `Scenario`. `np.asarray` returns its values.

    The array keeps the mesh and the times for which it was given. So it defines a function of space and time,
    which can also be evaluated on the other levels of a convergence study.
    """

    kind, description = "array", "an array"

    def __init__(self, name: str, array: ArrayLike, mesh: Mesh, times: Floats, domain: object) -> None:
        self.mesh, self.times = mesh, times
        self.domain = domain  # This identifies the domain, whatever the level of the mesh.
        given = mesh_values(name, array, mesh, 0 if name == "initial" else len(times) - 1, LARGEST)
        self.values = replace(given, rows=frozen(given.rows.copy()))
        content = repr((self.values.rows.shape, self.values.on, len(given.rows) == len(times), mesh.digest))
        self._digest = hashlib.sha256(content.encode() + self.values.rows.tobytes()).hexdigest()

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        rows = self.values.rows
        return np.array(rows[0] if len(rows) == 1 else rows, dtype)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, UserArray) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def __repr__(self) -> str:
        return f"<array on {self.values.rows.shape[1]} {self.values.on}>"

    def field(self, name: str, T: float, strokes: tuple[Stroke, ...] = ()) -> "ArrayField":
        """Return the field that the solver integrates."""
        return ArrayField(name, self, T, strokes)

    def at_times(self, times: Floats) -> Floats:
        """Return the values on all vertices or cells, with one column for each time."""
        rows, own = self.values.rows, self.times
        step = steps_at(own, times)
        if len(rows) < len(own):
            return rows[np.minimum(step, len(rows) - 1)].T
        share = (times - own[step]) / (own[step + 1] - own[step])
        return (1 - share) * rows[step].T + share * rows[step + 1].T

    def at_places(self, columns: Floats, cells: Indices, coordinates: Floats) -> Floats:
        """Evaluate columns of `at_times` at points, given by their cells and barycentric coordinates."""
        if self.values.on == "cells":
            return columns[cells]
        return evaluation(self.mesh, cells, coordinates) @ columns


@dataclass(frozen=True)
class ArrayField(UserField):
    """A field that is given by an array."""

    name: str
    array: UserArray
    T: float
    strokes: tuple[Stroke, ...] = ()

    @property
    def may_jump(self) -> bool:
        return self.array.values.on == "cells"

    def is_resolved(self, mesh: Mesh, times: Floats) -> bool:
        return mesh == self.array.mesh and (
            len(self.array.values.rows) == 1 or len(times) == len(self.array.times)
        )

    def time_rule(self, points: Floats, times: Floats) -> TimeRule:
        return midpoint_rule(times, self.array.times)

    def initial_loads(self, space: Space) -> Floats:
        return self.loads(space, np.array([0, self.T]))

    def _step_means(self, space: Space, times: Floats, progress: Progress) -> Iterator[Floats]:
        array, rule = self.array, space.quadrature
        places = (rule.cells, rule.barycentric) if space.mesh == array.mesh else self._places(rule.points)
        kept, added = painted(self.strokes, rule.points)
        for steps, means in self.time_rule(rule.points, times).means(array.at_times, len(rule.points)):
            progress(f"integrating {self.name}", steps.stop / len(times))
            yield kept * array.at_places(means, *places) + added

    def _evaluate(self, points: Floats, times: Floats) -> Floats:
        return self.array.at_places(self.array.at_times(times), *self._places(points))

    def _places(self, points: Floats) -> tuple[Indices, Floats]:
        """Return a cell and barycentric coordinates for each point.

        A finer mesh of a round domain reaches beyond the array's mesh. A point there gets a nearby value.
        """
        mesh = self.array.mesh
        inside, found, _ = locate(mesh, points)
        outside, cells = np.delete(np.arange(len(points)), inside), np.empty(len(points), np.int64)
        cells[inside], cells[outside] = found, KDTree(mesh.centres).query(points[outside])[1]
        coordinates = np.maximum(barycentric(mesh, cells, points), 0)
        return cells, coordinates / coordinates.sum(axis=1, keepdims=True)

    def _not_finite(self, message: str, point: Floats, time: float) -> NotFinite:
        return NotFinite(message, **{self.name: self.array})
