"""Compiled functions for the integrals ∫ₑ ∫ₑ′ |x − y|^α dy dx over pairs of edges, with α = 2 − 2s.

A segment is a tuple (x, y, dx, dy), which holds its midpoint and the vector from one end to the other.
A point is a segment of length zero. `power_table` requires that all distances are below one.
"""

import math
from typing import NamedTuple

import numpy as np

from fracviz.fem.quadrature import gauss
from fracviz.runtime.arrays import Floats, Indices
from fracviz.runtime.jit import inlined, kernel, part

_Segment = tuple[float, float, float, float]
PowerTable = tuple[float, ...]

_TERMS = 18  # With this many terms, the polynomial for the power of the mantissa has an error near 1e-15.
_EXPONENT_BITS = 7  # Seven bits cover squared distances from 2⁻¹²⁷ to 2.
_STACK = 256  # Bisection needs one stack entry for each halving of either segment.


class Rules(NamedTuple):
    """R Gauss rules of increasing order, and the distances at which these rules and the series are accurate.

    Distances are measured in units of the length of the longer edge.
    """

    far: float  # The series is used if the midpoints are at least this far apart.
    gaps: Floats  # (R,) the smallest distance between the edges for each rule, in decreasing order.
    orders: Indices  # (R,)
    nodes: Floats  # (R, highest order) on (−½, ½).
    weights: Floats  # (R, highest order)


def rules(orders: tuple[int, ...], tolerance: float) -> Rules:
    """Return Gauss rules of these orders, with the distances at which each rule reaches `tolerance`.

    Let g be the distance between two edges, in edge lengths. The integrand is analytic in the Bernstein
    ellipse with ρ = 2g + √(1 + 4g²), so the error with n Gauss points decays like ρ⁻²ⁿ. In the same units,
    the first term that the series omits is about distance⁻⁸ / 100.
    """
    nodes, weights = np.zeros((2, len(orders), orders[-1]))
    for index, order in enumerate(orders):
        nodes[index, :order], weights[index, :order] = gauss(order)
    rho = tolerance ** (-0.5 / np.array(orders))
    return Rules((100 * tolerance) ** (-1 / 8), (rho - 1 / rho) / 4, np.array(orders), nodes - 0.5, weights)


def standard_rules(aspect: float) -> Rules:
    """Return the rules for a mesh whose thinnest cell has the ratio `aspect` of length to height.

    Thin cells need a smaller tolerance. Their jumps are large and nearly cancel, which magnifies the
    quadrature errors.
    """
    return rules((4, 6, 12), max(3e-9 * min(1.0, 3 / aspect) ** 2, 1e-16))


def power_table(exponent: float) -> PowerTable:
    """Return the coefficients that `_power` needs to compute x^exponent.

    Write x = m·2ᵉ. The table holds a polynomial for m^exponent, centred at m = 1.5, and one factor for each
    bit of e. The evaluation needs no branch and no indexed look-up, so the compiler can vectorise it.
    """
    nodes = np.polynomial.chebyshev.chebpts1(_TERMS) / 2
    polynomial = np.linalg.solve(np.vander(nodes, increasing=True), (1.5 + nodes) ** exponent)
    factors = 2.0 ** (exponent * 2.0 ** np.arange(_EXPONENT_BITS))
    return tuple(np.concatenate([polynomial / factors.prod(), factors]).tolist())


