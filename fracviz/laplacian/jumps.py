"""The stiffness matrix as A = Jᵀ E J, with no singular quadrature.

The Laplacian of a hat function is a measure on the mesh's facets: the jump J of its normal
derivative. As |ξ|²ˢ = |ξ|² |ξ|²ˢ⁻⁴ |ξ|², the whole form, exterior part included, pairs these
measures through the kernel E of symbol |ξ|²ˢ⁻⁴, which is continuous.
"""

import numpy as np
from scipy import sparse
from scipy.special import exprel, gamma

from fracviz.laplacian.edge_integrals import Rules, edge_means, power_table, series_table, standard_rules
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, Indices, frozen


def jump_matrix(mesh: Mesh) -> sparse.csr_array:
    """(E, N) the jump of ∂ₙφᵢ across each facet, boundary included, times the facet's measure."""
    gradients = mesh.gradients()
    # A facet's measure times its outward normal is −dim·|cell|·∇φ of the opposite corner.
    local = -mesh.dim * mesh.volumes[:, None, None] * (gradients @ gradients.transpose(0, 2, 1))
    corners = mesh.dim + 1
    rows, columns = np.repeat(mesh.cell_facets, corners, axis=1), np.tile(mesh.cells, corners)
    shape = (len(mesh.facets), len(mesh.points))
    return sparse.csr_array((local.ravel(), (rows.ravel(), columns.ravel())), shape)[:, mesh.interior]


class FacetKernel:
    """The mean of the kernel, constant included, over pairs of facets."""

    def __init__(self, mesh: Mesh, s: float, rules: Rules | None = None) -> None:
        self._mesh, self._s = mesh, s
        self._rules = rules or standard_rules(float((mesh.diameters**mesh.dim / (2 * mesh.volumes)).max()))
        self._numbers = np.arange(len(mesh.facets), dtype=np.int64)
        used = mesh.points[mesh.facets]
        low, high = used.min(axis=(0, 1)), used.max(axis=(0, 1))
        self.size = float(np.linalg.norm(high - low))
        self._middle, self._ends = (low + high) / 2, used
        if mesh.dim == 2:
            # Scaled to a diameter of at most one, as the kernels need.
            first, second = (used.transpose(1, 0, 2) - self._middle) / self.size
            self._segments = np.ascontiguousarray(np.hstack([(first + second) / 2, second - first]).T)
            self._corners = frozen(mesh.places[mesh.facets])  # Edges also touch across a slit.
            self._tables = power_table(1 - s), series_table(2 - 2 * s)
            constant = gamma(s - 1) / (4 ** (2 - s) * np.pi * gamma(2 - s))
        else:
            constant = gamma(s + 0.5) / (4 ** (1 - s) * np.sqrt(np.pi) * gamma(2 - s) * (3 - 2 * s))
        self._constant = constant * self.size ** (4 - mesh.dim - 2 * s)

    def block(
        self, rows: Indices, columns: Indices, lower_half: bool = False, ranks: Indices | None = None
    ) -> Floats:
        """The values for these facets; for `lower_half` and `ranks` see `edge_means`."""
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
        """(points, facets) the mean of the kernel's Laplacian. It has no meaning at a point on the facet."""
        s = self._s
        if self._mesh.dim == 1:
            log = self._distances(points, facets)[1]
            # Without its constant term, which J annihilates.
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
        """r³⁻²ˢ / (1 − 2s), up to a multiple of r², which J annihilates."""
        r, log = self._distances(self._ends[rows, 0], columns)
        return r**2 * _power_difference(log, 1 - 2 * self._s)

    def _distances(self, points: Floats, nodes: Indices) -> tuple[Floats, Floats]:
        """In 1-D, with their logarithms. Subtracting before scaling keeps the digits of short ones."""
        r = np.abs(points - self._ends[nodes, 0].T) / self.size
        return r, np.log(r, out=np.zeros_like(r), where=r > 0)


def _power_difference(log: Floats, p: float) -> Floats:
    """(rᵖ − 1) / p from log r. The 1 removes the pole at p = 0; it is left out where it would swamp rᵖ."""
    return np.exp(p * log) / p if p > 0.2 else log * exprel(p * log)
