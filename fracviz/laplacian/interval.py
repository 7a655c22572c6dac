"""Far entries in 1-D, where the jump formula loses too many digits on strongly graded meshes."""

import numpy as np

from fracviz.fem.quadrature import gauss
from fracviz.laplacian.far_field import integral_constant
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, Indices

_TOLERATED_LOSS = 1e7  # The jump formula magnifies rounding by distance² / (hᵢ hⱼ).


def correct_far_entries(matrix: Floats, mesh: Mesh, s: float, rows: Indices) -> None:
    """Where the loss is greater, overwrite A[rows] with Gauss's rule for −C ∬ φᵢ φⱼ |x − y|^(−1−2s)."""
    ends = np.concatenate([mesh.cells, mesh.cells[:, ::-1]])
    ends = ends[np.isin(ends[:, 0], mesh.interior)]
    x = mesh.points[mesh.interior, 0]
    spans = mesh.points[ends[np.argsort(ends[:, 0]), 1], 0].reshape(-1, 2) - x[:, None]  # To both neighbours.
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
