"""Find the poles of a formula such as 1/(x − 0.3) or 1/(t − 0.3), which the quadrature points would miss."""

from collections.abc import Callable, Iterator

import numpy as np

from fracviz.formula.tree import Node
from fracviz.mesh.locate import locate
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats

Evaluate = Callable[[Node, Floats, Floats], Floats]
"""A function that returns the (P, K) values of a subexpression at (P, dim) points and (K,) times."""

_ZeroEstimate = tuple[Floats, Floats]  # A point (x, y, t) near a zero, and the size of the last search step.


def find_pole(formula: Node, evaluate: Evaluate, mesh: Mesh, times: Floats) -> Floats | None:
    """Return a point (x, y, t) in the mesh where a divisor is zero and the formula is unbounded, or None."""
    for divisor in (part for part in _divisors(formula) if not part.is_constant):
        for place, gap in _zeros(divisor, evaluate, mesh, times):
            around = place + np.outer([0, -1e6, 1e6], gap)
            divisors, values = (np.abs(_values_at(part, evaluate, around)) for part in (divisor, formula))
            vanishes = divisors[0] < 1e-3 * np.fmax(*divisors[1:])
            grows = values[0] > 1e3 * np.nanmax([*values[1:], 1e-3])  # This is false for sin(x)/x.
            if vanishes and grows and len(locate(mesh, place[None, :-1])[0]):
                return place
    return None


def _zeros(divisor: Node, evaluate: Evaluate, mesh: Mesh, times: Floats) -> Iterator[_ZeroEstimate]:
    """Yield possible zeros of the divisor: a sign change in space, one in time, and its smallest modulus."""
    points, edges = mesh.inner_points, mesh.edges
    values = evaluate(divisor, points, times)
    negative = values < 0
    for edge, k in np.argwhere(negative[edges[:, 0]] != negative[edges[:, 1]])[:1]:
        yield _sign_change(divisor, evaluate, *(np.append(p, times[k]) for p in points[edges[edge]]))
    for vertex, k in np.argwhere(np.diff(negative, axis=1))[:1]:
        yield _sign_change(divisor, evaluate, *(np.append(points[vertex], t) for t in times[k : k + 2]))
    vertex, k = np.unravel_index(np.abs(values).argmin(), values.shape)
    if vertex in mesh.interior:  # A singularity on the boundary, as in (1 − r²)^(−¼), is allowed.
        yield _minimise_modulus(divisor, evaluate, points[vertex], times[k], float(mesh.diameters.max()))


def _sign_change(divisor: Node, evaluate: Evaluate, start: Floats, stop: Floats) -> _ZeroEstimate:
    for _ in range(5):
        line = np.linspace(start, stop, 65)
        negative = _values_at(divisor, evaluate, line) < 0
        index = int(np.argmax(negative != negative[0]))
        start, stop = line[max(index - 1, 0)], line[index]
    return stop, stop - start


def _minimise_modulus(
    divisor: Node, evaluate: Evaluate, point: Floats, time: float, radius: float
) -> _ZeroEstimate:
    """Locate a zero without a sign change, as in (x − 0.3)² + y², by searching smaller and smaller grids."""
    grid = np.stack(np.meshgrid(*[np.linspace(-1, 1, 33)] * len(point)), axis=-1).reshape(-1, len(point))
    for _ in range(10):
        points = point + radius * grid
        point, radius = points[np.abs(evaluate(divisor, points, np.array([time]))).argmin()], radius / 8
    return np.append(point, time), np.append(np.full(len(point), radius), 0)


def _values_at(node: Node, evaluate: Evaluate, places: Floats) -> Floats:
    return evaluate(node, places[:, :-1], places[:, -1]).diagonal()


def _divisors(formula: Node) -> Iterator[Node]:
    """Yield the subexpressions whose zeros may be poles of the formula."""
    for node in formula.walk():
        if node.symbol == "/":
            yield from _factors(node.children[1])
        elif node.symbol == "tan":
            yield Node("cos", node.children)
        elif node.symbol == "^" and node.children[1].is_constant and node.children[1].evaluate({}) < 0:
            yield from _factors(node.children[0])


def _factors(node: Node) -> Iterator[Node]:
    """Yield the factors of an expression, without powers, roots and absolute values.

    A factor such as x changes sign at its zero, which makes the zero easier to find than that of x² or |x|.
    """
    if node.symbol in ("^", "abs", "sqrt", "*"):
        for child in node.children if node.symbol == "*" else node.children[:1]:
            yield from _factors(child)
    else:
        yield node
