"""Fields that are given as formulas."""

from dataclasses import dataclass

import numpy as np

from fracviz.formula.parser import parse
from fracviz.formula.plain import plain
from fracviz.formula.tree import COMPARISONS, JUMPING, Node
from fracviz.mesh.mesh import Mesh
from fracviz.problems.poles import find_pole
from fracviz.problems.strokes import Stroke
from fracviz.problems.time_rule import TimeRule, adapted_rule, plain_rule
from fracviz.problems.user_field import NotFinite, UserField, describe_place, probe_points
from fracviz.runtime.arrays import Floats


@dataclass(frozen=True)
class Typed(UserField):
    """A field that is given by a formula."""

    name: str
    text: str
    T: float
    strokes: tuple[Stroke, ...] = ()

    @property
    def is_constant(self) -> bool:
        return not self.strokes and not _variables(parse(self.text))

    @property
    def may_jump(self) -> bool:
        return any(node.symbol in JUMPING and _variables(node) - {"t"} for node in parse(self.text).walk())

    def is_radial(self, dim: int) -> bool:
        return not self.strokes and not _variables(parse(self.text)) & {"x", "y", "θ"}

    def time_rule(self, points: Floats, times: Floats) -> TimeRule:
        """Return a quadrature rule in time that is adapted to the formula at some of the points.

        The rule is also adapted to each subexpression that depends only on t. These subexpressions reveal
        pulses that are so narrow, in space or in time, that all samples of the whole formula miss them.
        """
        formula = parse(self.text)
        if "t" not in _variables(formula):
            return plain_rule(times, 1)
        parts = {node for node in formula.walk() if node.children and _variables(node) == {"t"}}
        probes = probe_points(points)

        def signals(nodes: Floats) -> list[Floats]:
            whole = [] if formula in parts else [self._values(formula, probes, nodes)]
            return whole + [self._values(part, probes[:1], nodes) for part in parts]

        return adapted_rule(signals, times)

    def _evaluate(self, points: Floats, times: Floats) -> Floats:
        return self._values(parse(self.text), points, times)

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

    def _check_between_samples(self, mesh: Mesh, times: Floats) -> None:
        super()._check_between_samples(mesh, times)
        pole = find_pole(parse(self.text), self._values, mesh, times)
        if pole is not None:
            place = pole[:-1], pole[-1]
            raise self._not_finite(f"{self.name} is not finite at {describe_place(*place)}", *place)

    def _not_finite(self, message: str, point: Floats, time: float) -> NotFinite:
        """Return the error. If a condition was meant to hide the value, the error suggests `where`."""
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
