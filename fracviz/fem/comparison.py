"""Compare discrete functions that are defined on different meshes and time grids."""

import numpy as np
from scipy import sparse

from fracviz.fem.quadrature import Quadrature
from fracviz.fem.space import evaluation
from fracviz.mesh.locate import locate
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, Indices


def common_steps(first: Floats, second: Floats) -> tuple[Indices, Indices, Floats]:
    """Split (0, T) at the times of both grids.

    For each piece, return its step number in the first grid, its step number in the second, and its length.
    """
    times = np.union1d(first, second)
    middles, lengths = (times[1:] + times[:-1]) / 2, np.diff(times)
    real = lengths > 1e-12 * times[-1]
    return (
        np.searchsorted(first, middles[real]) - 1,
        np.searchsorted(second, middles[real]) - 1,
        lengths[real],
    )


def interpolation(source: Mesh, target: Mesh) -> sparse.csr_array:
    """Return the matrix that interpolates a P1 function on `source` at the unknowns of `target`.

    The function is taken to be zero outside `source`.
    """
    found, cells, coordinates = locate(source, target.points[target.interior])
    place = sparse.eye_array(len(target.interior), format="csc")[:, found]
    return (place @ evaluation(source, cells, coordinates)[:, source.interior]).tocsr()


class Overlap:
    """Compute L² distances on the region that two meshes share. The meshes do not have to be nested."""

    def __init__(self, coarse: Mesh, fine: Mesh, rule: Quadrature) -> None:
        found, cells, coordinates = locate(coarse, rule.points)
        weights, fine_cells = rule.weights[found], rule.cells[found]
        # The difference at each point is [coarse, −fine] applied to both functions' vertex values.
        parts = evaluation(coarse, cells, coordinates), -evaluation(fine, fine_cells, rule.barycentric[found])
        difference = sparse.hstack(parts, format="csr")
        self._gram = (difference.T * weights @ difference).tocsr()
        # Entry (i, j) is the area that coarse cell i shares with fine cell j.
        self.areas = sparse.csr_array((weights, (cells, fine_cells))).tocoo()

    def vertex_distances(self, coarse: Floats, fine: Floats) -> Floats:
        """Return the K squared L² distances between P1 functions, given as rows of vertex values."""
        both = np.vstack([coarse.T, fine.T])
        squares: Floats = np.einsum("vk,vk->k", both, self._gram @ both)
        return np.maximum(squares, 0)

    def cell_distances(self, coarse: Floats, fine: Floats) -> Floats:
        """Return the K squared L² distances between P0 functions, given as rows of cell values."""
        return (coarse[:, self.areas.row] - fine[:, self.areas.col]) ** 2 @ self.areas.data
