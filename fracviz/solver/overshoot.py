"""Find where linear elements overshoot, as they do at the first vertex beside a boundary layer or a jump."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats
from fracviz.solver.stages import cache

_VISIBLE = 0.1  # Of the field's greatest size, where its colour scale ends.
_DIP = 0.025  # Likewise, of the dip behind a rim.
_CLIFF = 3.3  # Beside a smooth peak the values drop by two or three times its excess over the local means.
AT_BOUNDARY, INSIDE = 1, 2


def overshoot(mesh: Mesh, rows: Floats) -> NDArray[np.int8]:
    """For each row of (·, V) vertex values: 0, or where it visibly overshoots, `AT_BOUNDARY` or `INSIDE`.

    A vertex overshoots if it stands beside a cliff, and above the local means at all its neighbours and
    itself. Those are ∫ U φᵢ / ∫ φᵢ, and so keep within the range of whatever U is a projection of.
    Beside the boundary it also does if a dip follows it, since distˢ itself has none.
    """
    found = np.zeros(len(rows), np.int8)
    size, (others, on_boundary) = np.abs(rows).max(), cache.get(("neighbours", mesh), lambda _: _graph(mesh))
    own, degrees = 2 / (mesh.dim + 2), np.maximum(np.diff(others.indptr), 1)
    means = own * rows + (1 - own) * (others @ rows.T).T / degrees
    times, vertices = np.nonzero((np.abs(rows - means) > _VISIBLE * size) & ~on_boundary)
    if not len(times):
        return found

    near, heights = others[vertices], rows[times, vertices]
    owners, starts = np.repeat(np.arange(len(times)), np.diff(near.indptr)), near.indptr[:-1]
    signs, around = np.sign(heights - means[times, vertices]), (times[owners], near.indices)
    highest = np.maximum(
        np.maximum.reduceat(signs[owners] * means[around], starts), signs * means[times, vertices]
    )
    excess = signs * heights - highest
    drop = signs * heights - np.minimum.reduceat(signs[owners] * rows[around], starts)
    at_rim = np.logical_or.reduceat(on_boundary[near.indices], starts)
    dips = signs[owners] * (means - rows)[around] * ~on_boundary[near.indices]
    peaks = (excess > _VISIBLE * size) & (drop > _CLIFF * excess)
    rims = (np.maximum.reduceat(dips, starts) > _DIP * size) & (signs * heights > 0)
    found[times[peaks]] = INSIDE
    found[times[at_rim & (peaks | rims)]] = AT_BOUNDARY
    return found


def _graph(mesh: Mesh) -> tuple[sparse.csr_array, NDArray[np.bool_]]:
    """Which vertices are neighbours, and which are on the boundary."""
    count, ends = len(mesh.points), np.concatenate([mesh.edges, mesh.edges[:, ::-1]]).T
    others = sparse.csr_array((np.ones(ends.shape[1]), tuple(ends)), (count, count))
    return others, ~np.isin(np.arange(count), mesh.interior)
