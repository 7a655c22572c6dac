"""The P1 space that vanishes on the boundary, and its link to cellwise constants."""

import numpy as np
from scipy import sparse

from fracviz.fem.quadrature import quadrature
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, Indices


def evaluation(mesh: Mesh, cells: Indices, barycentric: Floats) -> sparse.csr_array:
    """(P, V) the matrix that takes vertex values to values at points given cell by cell."""
    starts = np.arange(0, barycentric.size + 1, mesh.dim + 1)
    entries = (barycentric.flatten(), mesh.cells[cells].ravel(), starts)
    return sparse.csr_array(entries, shape=(len(cells), len(mesh.points)))


def mass_matrix(mesh: Mesh) -> sparse.csr_array:
    """(N, N) M[i, j] = ∫ φᵢ φⱼ."""
    corners = mesh.dim + 1
    local = np.multiply.outer(mesh.volumes, (1 + np.eye(corners)) / (corners * (corners + 1)))
    return summed(mesh, local)


def summed(mesh: Mesh, local: Floats) -> sparse.csr_array:
    """(N, N) the sum of the cells' (C, dim + 1, dim + 1) matrices, over the unknowns."""
    rows, columns = np.repeat(mesh.cells, mesh.dim + 1, axis=1), np.tile(mesh.cells, mesh.dim + 1)
    whole = sparse.csr_array((local.ravel(), (rows.ravel(), columns.ravel())), (len(mesh.points),) * 2)
    return whole[mesh.interior][:, mesh.interior]


class Space:
    """Everything about a mesh that does not depend on s or the data."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.mass = mass_matrix(mesh)
        self.quadrature = rule = quadrature(mesh)
        centres = np.full(mesh.cells.shape, 1 / (mesh.dim + 1))
        # (C, N) the mean of a P1 function on each cell.
        self.cell_mean = evaluation(mesh, np.arange(len(mesh.cells)), centres)[:, mesh.interior]
        # (N, C) B[i, c] = ∫ φᵢ over cell c.
        self.cell_load = (self.cell_mean.T * mesh.volumes).tocsr()
        basis = evaluation(mesh, rule.cells, rule.barycentric)[:, mesh.interior]
        self._load = (basis.T * rule.weights).tocsr()

    def load(self, values: Floats) -> Floats:
        """(N, ...) ∫ f φᵢ, from the (Q, ...) values of f at the quadrature points."""
        return self._load @ values

    def on_vertices(self, unknowns: Floats) -> Floats:
        """(K, V) rows of vertex values, from (N, K) columns of unknowns."""
        values = np.zeros((unknowns.shape[1], len(self.mesh.points)))
        values[:, self.mesh.interior] = unknowns.T
        return values
