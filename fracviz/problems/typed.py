"""Fields that are given as formulas."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fracviz.fem.quadrature import gauss
from fracviz.fem.space import Space
from fracviz.formula.parser import parse
from fracviz.formula.tree import Node
from fracviz.mesh.mesh import Mesh
from fracviz.problems.poles import find_pole
from fracviz.problems.strokes import Stroke, painted
from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress, silent

LARGEST = 1e12  # Of data and finite bounds, so that their squares stay far from overflow.
_VALUES_AT_ONCE = 400_000


def describe_place(point: Floats, time: float) -> str:
    """A point of space-time, for messages."""
    names = [*"xy"[: len(point)], "t"]
    return ", ".join(
        f"{name} = {round(value, 9) + 0:.4g}" for name, value in zip(names, [*point, time], strict=True)
    )


@dataclass(frozen=True)
class Typed:
    """A `Field` from the text of a formula, perhaps painted over. Errors name it as `name`."""

    name: str
    text: str
    T: float
    strokes: tuple[Stroke, ...] = ()

    def at(self, points: Floats, times: Floats) -> Floats:
        kept, added = painted(self.strokes, points)
        return kept * self._finite_values(points, times) + added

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
        """(C, K) the mean over each cell and step."""
        rule = space.quadrature
        shares = rule.weights / space.mesh.volumes[rule.cells]
        average = sparse.csr_array((shares, (rule.cells, np.arange(len(shares)))))
        return np.hstack([average @ means for means in self._step_means(space, times, progress)])

    def _step_means(self, space: Space, times: Floats, progress: Progress) -> Iterator[Floats]:
        """(Q, some steps) at a time, by Gauss points that grow in number with the step."""
        points, tau = space.quadrature.points, times[1] - times[0]
        nodes, weights = gauss(min(2 + math.ceil(8 * tau), 24))
        kept, added = painted(self.strokes, points)
        count = max(1, _VALUES_AT_ONCE // (len(points) * len(nodes)))
        for first in range(0, len(times) - 1, count):
            progress(f"integrating {self.name}", first / len(times))
            ends = times[first : first + count + 1]
            self._check_between_samples(space.mesh, ends)
            values = self._finite_values(points, (ends[:-1, None] + tau * nodes).ravel())
            yield kept * (values.reshape(-1, len(nodes)) @ weights).reshape(len(points), -1) + added

    def _values(self, node: Node, points: Floats, times: Floats) -> Floats:
        x = points[:, :1]
        y = points[:, 1:] if points.shape[1] == 2 else np.zeros_like(x)
        variables = {
            "x": x,
            "y": y,
            "r": np.hypot(x, y),
            "θ": np.arctan2(y, x),
            "t": times[None],
            "T": self.T,
        }
        return np.broadcast_to(node.evaluate(variables), (len(points), len(times)))

    def _finite_values(self, points: Floats, times: Floats) -> Floats:
        values = self._values(parse(self.text), points, times)
        usable = np.abs(values) <= LARGEST
        if not usable.all():
            step, point = np.argwhere(~usable.T)[0]
            reason = f"exceeds {LARGEST:g}" if np.isfinite(values[point, step]) else "is not finite"
            raise ValueError(f"{self.name} {reason} at {describe_place(points[point], times[step])}")
        return values

    def _check_between_samples(self, mesh: Mesh, times: Floats) -> None:
        self._finite_values(mesh.inner_points, times)
        pole = find_pole(parse(self.text), self._values, mesh, times)
        if pole is not None:
            raise ValueError(f"{self.name} is not finite at {describe_place(pole[:-1], pole[-1])}")
