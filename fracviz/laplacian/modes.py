"""The modal operator: in the eigenbasis of A v = λ M v, a time step is one scalar equation for each mode."""

import copy
import math
from collections.abc import Sequence
from contextlib import nullcontext

import numpy as np

from fracviz.fem.space import Space
from fracviz.laplacian.assembly import assemble
from fracviz.laplacian.definite import check_positive
from fracviz.laplacian.eigen import eigenpairs
from fracviz.laplacian.rounding import check_digits, lowest_eigenvalue, may_lose_digits, refusing_lost_digits
from fracviz.mesh.symmetry import Block, Symmetry
from fracviz.runtime.arrays import Floats, frozen
from fracviz.runtime.jit import kernel
from fracviz.runtime.progress import Progress, silent
from fracviz.runtime.threads import CORES, blas, spread, usable_cores

_PARALLEL_WORK = 1e7  # A matrix product with more multiplications than this is split between threads.
_ROUGH_UNKNOWNS = 1500  # From this size on, the products with the eigenvectors take most of the time.
_THREADED_SIZE = 600  # If there is only one block and it has at least this size, LAPACK uses its threads.


def decompose(space: Space, symmetry: Symmetry, s: float, progress: Progress = silent) -> list[Floats]:
    """Assemble the stiffness matrix, and solve the eigenproblem A v = λ M v with vᵀ M v = 1.

    The symmetry of the mesh splits the eigenproblem into independent blocks.

    Parameters
    ----------
    space : Space
        The finite element space.
    symmetry : Symmetry
        The symmetry of the mesh. With `no_symmetry(mesh)` there is only one block.
    s : float
        The order of the operator, with 0 < s ≤ 1.
    progress : callable, optional
        A function that receives progress reports.

    Returns
    -------
    list of arrays
        The eigenvalues of the first block, its eigenvectors as rows, and then the same for each other block.

    Examples
    --------
    For s = 1 on (−1, 1), the smallest eigenvalue approximates π²/4 ≈ 2.467.

    >>> from fracviz.mesh.ball import interval
    >>> from fracviz.mesh.symmetry import no_symmetry
    >>> mesh = interval(4)
    >>> eigenvalues, eigenvectors = decompose(Space(mesh), no_symmetry(mesh), s=1)
    >>> round(float(eigenvalues[0]), 3)
    2.469
    """
    with refusing_lost_digits(space.mesh, s):
        decomposition = _decompose(space, symmetry, s, progress)
        check_positive(np.concatenate(decomposition[::2]))
        if may_lose_digits(space.mesh):
            check_digits(Modes(symmetry, decomposition), space.mesh, s, progress)
    return decomposition


def _decompose(space: Space, symmetry: Symmetry, s: float, progress: Progress) -> list[Floats]:
    stiffness_rows = assemble(space.mesh, s, symmetry.representatives, progress, images=symmetry.images)
    if len(symmetry.blocks) > 1:  # Otherwise each product with a sparse basis would make this copy.
        stiffness_rows = np.asfortranarray(stiffness_rows)
    mass_rows = space.mass[symmetry.representatives]
    lowest = lowest_eigenvalue(space.mesh, s)

    def solve_block(block: Block) -> tuple[Floats, Floats]:
        return eigenpairs(symmetry.reduce(stiffness_rows, block), symmetry.reduce(mass_rows, block), lowest)

    blocks = symmetry.blocks
    threaded = len(blocks) == 1 and blocks[0].size >= _THREADED_SIZE and usable_cores.get() == CORES
    with blas.threaded() if threaded else nullcontext():
        pairs = spread(solve_block, blocks, lambda share: progress("finding the eigenmodes", share))
    return [array for pair in pairs for array in pair]


