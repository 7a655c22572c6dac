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
        used = mesh.points[mesh.facets]
        low, high = used.min(axis=(0, 1)), used.max(axis=(0, 1))
        self._size = float(np.linalg.norm(high - low))
        # Scaled to a diameter of at most one, as the kernels need.
        self._ends = (used - (low + high) / 2) / self._size
        if mesh.dim == 2:
            first, second = self._ends[:, 0], self._ends[:, 1]
            self._segments = np.ascontiguousarray(np.hstack([(first + second) / 2, second - first]).T)
            self._corners = frozen(mesh.places[mesh.facets])  # Edges also touch across a slit.
            self._tables = power_table(1 - s), series_table(2 - 2 * s)

    def block(self, rows: Indices, columns: Indices, lower_half: bool = False) -> Floats:
        """The values for these facets; for `lower_half` see `edge_means`."""
        s = self._s
        if self._mesh.dim == 1:
            values = self._between_nodes(rows, columns)
            if lower_half:
                values *= columns < rows[:, None]
            constant = gamma(s + 0.5) / (4 ** (1 - s) * np.sqrt(np.pi) * gamma(2 - s) * (3 - 2 * s))
        else:
            values = edge_means(
                self._segments, self._corners, np.array(rows, np.int64), np.array(columns, np.int64),
                lower_half, 2 - 2 * s, self._rules, *self._tables,
            )  # fmt: skip
            constant = gamma(s - 1) / (4 ** (2 - s) * np.pi * gamma(2 - s))
        values *= constant * self._size ** (4 - self._mesh.dim - 2 * s)
        return values

    def _between_nodes(self, rows: Indices, columns: Indices) -> Floats:
        """(r³⁻²ˢ − r²) / (1 − 2s). J annihilates r², and taking it off removes the pole at s = ½."""
        r = np.abs(self._ends[rows, 0] - self._ends[columns, 0].T)
        log = np.log(r, out=np.zeros_like(r), where=r > 0)
        return r**2 * log * exprel((1 - 2 * self._s) * log)
