"""Turn a field on a triangle mesh into polygons in space, for a figure of a surface."""

import numpy as np
from numpy.typing import NDArray

from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats

# Every polygon has four corners, so that all fit into one array. A triangle or a line repeats some.
_TRIANGLE = [0, 1, 2, 2]
_SIDES = [[1, 2, 2, 1], [2, 0, 0, 2], [0, 1, 1, 0]]  # Side j lies opposite corner j.
# These are the corners of the four parts of a triangle, as weights of its own corners.
_QUARTERS = (
    np.eye(3)[[[0, 0, 0], [1, 1, 1], [2, 2, 2], [0, 1, 2]]] + np.eye(3)[[[0, 1, 2]] * 3 + [[1, 2, 0]]]
) / 2
_LEAST_FACES = 3000


class Relief:
    """The polygons of a surface over the part of a mesh inside a circle, as arrays of shape (·, 4, 3).

    Matplotlib gives each polygon one colour. Large cells are therefore split into small faces, which also
    makes the rim of a zoomed surface round.
    """

    def __init__(self, mesh: Mesh, centre: Floats, radius: float) -> None:
        cells, weights = np.arange(len(mesh.cells)), np.tile(np.eye(3), (len(mesh.cells), 1, 1))
        while True:
            points = weights @ mesh.points[mesh.cells[cells]]
            distances = np.linalg.norm(points.mean(axis=1) - centre, axis=1)
            near = distances <= radius + np.linalg.norm(np.ptp(points, axis=1), axis=1)
            if not 0 < near.sum() < _LEAST_FACES:
                break
            cells, weights = np.repeat(cells[near], 4), (_QUARTERS @ weights[near, None]).reshape(-1, 3, 3)
        inside = distances <= radius
        self._cells, self._weights, self._points = cells[inside], weights[inside], points[inside]
        self._vertices = mesh.cells[self._cells]
        # A side of a face lies on side j of its cell if both of its ends have no weight at corner j.
        on_side = ~self._weights[:, _SIDES].any(axis=2)
        self._on_edge = on_side.any(axis=2)
        self._beyond = _neighbours(mesh)[self._cells[:, None], on_side.argmax(axis=2)]

    def faces(self, values: Floats, on_cells: bool) -> Floats:
        """Return the triangles of the surface."""
        if on_cells:
            heights = np.repeat(values[self._cells, None], 3, axis=1)
        else:
            heights = np.einsum("fcv,fv->fc", self._weights, values[self._vertices])
        return np.dstack([self._points, heights])[:, _TRIANGLE]

    def walls(self, faces: Floats, values: Floats) -> Floats:
        """Return the walls that join each flat cell to its lower neighbours."""
        feet = values[self._beyond]
        walls = faces[:, _SIDES]
        walls[..., 2:, 2] = feet[..., None]
        return np.asarray(walls[self._on_edge & (self._beyond >= 0) & (feet < faces[:, :1, 2])])

    def lines(self, faces: Floats, mesh: bool, active: NDArray[np.int8] | None) -> Floats:
        """Return the edges of all cells if `mesh` is true, or else the edges around the active set."""
        chosen = np.full(self._on_edge.shape, mesh)
        if active is not None:
            own = active[self._cells, None]
            chosen |= (own != 0) & (active[self._beyond] != own) & (self._beyond >= 0)
        return np.asarray(faces[:, _SIDES][self._on_edge & chosen])


def _neighbours(mesh: Mesh) -> NDArray[np.intp]:
    """Return the cell beyond each side of each cell, or −1 at the boundary."""
    ends = np.sort(mesh.cells[:, _SIDES][..., :2], axis=2).reshape(-1, 2)
    order = np.lexsort(ends.T)
    shared = (ends[order[1:]] == ends[order[:-1]]).all(axis=1)
    one, other = order[:-1][shared], order[1:][shared]
    neighbours = np.full(len(ends), -1)
    neighbours[one], neighbours[other] = other // 3, one // 3
    return neighbours.reshape(-1, 3)
