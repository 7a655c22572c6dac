"""Find and repair two faults of raw arrays: flat cells and doubled points."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from fracviz.runtime.arrays import Floats, Indices

# Both are ratios of a cell's height to its longest side.
DEGENERATE = 2e-10  # Such a cell has no usable gradients.
FLAT = 1e-5  # In such a sliver the jumps of the gradient cancel, and the stiffness matrix loses its digits.

_SLIVER_COSINE = np.cos(np.radians(179))
_COINCIDENT = 1e-3  # Points coincide if their distance is this share of the shortest side, or less.


def slivers(points: Floats, triangles: Indices) -> NDArray[np.bool_]:
    """Return which triangles have an angle above 179°, or two corners in the same place."""
    short, middle, long = np.sort(_opposite_sides(points, triangles), axis=1).T
    has_wide_angle = short**2 + middle**2 - long**2 <= 2 * short * middle * _SLIVER_COSINE
    return has_wide_angle | (short <= DEGENERATE * long)


def without_slivers(points: Floats, cells: Indices) -> Indices:
    """Return the cells without those slivers whose removal leaves no gap.

    These are the slivers along the boundary, layer by layer, and the cells with two corners in one place.
    """
    sides = _opposite_sides(points, cells)
    kept = sides.min(axis=1) > DEGENERATE * sides.max(axis=1)
    if points.shape[1] == 1:
        return cells[kept]
    ends = np.sort(np.stack([np.roll(cells, 1, axis=1), np.roll(cells, 2, axis=1)]), axis=0)
    edges = np.unique(ends[0] * len(points) + ends[1], return_inverse=True)[1].reshape(cells.shape)
    longest, is_sliver = edges[np.arange(len(cells)), sides.argmax(axis=1)], slivers(points, cells)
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
    _, groups = connected_components(sparse.coo_array((np.ones(len(pairs)), pairs.T), (len(distinct),) * 2))
    _, first, group_of = np.unique(groups[numbers.ravel()], return_index=True, return_inverse=True)
    kept = np.sort(first)  # The points stay in their given order.
    return points[kept], np.searchsorted(kept, first)[group_of]


def coincident_pairs(points: Floats, shortest_side: float) -> Indices:
    """Return the (P, 2) pairs of points that are in the same place, apart from rounding."""
    return KDTree(points).query_pairs(_COINCIDENT * shortest_side, output_type="ndarray")


def _opposite_sides(points: Floats, cells: Indices) -> Floats:
    """Return the lengths of each cell's sides. In a triangle, side i is opposite corner i."""
    return np.linalg.norm(points[np.roll(cells, 1, axis=1)] - points[np.roll(cells, 2, axis=1)], axis=2)
