"""The space of P1 functions that vanish on the boundary, and the matrices that link it to P0 functions."""

import numpy as np
from scipy import sparse

from fracviz.fem.quadrature import quadrature
from fracviz.mesh.mesh import Mesh, check_mesh
from fracviz.runtime.arrays import Floats, Indices


def evaluation(mesh: Mesh, cells: Indices, barycentric: Floats) -> sparse.csr_array:
    """Return the (P, V) matrix that evaluates a P1 function at P points from its vertex values.

    Each point is given by its cell and its barycentric coordinates in that cell.
    """
    starts = np.arange(0, barycentric.size + 1, mesh.dim + 1)
    entries = (barycentric.flatten(), mesh.cells[cells].ravel(), starts)
    return sparse.csr_array(entries, shape=(len(cells), len(mesh.points)))


def mass_matrix(mesh: Mesh) -> sparse.csr_array:
    """Return the mass matrix M[i, j] = ∫ φᵢ φⱼ dx.

    φᵢ is the hat function of the interior vertex i. On a cell with n corners, the integral is
    area · (1 + δᵢⱼ) / (n (n + 1)).

    Parameters
    ----------
    mesh : Mesh
        A mesh of intervals or triangles.

    Returns
    -------
    sparse array of shape (N, N)
        The matrix, with rows and columns in the order of `mesh.interior`, like those of `stiffness`.

    Examples
    --------
    On a uniform mesh of an interval, a row is (h/6) · (1, 4, 1). Here h = ½.

    >>> from fracviz import Scenario
    >>> (12 * mass_matrix(Scenario(domain="interval", level=1).mesh).toarray()[1]).round(9).tolist()
    [1.0, 4.0, 1.0]
    """
    corners = check_mesh(mesh).dim + 1
    local = np.multiply.outer(mesh.volumes, (1 + np.eye(corners)) / (corners * (corners + 1)))
    return summed(mesh, local)


def summed(mesh: Mesh, local: Floats) -> sparse.csr_array:
    """Assemble the (N, N) global matrix from the local matrices, which have shape (C, dim + 1, dim + 1)."""
    rows, columns = np.repeat(mesh.cells, mesh.dim + 1, axis=1), np.tile(mesh.cells, mesh.dim + 1)
    whole = sparse.csr_array((local.ravel(), (rows.ravel(), columns.ravel())), (len(mesh.points),) * 2)
    return whole[mesh.interior][:, mesh.interior]


class Space:
    """The finite element space of a mesh, with the matrices that depend neither on s nor on the data.

    Parameters
    ----------
    mesh : Mesh
        A mesh of intervals or triangles.

    Attributes
    ----------
    mass : sparse array of shape (N, N)
        The mass matrix M.
    cell_mean : sparse array of shape (C, N)
        The matrix that gives the mean of a P1 function on each cell.
    cell_load : sparse array of shape (N, C)
        The matrix B, where B[i, c] is the integral of φᵢ over cell c. BZ is the load vector of a control Z.
    quadrature : Quadrature
        The quadrature rule that `load` uses.

    Examples
    --------
    The load vector of the control Z = 1 holds the integrals ∫ φᵢ dx = h. Here h = ½.

    >>> from fracviz.mesh.ball import interval
    >>> (Space(interval(1)).cell_load @ np.ones(4)).tolist()
    [0.5, 0.5, 0.5]
    """

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.mass = mass_matrix(mesh)
        self.quadrature = rule = quadrature(mesh)
        centres = np.full(mesh.cells.shape, 1 / (mesh.dim + 1))
        # The mean of a linear function on a cell is its value at the centre.
        self.cell_mean = evaluation(mesh, np.arange(len(mesh.cells)), centres)[:, mesh.interior]
        self.cell_load = (self.cell_mean.T * mesh.volumes).tocsr()
        basis = evaluation(mesh, rule.cells, rule.barycentric)[:, mesh.interior]
        self._load = (basis.T * rule.weights).tocsr()

    def load(self, values: Floats) -> Floats:
        """Return the (N, ...) load vectors ∫ f φᵢ from the (Q, ...) values of f at the quadrature points."""
        return self._load @ values

    def on_vertices(self, unknowns: Floats) -> Floats:
        """Convert (N, K) values at the unknowns to (K, V) values at all vertices, zero on the boundary."""
        values = np.zeros((unknowns.shape[1], len(self.mesh.points)))
        values[:, self.mesh.interior] = unknowns.T
        return values
