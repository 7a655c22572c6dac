"""Find where linear elements overshoot, as they do at the first vertex beside a boundary layer or a jump."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats
from fracviz.solver.stages import cache

# An overshoot is visible above this fraction of the field's largest absolute value, where the colour scale
# ends.
_VISIBLE = 0.1
_DIP = 0.025  # A dip behind a peak at the boundary is visible above this fraction.
# Next to a smooth peak, the values drop by only two or three times the peak's excess over the local means. A
# drop by more than this factor indicates a jump.
_STEEP_DROP = 3.3
AT_BOUNDARY, INSIDE = 1, 2


def overshoot(mesh: Mesh, rows: Floats) -> NDArray[np.int8]:
    """Return `AT_BOUNDARY`, `INSIDE` or 0 for each row of vertex values, to say where it visibly overshoots.

    A vertex overshoots if the values drop steeply next to it, and its value exceeds the local means at the
    vertex and at all its neighbours. The local means are ∫ U φᵢ / ∫ φᵢ. If U is the projection of a function,
    they stay within the range of that function.

    A vertex next to the boundary also overshoots if a dip follows it, because distˢ has no such dip.
    """
    found = np.zeros(len(rows), np.int8)
    size, (adjacency, on_boundary) = (
        np.abs(rows).max(),
        cache.get(("neighbours", mesh), lambda _: _graph(mesh)),
    )
    own, degrees = 2 / (mesh.dim + 2), np.maximum(np.diff(adjacency.indptr), 1)
    means = own * rows + (1 - own) * (adjacency @ rows.T).T / degrees
    times, vertices = np.nonzero((np.abs(rows - means) > _VISIBLE * size) & ~on_boundary)
    if not len(times):
        return found

    near, heights = adjacency[vertices], rows[times, vertices]
    owners, starts = np.repeat(np.arange(len(times)), np.diff(near.indptr)), near.indptr[:-1]
    signs, around = np.sign(heights - means[times, vertices]), (times[owners], near.indices)
    highest = np.maximum(
        np.maximum.reduceat(signs[owners] * means[around], starts), signs * means[times, vertices]
    )
    excess = signs * heights - highest
    drop = signs * heights - np.minimum.reduceat(signs[owners] * rows[around], starts)
    near_boundary = np.logical_or.reduceat(on_boundary[near.indices], starts)
    dips = signs[owners] * (means - rows)[around] * ~on_boundary[near.indices]
    peaks = (excess > _VISIBLE * size) & (drop > _STEEP_DROP * excess)
    has_dip = (np.maximum.reduceat(dips, starts) > _DIP * size) & (signs * heights > 0)
    found[times[peaks]] = INSIDE
    found[times[near_boundary & (peaks | has_dip)]] = AT_BOUNDARY
    return found


def _graph(mesh: Mesh) -> tuple[sparse.csr_array, NDArray[np.bool_]]:
    """Return the adjacency matrix of the vertices, and a mask of the boundary vertices."""
    count, ends = len(mesh.points), np.concatenate([mesh.edges, mesh.edges[:, ::-1]]).T
    adjacency = sparse.csr_array((np.ones(ends.shape[1]), tuple(ends)), (count, count))
    return adjacency, ~np.isin(np.arange(count), mesh.interior)
