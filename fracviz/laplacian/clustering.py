"""The stiffness matrix by panel clustering: storage and products in time proportional to N."""

import numpy as np
from scipy import sparse

from fracviz.laplacian.classical import LocalMatrix, is_classical
from fracviz.laplacian.cluster_tree import cluster_tree
from fracviz.laplacian.far_field import far_field, far_product
from fracviz.laplacian.near_field import near_entries, near_field, near_product
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress, silent
from fracviz.runtime.threads import spread

_PARALLEL_UNKNOWNS = 2000


class ClusteredMatrix:
    """A symmetric approximation of A that can be multiplied with a vector."""

    def __init__(self, mesh: Mesh, s: float, progress: Progress = silent) -> None:
        tree = cluster_tree(mesh)
        near_pairs, far_pairs = tree.pairs()
        self._order, self._place = tree.order, np.argsort(tree.order)
        self._near = near_field(mesh, s, tree, near_pairs, progress)
        self._far = far_field(mesh, s, tree, far_pairs, progress)

    def __matmul__(self, x: Floats) -> Floats:
        ordered = x[self._order]
        parts = [lambda: near_product(self._near, ordered), lambda: far_product(self._far, ordered)]
        if len(x) >= _PARALLEL_UNKNOWNS:
            near, far = spread(lambda part: part(), parts)
        else:
            near, far = (part() for part in parts)
        return (near + far)[self._place]

    def on_pattern_of(self, mass: sparse.csr_array) -> sparse.csr_array:
        """The entries between neighbouring vertices."""
        pattern = mass.tocoo()
        entries = near_entries(self._near, self._place[pattern.row], self._place[pattern.col])
        return sparse.csr_array((entries, (pattern.row, pattern.col)), mass.shape)


def compressed(mesh: Mesh, s: float, progress: Progress = silent) -> ClusteredMatrix | LocalMatrix:
    """A in storage proportional to N. The ordinary Laplacian has no far field."""
    return LocalMatrix(mesh) if is_classical(s) else ClusteredMatrix(mesh, s, progress)
