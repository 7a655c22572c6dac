"""Fields that are given as formulas."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from fracviz.fem.space import Space
from fracviz.formula.parser import parse
from fracviz.formula.plain import plain
from fracviz.formula.tree import COMPARISONS, JUMPING, Node
from fracviz.mesh.mesh import Mesh
from fracviz.problems.poles import find_pole
from fracviz.problems.strokes import Stroke, painted
from fracviz.problems.time_rule import TimeRule, adapted_rule, plain_rule
from fracviz.runtime.arrays import Floats
from fracviz.runtime.checks import UnusableFormula
from fracviz.runtime.progress import Progress, silent

LARGEST = 1e12  # Data and finite bounds may not exceed this size, so that their squares cannot overflow.
_CHECKED_AT_ONCE = 10_000  # This many vertex values are checked in one batch.
_PROBES = 128  # The time rule is adapted to the values of the formula at this many points.


class NotFinite(UnusableFormula):
    """A formula is infinite, undefined or too large at some point. The message gives the point."""


def describe_place(point: Floats, time: float) -> str:
    """Format a point and a time for an error message, for example "x = 0.3, y = 0, t = 1"."""
    names = [*"xy"[: len(point)], "t"]
    return ", ".join(
        f"{name} = {round(value, 9) + 0:.4g}" for name, value in zip(names, [*point, time], strict=True)
    )


@dataclass(frozen=True)
class Typed:
    """A `Field` that is given by a formula and optional brush strokes. Error messages call it `name`."""

    name: str
    text: str
    T: float
    strokes: tuple[Stroke, ...] = ()

    def at(self, points: Floats, times: Floats) -> Floats:
        kept, added = painted(self.strokes, points)
        return kept * self._finite_values(points, times) + added

    @property
    def is_constant(self) -> bool:
        """Whether the field is constant in space and time."""
        return not self.strokes and not _variables(parse(self.text))

    @property
    def may_jump(self) -> bool:
        """Whether the formula has a subexpression that can be discontinuous in space."""
        return any(node.symbol in JUMPING and _variables(node) - {"t"} for node in parse(self.text).walk())

    def is_radial(self, dim: int) -> bool:
        return not self.strokes and not _variables(parse(self.text)) & {"x", "y", "θ"}

    def unchecked(self, points: Floats, times: Floats) -> Floats:
        """Return the same values as `at`, but use zero where the formula is not finite or is too large."""
        kept, added = painted(self.strokes, points)
        values = self._values(parse(self.text), points, times)
        return kept * np.where(np.abs(values) <= LARGEST, values, 0) + added

    def time_rule(self, points: Floats, times: Floats) -> TimeRule:
        """Return a quadrature rule in time that is adapted to the formula at some of the points.

        The rule is also adapted to each subexpression that depends only on t. These subexpressions reveal
        pulses that are so narrow, in space or in time, that all samples of the whole formula miss them.
        """
        formula = parse(self.text)
        if "t" not in _variables(formula):
            return plain_rule(times, 1)
        parts = {node for node in formula.walk() if node.children and _variables(node) == {"t"}}
        probes = points[np.linspace(0, len(points) - 1, min(len(points), _PROBES)).astype(int)]

        def signals(nodes: Floats) -> list[Floats]:
            whole = [] if formula in parts else [self._values(formula, probes, nodes)]
            return whole + [self._values(part, probes[:1], nodes) for part in parts]

        return adapted_rule(signals, times)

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
            raise self._not_finite(reason, points[point], times[step])
        return values

    def _check_between_samples(self, mesh: Mesh, times: Floats) -> None:
        self._finite_values(mesh.inner_points, times)
        pole = find_pole(parse(self.text), self._values, mesh, times)
        if pole is not None:
            raise self._not_finite("is not finite", pole[:-1], pole[-1])

    def _not_finite(self, reason: str, point: Floats, time: float) -> NotFinite:
        """Return the error. If a condition was meant to hide the value, the error suggests `where`."""
        message = f"{self.name} {reason} at {describe_place(point, time)}"
        products = (node for node in parse(self.text).walk() if node.symbol in ("*", "/"))
        for factor in (child for node in products for child in node.children if child.is_condition):
            if self._values(factor, point[None], np.array([time])).item() == 0:
                condition = plain(factor)
                if factor.symbol in COMPARISONS:
                    condition = condition[1:-1].replace(" ", "")
                message += (
                    ". A factor of 0 does not hide such a value. "
                    f"Write where({condition}, ..., 0) in place of the product"
                )
                break
        return NotFinite(message, **{self.name: self.text})


def _variables(node: Node) -> set[str]:
    return {str(part.symbol) for part in node.walk()} & {"x", "y", "r", "θ", "t"}
