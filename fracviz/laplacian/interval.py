"""Recompute far entries of A in 1-D, where the jump formula is inaccurate on strongly graded meshes."""

import numpy as np

from fracviz.fem.quadrature import gauss
from fracviz.laplacian.far_field import integral_constant
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, Indices

_TOLERATED_LOSS = 1e7  # This limits the factor distance² / (hᵢ hⱼ) by which rounding errors are magnified.


def correct_far_entries(matrix: Floats, mesh: Mesh, s: float, rows: Indices) -> None:
    """Overwrite the inaccurate entries of A[rows] with a Gauss rule for −C ∬ φᵢ φⱼ |x − y|^(−1−2s)."""
    ends = np.concatenate([mesh.cells, mesh.cells[:, ::-1]])
    ends = ends[np.isin(ends[:, 0], mesh.interior)]
    x = mesh.points[mesh.interior, 0]
    # These are the signed distances from each vertex to its two neighbours.
    spans = mesh.points[ends[np.argsort(ends[:, 0]), 1], 0].reshape(-1, 2) - x[:, None]
    nodes, weights = gauss(4)
    points = (x[:, None, None] + spans[:, :, None] * nodes).reshape(len(x), -1)
    masses = (np.abs(spans)[:, :, None] * weights * (1 - nodes)).reshape(len(x), -1)
    shorter, longer = np.sort(np.abs(spans)).T
    for row, i in zip(matrix, rows, strict=True):
        distance = np.abs(x - x[i])
        lossy = distance**2 > _TOLERATED_LOSS * shorter * shorter[i]
        far = np.flatnonzero(lossy & (distance > 16 * np.maximum(longer, longer[i])))
        values = np.abs(points[far, :, None] - points[i]) ** (-1 - 2 * s)
        row[far] = -integral_constant(1, s) * ((values @ masses[i]) * masses[far]).sum(axis=1)
