"""The jump formula A = Jᵀ E J, which gives the stiffness matrix without singular integrals.

The Laplacian of a hat function is a measure on the facets of the mesh. Its density is the jump of the normal
derivative, and J holds these jumps. Now write the symbol as |ξ|²ˢ = |ξ|² |ξ|²ˢ⁻⁴ |ξ|². The two factors |ξ|²
turn the two hat functions into their Laplacians. The middle factor is the symbol of a continuous kernel, and
E holds the means of this kernel over pairs of facets. The formula includes the part of the bilinear form
that comes from outside the domain.
"""

import numpy as np
from scipy import sparse
from scipy.special import exprel, gamma

from fracviz.laplacian.edge_integrals import Rules, edge_means, power_table, series_table, standard_rules
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, Indices, frozen


def jump_matrix(mesh: Mesh) -> sparse.csr_array:
    """Return the matrix J, where J[e, i] is |e| times the jump of ∂φᵢ/∂n across facet e.

    The jump is the sum of the outward normal derivatives from both sides. Boundary facets are included.

    Parameters
    ----------
    mesh : Mesh
        A mesh of intervals or triangles. In 1-D the facets are the vertices, and |e| = 1.

    Returns
    -------
    sparse array of shape (E, N)
        The matrix, with one row for each facet and one column for each interior vertex.

    Examples
    --------
    On a uniform mesh of an interval, a column is the second difference (−1, 2, −1) / h. Here h = ½.

    >>> from fracviz.mesh.ball import interval
    >>> jump_matrix(interval(1)).toarray()[:, 1].tolist()
    [0.0, -2.0, 4.0, -2.0, 0.0]
    """
    gradients = mesh.gradients()
    # A facet's measure times its outward normal is −dim·|cell|·∇φ of the opposite corner.
    local = -mesh.dim * mesh.volumes[:, None, None] * (gradients @ gradients.transpose(0, 2, 1))
    corners = mesh.dim + 1
    rows, columns = np.repeat(mesh.cell_facets, corners, axis=1), np.tile(mesh.cells, corners)
    shape = (len(mesh.facets), len(mesh.points))
    return sparse.csr_array((local.ravel(), (rows.ravel(), columns.ravel())), shape)[:, mesh.interior]


class FacetKernel:
    """The matrix E, which holds the means of the kernel over pairs of facets, times its constant."""

    def __init__(self, mesh: Mesh, s: float, rules: Rules | None = None) -> None:
        self._mesh, self._s = mesh, s
        self._rules = rules or standard_rules(float((mesh.diameters**mesh.dim / (2 * mesh.volumes)).max()))
        self._numbers = np.arange(len(mesh.facets), dtype=np.int64)
        used = mesh.points[mesh.facets]
        low, high = used.min(axis=(0, 1)), used.max(axis=(0, 1))
        self.size = float(np.linalg.norm(high - low))
        self._middle, self._ends = (low + high) / 2, used
        if mesh.dim == 2:
            # `edge_means` requires a mesh whose diameter is at most one.
            first, second = (used.transpose(1, 0, 2) - self._middle) / self.size
            self._segments = np.ascontiguousarray(np.hstack([(first + second) / 2, second - first]).T)
            self._corners = frozen(mesh.places[mesh.facets])  # Edges on both sides of a slit touch, too.
            self._tables = power_table(1 - s), series_table(2 - 2 * s)
            constant = gamma(s - 1) / (4 ** (2 - s) * np.pi * gamma(2 - s))
        else:
            constant = gamma(s + 0.5) / (4 ** (1 - s) * np.sqrt(np.pi) * gamma(2 - s) * (3 - 2 * s))
        self._constant = constant * self.size ** (4 - mesh.dim - 2 * s)

    def block(
        self, rows: Indices, columns: Indices, lower_half: bool = False, ranks: Indices | None = None
    ) -> Floats:
        """Return the block of E for these facets. `edge_means` explains `lower_half` and `ranks`."""
        ranks = self._numbers if ranks is None else ranks
        if self._mesh.dim == 1:
            values = self._between_nodes(rows, columns)
            if lower_half:
                values *= (1 + np.sign(ranks[rows, None] - ranks[columns])) / 2
        else:
            values = edge_means(
                self._segments, self._corners, np.array(rows, np.int64), np.array(columns, np.int64),
                lower_half, 2 - 2 * self._s, self._rules, *self._tables, ranks,
            )  # fmt: skip
        values *= self._constant
        return values

    def laplacian(self, points: Floats, facets: Indices) -> Floats:
        """Return the mean of the Laplacian of the kernel, for each point (row) and facet (column).

        The value is meaningless if the point lies on the facet.
        """
        s = self._s
        if self._mesh.dim == 1:
            log = self._distances(points, facets)[1]
            # A constant term can be left out, because multiplying by J maps it to zero.
            values = (3 - 2 * s) * (2 - 2 * s) * _power_difference(log, 1 - 2 * s)
        else:
            scaled = (points - self._middle).T / self.size
            segments = np.hstack([self._segments[:, facets], np.vstack([scaled, np.zeros_like(scaled)])])
            numbers = np.arange(segments.shape[1], dtype=np.int64)
            values = (2 - 2 * s) ** 2 * edge_means(
                np.ascontiguousarray(segments), frozen(np.column_stack([numbers, numbers])),
                numbers[len(facets) :], numbers[: len(facets)],
                False, -2 * s, self._rules, power_table(-s), series_table(-2 * s), numbers,
            )  # fmt: skip
        return values * (self._constant / self.size**2)

    def _between_nodes(self, rows: Indices, columns: Indices) -> Floats:
        """Return the 1-D kernel r³⁻²ˢ / (1 − 2s), up to a multiple of r² that cancels in Jᵀ E J."""
        r, log = self._distances(self._ends[rows, 0], columns)
        return r**2 * _power_difference(log, 1 - 2 * self._s)

    def _distances(self, points: Floats, nodes: Indices) -> tuple[Floats, Floats]:
        """Return the scaled distances in 1-D and their logarithms.

        The points are subtracted before they are scaled, so that short distances stay accurate.
        """
        r = np.abs(points - self._ends[nodes, 0].T) / self.size
        return r, np.log(r, out=np.zeros_like(r), where=r > 0)


def _power_difference(log: Floats, p: float) -> Floats:
    """Return (rᵖ − 1) / p for p ≤ 0.2, and rᵖ / p for larger p, given log r.

    Subtracting 1 removes the pole at p = 0. For larger p it would destroy the digits of a small rᵖ.
    """
    return np.exp(p * log) / p if p > 0.2 else log * exprel(p * log)
