"""Find and repair flat cells and doubled points in the arrays of a mesh."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from fracviz.runtime.arrays import Floats, Indices

# These are ratios of a cell's height to its longest side.
DEGENERATE = 2e-10  # Such a cell has no usable gradients.
FLAT = 1e-5  # In such a cell the gradient jumps cancel, so the stiffness matrix loses its accuracy.
NEARLY_FLAT = 1e-3  # Such a cell makes the assembly slow, and may fail on finer levels.

_SLIVER_COSINE = np.cos(np.radians(179))
_COINCIDENT = 1e-3  # Points coincide if their distance is at most this fraction of the shortest side.


def slivers(points: Floats, triangles: Indices) -> NDArray[np.bool_]:
    """Return which triangles have an angle above 179°."""
    short, middle, long = np.sort(_opposite_sides(points, triangles), axis=1).T
    return short**2 + middle**2 - long**2 < 2 * short * middle * _SLIVER_COSINE


def without_flat_cells(points: Floats, cells: Indices) -> Indices:
    """Remove the flat cells that can be removed without leaving a gap, and return the other cells.

    If two corners of a cell almost coincide, they are merged, which removes the cell. Then the triangles with
    an angle above 179° are removed from the boundary, layer by layer.
    """
    sides = _opposite_sides(points, cells)
    is_tiny = sides <= FLAT * sides.max(axis=1, keepdims=True)
    cells = _first_of_groups(_side_ends(cells)[is_tiny], len(points))[cells]
    cells = cells[(cells != np.roll(cells, 1, axis=1)).all(axis=1)]
    if points.shape[1] == 1 or not len(cells):
        return cells
    edges = np.unique(np.sort(_side_ends(cells)) @ [len(points), 1], return_inverse=True)[1].reshape(-1, 3)
    longest = edges[np.arange(len(cells)), _opposite_sides(points, cells).argmax(axis=1)]
    kept, is_sliver = np.ones(len(cells), bool), slivers(points, cells)
    while True:
        on_boundary = np.bincount(edges[kept].ravel(), minlength=edges.size)[longest] == 1
        outermost = kept & is_sliver & on_boundary
        if not outermost.any():
            return cells[kept]
        kept &= ~outermost


def merged(points: Floats, blocks: list[Indices]) -> tuple[Floats, Indices]:
    """Return the points without repeats, and the new number of each old point."""
    lengths = np.concatenate([_opposite_sides(points, cells).ravel() for cells in blocks])
    distinct, numbers = np.unique(points, axis=0, return_inverse=True)
    pairs = coincident_pairs(distinct, lengths[lengths > 0].min(initial=lengths.max()))
    groups = _first_of_groups(pairs, len(distinct))
    _, first, group_of = np.unique(groups[numbers.ravel()], return_index=True, return_inverse=True)
    kept = np.sort(first)  # The points stay in their given order.
    return points[kept], np.searchsorted(kept, first)[group_of]


def coincident_pairs(points: Floats, shortest_side: float) -> Indices:
    """Return the (P, 2) pairs of points that are in the same place, apart from rounding."""
    return KDTree(points).query_pairs(_COINCIDENT * shortest_side, output_type="ndarray")


def _first_of_groups(pairs: Indices, count: int) -> Indices:
    """Return for each point the lowest number among the points that these pairs connect it with."""
    _, groups = connected_components(sparse.coo_array((np.ones(len(pairs)), pairs.T), (count, count)))
    return np.unique(groups, return_index=True)[1][groups]


def _side_ends(cells: Indices) -> Indices:
    """Return the two ends of each side of each cell. In a triangle, side i is opposite corner i."""
    return np.stack([np.roll(cells, 1, axis=1), np.roll(cells, 2, axis=1)], axis=2)


def _opposite_sides(points: Floats, cells: Indices) -> Floats:
    return np.linalg.norm(np.diff(points[_side_ends(cells)], axis=2)[:, :, 0], axis=2)
