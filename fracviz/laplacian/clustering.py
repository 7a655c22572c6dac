"""Compress the stiffness matrix by panel clustering, so that its storage and its products cost O(N)."""

import copy
import operator
from functools import partial, reduce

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
_NEAR_PARTS = 4  # The near field is most of the work, so it is split into tasks for several cores.


class ClusteredMatrix:
    """A symmetric approximation of A that can be multiplied with a vector."""

    def __init__(self, mesh: Mesh, s: float, progress: Progress = silent) -> None:
        tree = cluster_tree(mesh)
        near_pairs, far_pairs = tree.pairs()
        self._order, self._position = tree.order, np.argsort(tree.order)
        self._near = near_field(mesh, s, tree, near_pairs, progress)
        self._far = far_field(mesh, s, tree, far_pairs, progress)

    def __matmul__(self, x: Floats) -> Floats:
        size = np.abs(x).max() or 1.0  # Scaling keeps x within the range of single precision.
        ordered = (x[self._order] / size).astype(self._near.values.dtype, copy=False)
        count = _NEAR_PARTS if len(x) >= _PARALLEL_UNKNOWNS else 1
        parts = [partial(far_product, self._far, ordered)]
        parts += [partial(near_product, self._near, ordered, part, count) for part in range(count)]
        products = spread(operator.call, parts) if count > 1 else map(operator.call, parts)
        return size * reduce(np.add, products)[self._position].astype(float, copy=False)

    def single(self) -> "ClusteredMatrix":
        """Return a copy in single precision. This halves the memory traffic, which limits the speed."""
        single, near, far = copy.copy(self), self._near, self._far
        single._near = near._replace(values=near.values.astype(np.float32))
        single._far = far._replace(
            moments=far.moments.astype(np.float32), transfers=far.transfers.astype(np.float32)
        )
        return single

    def on_pattern_of(self, mass: sparse.csr_array) -> sparse.csr_array:
        """Return the entries between neighbouring vertices, as a sparse matrix."""
        pattern = mass.tocoo()
        entries = near_entries(self._near, self._position[pattern.row], self._position[pattern.col])
        return sparse.csr_array((entries, (pattern.row, pattern.col)), mass.shape)


def compressed(mesh: Mesh, s: float, progress: Progress = silent) -> ClusteredMatrix | LocalMatrix:
    """Return A in a form that needs O(N) storage. For s = 1 this is an ordinary sparse matrix."""
    return LocalMatrix(mesh) if is_classical(s) else ClusteredMatrix(mesh, s, progress)
