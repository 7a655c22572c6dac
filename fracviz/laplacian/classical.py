"""The limit s = 1: the ordinary Laplacian, whose matrix couples neighbouring vertices only."""

import numpy as np
from scipy import sparse

from fracviz.fem.space import summed
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats

# The jump formula magnifies rounding by 1 / (1 − s). Closer to 1 than this, the limit is the more accurate.
_NEAR_ONE = 1e-7


def is_classical(s: float) -> bool:
    """Whether this order is computed as the ordinary Laplacian."""
    return s > 1 - _NEAR_ONE


def gradient_matrix(mesh: Mesh) -> sparse.csr_array:
    """(N, N) A[i, j] = ∫ ∇φᵢ · ∇φⱼ."""
    gradients = mesh.gradients()
    return summed(mesh, np.einsum("c,cid,cjd->cij", mesh.volumes, gradients, gradients))


class LocalMatrix:
    """That matrix with the interface of a `ClusteredMatrix`."""

    def __init__(self, mesh: Mesh) -> None:
        self._matrix = gradient_matrix(mesh)

    def __matmul__(self, x: Floats) -> Floats:
        return self._matrix @ x

    def on_pattern_of(self, mass: sparse.csr_array) -> sparse.csr_array:
        """The entries between neighbouring vertices, which are all."""
        return self._matrix
