"""Find the poles of a formula. Quadrature points miss those of 1/(x − 0.3) or 1/(t − 0.3)."""

from collections.abc import Callable, Iterator

import numpy as np

from fracviz.formula.tree import Node
from fracviz.mesh.locate import locate
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats

Evaluate = Callable[[Node, Floats, Floats], Floats]
"""The (P, K) values of a part of the formula, at (P, dim) points and (K,) times."""

_Approach = tuple[Floats, Floats]  # A place (x, y, t) beside a zero, and a step that would reach it.


def find_pole(formula: Node, evaluate: Evaluate, mesh: Mesh, times: Floats) -> Floats | None:
    """A place (x, y, t) inside the mesh at which a divisor vanishes and the formula grows without bound."""
    for divisor in (part for part in _divisors(formula) if not part.is_constant):
        for place, gap in _zeros(divisor, evaluate, mesh, times):
            around = place + np.outer([0, -1e6, 1e6], gap)
            divisors, values = (np.abs(_along(part, evaluate, around)) for part in (divisor, formula))
            vanishes = divisors[0] < 1e-3 * np.fmax(*divisors[1:])
            grows = values[0] > 1e3 * np.nanmax([*values[1:], 1e-3])  # sin(x)/x does not.
            if vanishes and grows and len(locate(mesh, place[None, :-1])[0]):
                return place
    return None


def _zeros(divisor: Node, evaluate: Evaluate, mesh: Mesh, times: Floats) -> Iterator[_Approach]:
    """Where the divisor may vanish: at a change of sign in space or in time, or at its least size."""
    points, edges = mesh.inner_points, mesh.edges
    values = evaluate(divisor, points, times)
    negative = values < 0
    for edge, k in np.argwhere(negative[edges[:, 0]] != negative[edges[:, 1]])[:1]:
        yield _sign_change(divisor, evaluate, *(np.append(p, times[k]) for p in points[edges[edge]]))
    for vertex, k in np.argwhere(np.diff(negative, axis=1))[:1]:
        yield _sign_change(divisor, evaluate, *(np.append(points[vertex], t) for t in times[k : k + 2]))
    vertex, k = np.unravel_index(np.abs(values).argmin(), values.shape)
    if vertex in mesh.interior:  # Data may be singular on the boundary itself, as (1 − r²)^(−¼) is.
        yield _least(divisor, evaluate, points[vertex], times[k], float(mesh.diameters.max()))


def _sign_change(divisor: Node, evaluate: Evaluate, start: Floats, stop: Floats) -> _Approach:
    for _ in range(5):
        line = np.linspace(start, stop, 65)
        negative = _along(divisor, evaluate, line) < 0
        index = int(np.argmax(negative != negative[0]))
        start, stop = line[max(index - 1, 0)], line[index]
    return stop, stop - start


def _least(divisor: Node, evaluate: Evaluate, point: Floats, time: float, reach: float) -> _Approach:
    """Close in on a zero such as that of (x − 0.3)² + y², on ever smaller grids."""
    grid = np.stack(np.meshgrid(*[np.linspace(-1, 1, 33)] * len(point)), axis=-1).reshape(-1, len(point))
    for _ in range(10):
        points = point + reach * grid
        point, reach = points[np.abs(evaluate(divisor, points, np.array([time]))).argmin()], reach / 8
    return np.append(point, time), np.append(np.full(len(point), reach), 0)


def _along(node: Node, evaluate: Evaluate, places: Floats) -> Floats:
    return evaluate(node, places[:, :-1], places[:, -1]).diagonal()


def _divisors(formula: Node) -> Iterator[Node]:
    """The parts at whose zeros the formula may have a pole."""
    for node in formula.walk():
        if node.symbol == "/":
            yield from _factors(node.children[1])
        elif node.symbol == "tan":
            yield Node("cos", node.children)
        elif node.symbol == "^" and node.children[1].is_constant and node.children[1].evaluate({}) < 0:
            yield from _factors(node.children[0])


def _factors(node: Node) -> Iterator[Node]:
    """Parts that vanish with the whole. They change sign even where a square or a modulus does not."""
    if node.symbol in ("^", "abs", "sqrt", "*"):
        for child in node.children if node.symbol == "*" else node.children[:1]:
            yield from _factors(child)
    else:
        yield node
