"""Group the unknowns into nested boxes, and sort pairs of boxes into near and far."""

from dataclasses import dataclass

import numpy as np

from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, Indices

LEAF_SIZE = 48
OPENING = 2.0  # Two boxes are far apart if the larger diameter is at most OPENING times their distance.


@dataclass(frozen=True)
class ClusterTree:
    """A complete binary tree of clusters, with the L leaves numbered last.

    Cluster c has the children 2c + 1 and 2c + 2.
    """

    order: Indices  # (N,) the unknowns, ordered so that each cluster is a contiguous range.
    leaf_starts: Indices  # (L + 1,)
    low: Floats  # (2L − 1, dim) the lower corner of the box around the hat functions of each cluster.
    high: Floats

    @property
    def first_leaf(self) -> int:
        """The cluster number of the first leaf."""
        return len(self.leaf_starts) - 2

    def pairs(self) -> tuple[Indices, Indices]:
        """Return the near pairs of leaves and the far pairs of clusters.

        The blocks of these pairs and their transposes form a partition of the matrix.
        """
        pairs: Indices = np.zeros((1, 2), dtype=np.int64)
        far = []
        diameters = np.linalg.norm(self.high - self.low, axis=1)
        while True:
            a, b = pairs.T
            gaps = np.maximum(np.maximum(self.low[a] - self.high[b], self.low[b] - self.high[a]), 0)
            apart = np.maximum(diameters[a], diameters[b]) <= OPENING * np.linalg.norm(gaps, axis=1)
            far.append(pairs[apart])
            pairs = pairs[~apart]
            if pairs[0, 0] >= self.first_leaf:
                return pairs[np.lexsort(pairs.T[::-1])] - self.first_leaf, np.concatenate(far)
            pairs = (2 * pairs[:, None] + np.array([[1, 1], [1, 2], [2, 1], [2, 2]])).reshape(-1, 2)
            pairs = pairs[pairs[:, 0] <= pairs[:, 1]]


def cluster_tree(mesh: Mesh) -> ClusterTree:
    """Build the tree by halving each cluster along its longest axis, until the leaves are small."""
    points = mesh.points[mesh.interior]
    leaves = [np.arange(len(points))]
    while len(leaves[0]) > LEAF_SIZE:
        axes = [np.ptp(points[leaf], axis=0).argmax() for leaf in leaves]
        ordered = [leaf[np.argsort(points[leaf, axis])] for leaf, axis in zip(leaves, axes, strict=True)]
        leaves = [half for leaf in ordered for half in np.array_split(leaf, 2)]
    order, starts = np.concatenate(leaves), np.cumsum([0, *map(len, leaves)])

    corners, boxes = mesh.points[mesh.cells], []
    for extreme in (np.minimum, np.maximum):
        supports = mesh.points.copy()
        extreme.at(supports, mesh.cells, extreme.reduce(corners, axis=1)[:, None])
        levels = [extreme.reduceat(supports[mesh.interior[order]], starts[:-1])]
        while len(levels[0]) > 1:
            levels.insert(0, extreme(levels[0][::2], levels[0][1::2]))
        boxes.append(np.concatenate(levels))
    return ClusterTree(order, starts, *boxes)
