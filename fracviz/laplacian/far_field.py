"""The entries of A between clusters that are far apart, where A[i, j] = −C ∬ φᵢ φⱼ |x − y|^(−n−2s).

On each pair of boxes, the kernel is replaced by its Legendre series up to a fixed total degree. A polynomial
on a box is also a polynomial on the children of that box. So the moments of the hat functions are needed
only on the leaves.
"""

import itertools
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander
from numpy.typing import NDArray
from scipy.special import gamma

from fracviz.fem.quadrature import gauss
from fracviz.laplacian.cluster_tree import ClusterTree
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, Indices
from fracviz.runtime.jit import kernel
from fracviz.runtime.progress import Progress
from fracviz.runtime.threads import spread

DEGREE = {1: 13, 2: 6}  # This maps the dimension to the total degree of the series.
_PAIRS_PER_TASK = 64


def integral_constant(dim: int, s: float) -> float:
    """Return the constant C(n, s), for which the singular integral has the Fourier symbol |ξ|²ˢ."""
    return float(4**s * s * gamma(s + dim / 2) / (np.pi ** (dim / 2) * gamma(1 - s)))


class FarField(NamedTuple):
    """The far part of A, with R polynomials on each box. The unknowns are in the order of the tree."""

    leaf_starts: Indices
    moments: Floats  # (N, R) the integrals of each hat function times the polynomials of its leaf.
    transfers: Floats  # (clusters, R, R) the polynomials of the parent in the basis of this cluster.
    pairs: Indices  # (F, 2)
    couplings: NDArray[np.float32]  # (F, R, R). The rounding error is far below the error of the series.


class _Series:
    """The Legendre polynomials on the reference box, and the matrix that fits them to values at the nodes."""

    def __init__(self, dim: int) -> None:
        self.degree = DEGREE[dim]
        every = itertools.product(range(self.degree + 1), repeat=dim)
        self.powers = np.array([powers for powers in every if sum(powers) <= self.degree])
        nodes, weights = (np.array(list(itertools.product(x, repeat=dim))) for x in leggauss(self.degree + 1))
        self.nodes = nodes  # (G, dim)
        weighted = self.at(nodes) * weights.prod(axis=1)[:, None]
        self.fit = (weighted * (self.powers + 0.5).prod(axis=1)).T  # (R, G)

    def at(self, points: Floats) -> Floats:
        """Return the (..., R) values of the polynomials at points of shape (..., dim)."""
        factors = [
            legvander(points[..., axis], self.degree)[..., powers]
            for axis, powers in enumerate(self.powers.T)
        ]
        return np.asarray(factors[0] if len(factors) == 1 else factors[0] * factors[1])


def far_field(mesh: Mesh, s: float, tree: ClusterTree, pairs: Indices, progress: Progress) -> FarField:
    """Compute the moments, transfers and couplings."""
    series = _Series(mesh.dim)
    centres, radii = (tree.high + tree.low) / 2, (tree.high - tree.low) / 2
    nodes = centres[:, None] + radii[:, None] * series.nodes
    parents = np.maximum(np.arange(len(centres)) - 1, 0) // 2
    transfers = series.fit @ series.at((nodes - centres[parents, None]) / radii[parents, None])
    couplings = np.empty((len(pairs), len(series.powers), len(series.powers)), np.float32)

    def couple(start: int) -> None:
        chunk = slice(start, start + _PAIRS_PER_TASK)
        x, y = nodes[pairs[chunk, 0]], nodes[pairs[chunk, 1]]
        squared = sum((x[:, :, None, axis] - y[:, None, :, axis]) ** 2 for axis in range(mesh.dim))
        values = np.exp(-(mesh.dim / 2 + s) * np.log(squared))
        couplings[chunk] = -integral_constant(mesh.dim, s) * (series.fit @ values @ series.fit.T)

    spread(
        couple,
        range(0, len(pairs), _PAIRS_PER_TASK),
        lambda share: progress("assembling the far field", share),
    )
    leaf = tree.first_leaf + np.repeat(np.arange(tree.first_leaf + 1), np.diff(tree.leaf_starts))
    moments = _moments(mesh, series, mesh.interior[tree.order], centres[leaf], radii[leaf])
    return FarField(tree.leaf_starts, moments, transfers, pairs, couplings)


def _moments(mesh: Mesh, series: _Series, vertices: Indices, centres: Floats, radii: Floats) -> Floats:
    """Return the (N, R) exact integrals ∫ φᵢ pᵣ dx, for the polynomials pᵣ on the box of vertex i."""
    # Use a product of Gauss rules along and across the rays from vertex i. On a ray, φᵢ = 1 − radial.
    radial, weights = gauss(series.degree // 2 + 2)
    coordinates, weights = np.column_stack([1 - radial, radial]), weights * (1 - radial)
    if mesh.dim == 2:
        across, across_weights = gauss(series.degree // 2 + 1)
        sides = [np.outer(radial, side).ravel() for side in (across, 1 - across)]
        coordinates = np.column_stack([np.repeat(1 - radial, len(across)), *sides])
        weights = np.outer(2 * radial * weights, across_weights).ravel()

    position = np.full(len(mesh.points), -1)
    position[vertices] = np.arange(len(vertices))
    moments = np.zeros((len(vertices), len(series.powers)))
    for corner in range(mesh.dim + 1):
        cells = np.roll(mesh.cells, -corner, axis=1)
        with_unknown = np.flatnonzero(position[cells[:, 0]] >= 0)
        for chunk in np.array_split(with_unknown, 1 + len(with_unknown) // 512):
            rows = position[cells[chunk, 0]]
            points = (coordinates @ mesh.points[cells[chunk]] - centres[rows, None]) / radii[rows, None]
            np.add.at(moments, rows, mesh.volumes[chunk, None] * (weights @ series.at(points)))
    return moments


@kernel
def far_product(far: FarField, x: Floats) -> Floats:
    """Multiply the far part of A by x: sum the moments up the tree, couple them, and pass the result down."""
    clusters, rank = far.transfers.shape[:2]
    first_leaf = clusters // 2
    up, down = np.zeros((clusters, rank), x.dtype), np.zeros((clusters, rank), x.dtype)
    y, zero = np.zeros_like(x), x.dtype.type(0)
    for leaf in range(first_leaf + 1):
        for i in range(far.leaf_starts[leaf], far.leaf_starts[leaf + 1]):
            for r in range(rank):
                up[first_leaf + leaf, r] += far.moments[i, r] * x[i]
    for child in range(clusters - 1, 0, -1):
        parent, transfer = up[(child - 1) // 2], far.transfers[child]
        for q in range(rank):
            value = up[child, q]
            for r in range(rank):
                parent[r] += transfer[q, r] * value
    for pair in range(len(far.pairs)):
        a, b, coupling = far.pairs[pair, 0], far.pairs[pair, 1], far.couplings[pair]
        up_b, down_b = up[b], down[b]
        for q in range(rank):
            total, value = zero, up[a, q]
            for r in range(rank):
                total += coupling[q, r] * up_b[r]
                down_b[r] += coupling[q, r] * value
            down[a, q] += total
    for child in range(1, clusters):
        parent, transfer = down[(child - 1) // 2], far.transfers[child]
        for q in range(rank):
            total = zero
            for r in range(rank):
                total += transfer[q, r] * parent[r]
            down[child, q] += total
    for leaf in range(first_leaf + 1):
        for i in range(far.leaf_starts[leaf], far.leaf_starts[leaf + 1]):
            total = zero
            for r in range(rank):
                total += far.moments[i, r] * down[first_leaf + leaf, r]
            y[i] = total
    return y
