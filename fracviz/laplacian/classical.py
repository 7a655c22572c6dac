"""The limit s = 1: the ordinary Laplacian, whose matrix couples neighbouring vertices only."""

import numpy as np
from scipy import sparse

from fracviz.fem.space import summed
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats

# The jump formula magnifies rounding errors by 1 / (1 − s). If 1 − s is smaller than this value,
# the matrix of the ordinary Laplacian is more accurate.
_NEAR_ONE = 1e-7


def is_classical(s: float) -> bool:
    """Return whether s is so close to 1 that the ordinary Laplacian is used."""
    return s > 1 - _NEAR_ONE


def gradient_matrix(mesh: Mesh) -> sparse.csr_array:
    """Return the (N, N) stiffness matrix of the ordinary Laplacian, A[i, j] = ∫ ∇φᵢ · ∇φⱼ dx."""
    gradients = mesh.gradients()
    return summed(mesh, np.einsum("c,cid,cjd->cij", mesh.volumes, gradients, gradients))


class LocalMatrix:
    """The stiffness matrix of the ordinary Laplacian, with the interface of a `ClusteredMatrix`."""

    def __init__(self, mesh: Mesh) -> None:
        self._matrix = gradient_matrix(mesh)

    def __matmul__(self, x: Floats) -> Floats:
        return self._matrix @ x

    def on_pattern_of(self, mass: sparse.csr_array) -> sparse.csr_array:
        """Return the entries between neighbouring vertices. For s = 1 this is the whole matrix."""
        return self._matrix
