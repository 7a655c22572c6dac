"""Turn a field on a triangle mesh into polygons in space, for a figure of a surface."""

import numpy as np
from numpy.typing import NDArray

from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats

# Every polygon has four corners, so that all fit into one array. A triangle or a line repeats some.
_TRIANGLE = [0, 1, 2, 2]
_SIDES = [[0, 1, 1, 0], [1, 2, 2, 1], [2, 0, 0, 2]]


class Relief:
    """The polygons of a surface over some cells of a mesh, as arrays of shape (·, 4, 3)."""

    def __init__(self, mesh: Mesh, shown: NDArray[np.bool_]) -> None:
        self._shown, self._cells = shown, mesh.cells[shown]
        self._points = mesh.points[self._cells]
        # For each side of each cell, find the cell on its other side. At the rim, that is the cell itself.
        ends = np.sort(self._cells[:, _SIDES][..., :2], axis=2).reshape(-1, 2)
        order = np.lexsort(ends.T)
        shared = (ends[order[1:]] == ends[order[:-1]]).all(axis=1)
        one, other = order[:-1][shared], order[1:][shared]
        neighbours = np.arange(len(ends)) // 3
        neighbours[one], neighbours[other] = other // 3, one // 3
        self._neighbours = neighbours.reshape(-1, 3)
        self._at_rim = self._neighbours == np.arange(len(self._cells))[:, None]

    def faces(self, values: Floats, on_cells: bool) -> Floats:
        """Return one triangle for each cell."""
        heights = np.repeat(values[self._shown, None], 3, axis=1) if on_cells else values[self._cells]
        return np.dstack([self._points, heights])[:, _TRIANGLE]

    def walls(self, faces: Floats) -> Floats:
        """Return the walls that join each flat face to its lower neighbours, or to zero at the rim."""
        heights = faces[:, :1, 2]
        feet = np.where(self._at_rim, 0, heights[self._neighbours, 0])
        walls = faces[:, _SIDES]
        walls[..., 2:, 2] = feet[..., None]
        return np.asarray(walls[(feet < heights) | self._at_rim])

    def border(self, faces: Floats, active: NDArray[np.int8]) -> Floats:
        """Return the lines around the active set."""
        own = active[self._shown]
        return np.asarray(faces[:, _SIDES][(own[:, None] != 0) & (own[self._neighbours] != own[:, None])])