def series_table(alpha: float) -> PowerTable:
    """Return the Taylor coefficients of aⁱbʲ in ((1 + a)² + b²)^(α/2), for even i, j and 2 ≤ i + j ≤ 6."""
    powers = [(degree - j, j) for degree in (2, 4, 6) for j in range(0, degree + 1, 2)]
    return tuple(float(_choose(alpha / 2, j // 2) * _choose(alpha - j, i)) for i, j in powers)


def _choose(top: float, count: int) -> float:
    """Return a binomial coefficient. SciPy's `binom` gives NaN for negative integers, as occur at s = ½."""
    return math.prod((top - k) / (k + 1) for k in range(count))


@inlined
def _power(x: float, table: PowerTable) -> float:
    bits = np.float64(x).view(np.int64)
    m: float = np.int64((bits & 0x000FFFFFFFFFFFFF) | 0x3FF0000000000000).view(np.float64) - 1.5
    even, odd = table[_TERMS - 2], table[_TERMS - 1]
    for term in range(_TERMS - 4, -1, -2):
        even = even * (m * m) + table[term]
        odd = odd * (m * m) + table[term + 1]
    value = even + m * odd
    for bit in range(_EXPONENT_BITS):
        value *= table[_TERMS + bit] if bits & (1 << (52 + bit)) else 1.0
    return value


@inlined
def _segment(edges: Floats, index: int) -> _Segment:
    return edges[0, index], edges[1, index], edges[2, index], edges[3, index]


@inlined
def _squared_length(a: _Segment) -> float:
    return a[2] * a[2] + a[3] * a[3]


@inlined
def _squared_distance(x: float, y: float, a: _Segment) -> float:
    x, y = x - a[0], y - a[1]
    t = min(0.5, max(-0.5, (x * a[2] + y * a[3]) / max(_squared_length(a), 1e-300)))
    return (x - t * a[2]) ** 2 + (y - t * a[3]) ** 2


@part
def _rule_for(a: _Segment, b: _Segment, gaps: Floats) -> int:
    """Return the index of the first rule that is accurate for two segments, or len(gaps) if none is."""
    squared_gap = min(
        _squared_distance(a[0] - a[2] / 2, a[1] - a[3] / 2, b),
        _squared_distance(a[0] + a[2] / 2, a[1] + a[3] / 2, b),
        _squared_distance(b[0] - b[2] / 2, b[1] - b[3] / 2, a),
        _squared_distance(b[0] + b[2] / 2, b[1] + b[3] / 2, a),
    )
    longer = max(_squared_length(a), _squared_length(b))
    rule = 0
    while rule < len(gaps) and squared_gap < gaps[rule] ** 2 * longer:
        rule += 1
    return rule


@inlined
def _series_mean(p1: float, p2: float, q1: float, q2: float, c: PowerTable) -> float:
    """Return the mean of the Taylor series at (a, b) = u·p + t·q, where u and t are uniform on (−½, ½).

    The moments of a and b are computed from their cumulants, which are sums of a part for u and a part
    for t. The terms of odd degree have the mean zero.
    """
    pa, pm, pb, qa, qm, qb = p1 * p1, p1 * p2, p2 * p2, q1 * q1, q1 * q2, q2 * q2
    k2, k4, k6 = 1 / 12, -1 / 120, 1 / 252
    aa, ab, bb = k2 * (pa + qa), k2 * (pm + qm), k2 * (pb + qb)
    a4, a3b, a2b2 = k4 * (pa * pa + qa * qa), k4 * (pa * pm + qa * qm), k4 * (pa * pb + qa * qb)
    b4, ab3 = k4 * (pb * pb + qb * qb), k4 * (pb * pm + qb * qm)
    a6, a4b2 = k6 * (pa * pa * pa + qa * qa * qa), k6 * (pa * pa * pb + qa * qa * qb)
    b6, a2b4 = k6 * (pb * pb * pb + qb * qb * qb), k6 * (pa * pb * pb + qa * qb * qb)
    mixed = 6 * a2b2 + 3 * aa * bb + 12 * ab * ab
    second = c[0] * aa + c[1] * bb
    fourth = c[2] * (a4 + 3 * aa * aa) + c[3] * (a2b2 + aa * bb + 2 * ab * ab) + c[4] * (b4 + 3 * bb * bb)
    sixth = c[5] * (a6 + 15 * aa * (a4 + aa * aa)) + c[6] * (a4b2 + a4 * bb + 8 * a3b * ab + aa * mixed)
    sixth += c[8] * (b6 + 15 * bb * (b4 + bb * bb)) + c[7] * (a2b4 + b4 * aa + 8 * ab3 * ab + bb * mixed)
    return 1 + second + fourth + sixth


@part
def _far_means(
    a: _Segment, others: Floats, count: int, table: PowerTable, series: PowerTable, out: Floats
) -> None:
    """Write to `out` the mean of |x − y|^α over `a` and each of the first `count` other segments.

    Most of the assembly time is spent here. Each pair needs one power of the distance between the midpoints,
    and a Taylor series in the two edge vectors divided by that distance.
    """
    x, y, dx, dy = others[0], others[1], others[2], others[3]
    for k in range(count):
        rx, ry = x[k] - a[0], y[k] - a[1]
        squared = rx * rx + ry * ry + 1e-38
        inverse = 1 / squared
        rx, ry = rx * inverse, ry * inverse
        p1, p2 = a[2] * rx + a[3] * ry, a[3] * rx - a[2] * ry
        q1, q2 = dx[k] * rx + dy[k] * ry, dy[k] * rx - dx[k] * ry
        out[k] = _power(squared, table) * _series_mean(p1, p2, q1, q2, series)


@part
def _gauss_means(
    a: _Segment, others: Floats, count: int, rules: Rules, rule: int, table: PowerTable, out: Floats
) -> None:
    """Compute the same means as `_far_means`, but with a Gauss rule."""
    x, y, dx, dy = others[0], others[1], others[2], others[3]
    nodes, weights = rules.nodes[rule], rules.weights[rule]
    out[:count] = 0.0
    for i in range(rules.orders[rule]):
        px, py = a[0] + nodes[i] * a[2], a[1] + nodes[i] * a[3]
        for j in range(rules.orders[rule]):
            t, weight = nodes[j], weights[i] * weights[j]
            for k in range(count):
                squared = (x[k] + t * dx[k] - px) ** 2 + (y[k] + t * dy[k] - py) ** 2
                out[k] += weight * _power(squared, table)


@part
def _bisected_mean(a: _Segment, b: _Segment, rules: Rules, table: PowerTable, stack: Floats) -> float:
    """Return the mean over two close segments. Halve the longer one until the highest rule is accurate."""
    order, nodes, weights = rules.orders[-1], rules.nodes[-1], rules.weights[-1]
    total, share, depth = 0.0, 1.0, 0
    while True:
        if _squared_length(a) > _squared_length(b):
            a, b = b, a
        # The lower limit on `share` stops the bisection if the segments touch but have no common vertex.
        if share > 1e-9 and _rule_for(a, b, rules.gaps) == len(rules.gaps):
            share, dx, dy = share / 2, b[2] / 2, b[3] / 2
            for index, value in enumerate((*a, b[0] + dx / 2, b[1] + dy / 2, dx, dy, share)):
                stack[depth, index] = value
            b = (b[0] - dx / 2, b[1] - dy / 2, dx, dy)
            depth += 1
            continue
        is_point = _squared_length(a) == 0.0
        for i in range(1 if is_point else order):
            px, py = a[0] + nodes[i] * a[2] - b[0], a[1] + nodes[i] * a[3] - b[1]
            weight = share if is_point else share * weights[i]
            for j in range(order):
                squared = (nodes[j] * b[2] - px) ** 2 + (nodes[j] * b[3] - py) ** 2
                total += weight * weights[j] * _power(squared + 1e-38, table)
        if depth == 0:
            return total
        depth -= 1
        top = stack[depth]
        a, b, share = (top[0], top[1], top[2], top[3]), (top[4], top[5], top[6], top[7]), top[8]


@part
def _close_mean(
    edges: Floats, ends: Indices, e: int, f: int, alpha: float, rules: Rules, table: PowerTable, stack: Floats
) -> float:
    a, b = _segment(edges, e), _segment(edges, f)
    if e == f:
        return 2 * math.pow(_squared_length(a), alpha / 2) / ((alpha + 1) * (alpha + 2))
    for i in range(2):
        for j in range(2):
            if ends[e, i] == ends[f, j]:
                # The integrand is homogeneous about the common vertex. So the double integral reduces
                # to two single integrals, each between one edge and the far end of the other edge.
                far_a = (a[0] + (0.5 - i) * a[2], a[1] + (0.5 - i) * a[3], 0.0, 0.0)
                far_b = (b[0] + (0.5 - j) * b[2], b[1] + (0.5 - j) * b[3], 0.0, 0.0)
                from_a = _bisected_mean(far_a, b, rules, table, stack)
                return (from_a + _bisected_mean(far_b, a, rules, table, stack)) / (alpha + 2)
    return _bisected_mean(a, b, rules, table, stack)


@kernel
def edge_means(
    edges: Floats,
    ends: Indices,
    rows: Indices,
    columns: Indices,
    lower_half: bool,
    alpha: float,
    rules: Rules,
    table: PowerTable,
    series: PowerTable,
    ranks: Indices | None = None,
) -> Floats:
    """Return the mean of |x − y|^α over each pair of an edge in `rows` and an edge in `columns`.

    `edges` holds the segments, with shape (4, E), and `ends` holds their vertex numbers, with shape (E, 2).

    If `lower_half` is true, `columns` must be sorted by rank. An entry is then zero if its column has a
    higher rank than its row, and it is halved if the ranks are equal. The result plus its transpose is the
    full matrix. By default, the rank of an edge is its number.
    """
    order = np.arange(len(ends)) if ranks is None else ranks
    width, kinds = len(columns), len(rules.gaps)
    means = np.zeros((len(rows), width))
    others, picked = np.empty((4, width)), np.empty((4, width))
    far_limits, clearance, values = np.empty(width), np.empty(width), np.empty(width)
    for k in range(width):
        for entry in range(4):
            others[entry, k] = edges[entry, columns[k]]
        far_limits[k] = rules.far**2 * _squared_length(_segment(others, k))
    x, y = others[0], others[1]
    queues, queued = np.empty((kinds + 1, width), np.int64), np.empty(kinds + 1, np.int64)
    stack = np.empty((_STACK, 9))

    for row in range(len(rows)):
        e, out = rows[row], means[row]
        a, count = _segment(edges, e), width
        while lower_half and count > 0 and order[columns[count - 1]] > order[e]:
            count -= 1
        # Nearly all pairs are far apart, so use the series for all. Then recompute the near pairs,
        # grouped by the Gauss rule that they need.
        _far_means(a, others, count, table, series, out)
        far_limit = rules.far**2 * _squared_length(a)
        for k in range(count):
            clearance[k] = (x[k] - a[0]) ** 2 + (y[k] - a[1]) ** 2 - max(far_limit, far_limits[k])
        queued[:] = 0
        for k in range(count):
            if clearance[k] < 0:
                rule = _rule_for(a, _segment(others, k), rules.gaps)
                queues[rule, queued[rule]] = k
                queued[rule] += 1
        for rule in range(kinds):
            queue = queues[rule, : queued[rule]]
            for slot, k in enumerate(queue):
                for entry in range(4):
                    picked[entry, slot] = others[entry, k]
            # Padding to a multiple of 16 avoids a slow scalar loop. The extra results are not used.
            padded = min(width, (len(queue) + 15) // 16 * 16)
            picked[:, len(queue) : padded] = 0.0
            _gauss_means(a, picked, padded, rules, rule, table, values)
            for slot, k in enumerate(queue):
                out[k] = values[slot]
        for k in queues[kinds, : queued[kinds]]:
            out[k] = _close_mean(edges, ends, e, columns[k], alpha, rules, table, stack)
        while lower_half and count > 0 and order[columns[count - 1]] == order[e]:
            count -= 1
            out[count] /= 2
    return means