class Modes:
    """An `Operator` whose coordinates are the amplitudes x of the eigenfunctions, so that U = V x.

    The columns of V are the eigenvectors. Since VᵀMV = I and VᵀAV = Λ is diagonal, a backward Euler step is
    xᵏ⁺¹ = (xᵏ + τ gᵏ⁺¹) / (1 + τλ) for each mode, where g is Vᵀ times the load vector.

    Parameters
    ----------
    symmetry : Symmetry
        The symmetry that was passed to `decompose`.
    decomposition : list of arrays
        The result of `decompose`.

    Attributes
    ----------
    eigenvalues : array of shape (N,)
        The eigenvalues, block by block. They are sorted only within each block.
    vectors : list of arrays
        The eigenvectors of each block, as rows.

    Examples
    --------
    >>> from fracviz.mesh.ball import interval
    >>> from fracviz.mesh.symmetry import find_symmetry
    >>> space = Space(interval(2))
    >>> symmetry = find_symmetry(space.mesh)
    >>> modes = Modes(symmetry, decompose(space, symmetry, s=0.5))
    >>> V, A, M = modes.nodal(np.eye(7)), assemble(space.mesh, s=0.5), space.mass
    >>> np.allclose(V.T @ M @ V, np.eye(7)), np.allclose(V.T @ A @ V, np.diag(modes.eigenvalues))
    (True, True)
    """

    accuracy = 0.0

    def __init__(self, symmetry: Symmetry, decomposition: Sequence[Floats]) -> None:
        blocks = symmetry.blocks
        values = [np.repeat(v, block.copies) for v, block in zip(decomposition[::2], blocks, strict=True)]
        self.eigenvalues = frozen(np.concatenate(values))
        self.vectors = [frozen(vectors) for vectors in decomposition[1::2]]
        self._starts = np.cumsum([0] + [block.size * block.copies for block in blocks])
        self._basis = symmetry.basis
        self._basis_transposed = self._basis.T.tocsr()

    def forcing(self, loads: Floats) -> Floats:
        product = self._multiply(self._basis_transposed @ self._cast_and_pad(loads), transposed=False)
        return np.ascontiguousarray(product[:, : loads.shape[1]], float)

    def nodal(self, coordinates: Floats) -> Floats:
        product = self._basis @ self._multiply(self._cast_and_pad(coordinates), transposed=True)
        return np.ascontiguousarray(product[:, : coordinates.shape[1]], float)

    def mass(self, coordinates: Floats) -> Floats:
        return coordinates

    def project(self, forcing: Floats) -> Floats:
        return forcing

    def stiffness(self, coordinates: Floats) -> Floats:
        return self.eigenvalues[:, None] * coordinates

    def march(self, forcing: Floats, tau: float, backward: bool, progress: Progress) -> Floats:
        return _march(self.eigenvalues, np.ascontiguousarray(forcing), tau, backward)

    def rough(self, mu: float, tau: float, steps: int) -> "Modes":
        """Return a copy in single precision, without the modes that add less than 1/200² to I + S S*/μ.

        Return `self` if the mesh is too small to gain from this, or if single precision is not enough.
        """
        lowest = self.eigenvalues.min()
        condition = min(steps * tau, 1 / lowest) ** 2 / mu
        largest = max(np.abs(vectors[0]).max() for vectors in self.vectors)  # This is about |Ω|^(−1/2).
        if len(self.eigenvalues) < _ROUGH_UNKNOWNS or condition > 1e5 or not 1e-6 < largest < 1e6:
            return self
        # The active set couples high modes to the lowest mode. So keep more modes if the condition is large.
        kept = self.eigenvalues < 200 / math.sqrt(mu) * max(1, math.sqrt(condition))
        rough = copy.copy(self)
        rough.vectors = [
            vectors[: kept[start:stop].sum() * len(vectors) // (stop - start)].astype(np.float32)
            for vectors, start, stop in zip(self.vectors, self._starts[:-1], self._starts[1:], strict=True)
        ]
        rough._basis = self._basis.astype(np.float32)
        rough._basis_transposed = self._basis_transposed.astype(np.float32)
        return rough

    def _cast_and_pad(self, columns: Floats) -> Floats:
        """Convert the columns to the precision of the eigenvectors.

        In single precision, pad them to a multiple of 8, because BLAS is slower for 7 columns than for 14.
        """
        if self._basis.dtype == np.float64:
            return columns
        padded = np.zeros((len(columns), -(-columns.shape[1] // 8) * 8), np.float32)
        padded[:, : columns.shape[1]] = columns
        return padded

    def _multiply(self, columns: Floats, transposed: bool) -> Floats:
        """Multiply the rows of each block by its eigenvectors. All copies of a block share one product."""
        result = np.zeros(columns.shape, columns.dtype)
        parallel = sum(vectors.size for vectors in self.vectors) * columns.shape[1] > _PARALLEL_WORK
        pieces = -(-CORES // len(self.vectors)) if parallel else 1
        products = []
        for vectors, start, stop in zip(self.vectors, self._starts[:-1], self._starts[1:], strict=True):
            matrix = vectors.T if transposed else vectors
            source, target = (array[start:stop].reshape(vectors.shape[1], -1) for array in (columns, result))
            for piece in range(pieces):
                rows = slice(piece * len(matrix) // pieces, (piece + 1) * len(matrix) // pieces)
                products.append((matrix[rows], source[: matrix.shape[1]], target[rows]))
        if parallel:
            spread(lambda product: np.matmul(*product), products)
        else:
            for product in products:
                np.matmul(*product)
        return result


@kernel
def _march(eigenvalues: Floats, forcing: Floats, tau: float, backward: bool) -> Floats:
    """Compute xᵏ⁺¹ = (xᵏ + τ gᵏ⁺¹) / (1 + τλ) for each mode, starting from zero, forward or backward."""
    modes, steps = forcing.shape
    result = np.empty((modes, steps))
    for mode in range(modes):
        decay, amplitude = 1 / (1 + tau * eigenvalues[mode]), 0.0
        for count in range(steps):
            step = steps - 1 - count if backward else count
            amplitude = decay * amplitude + decay * tau * forcing[mode, step]
            result[mode, step] = amplitude
    return result
