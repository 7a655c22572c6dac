"""The operator in its eigenbasis, AV = MVΛ, where each mode steps in time by itself."""

from collections.abc import Sequence
from contextlib import nullcontext

import numpy as np

from fracviz.fem.space import Space
from fracviz.laplacian.assembly import assemble
from fracviz.laplacian.eigen import eigenpairs
from fracviz.laplacian.rounding import check_digits, is_delicate, lowest_eigenvalue, refusing_lost_digits
from fracviz.mesh.symmetry import Block, Symmetry
from fracviz.runtime.arrays import Floats, frozen
from fracviz.runtime.jit import kernel
from fracviz.runtime.progress import Progress, silent
from fracviz.runtime.threads import CORES, blas, spread, usable_cores

_PARALLEL_WORK = 4e6  # Multiplications from which a product is worth handing to other threads.
_THREADED_SIZE = 600  # Size from which a lone block is worth LAPACK's own threads.


def decompose(space: Space, symmetry: Symmetry, s: float, progress: Progress = silent) -> list[Floats]:
    """Eigenvalues and eigenvectors (as rows) of each block in turn."""
    with refusing_lost_digits(space.mesh, s):
        decomposition = _decompose(space, symmetry, s, progress)
        if is_delicate(space.mesh):
            check_digits(Modes(symmetry, decomposition), space.mesh, s, progress)
    return decomposition


def _decompose(space: Space, symmetry: Symmetry, s: float, progress: Progress) -> list[Floats]:
    stiffness_rows = assemble(space.mesh, s, symmetry.representatives, progress)
    if len(symmetry.blocks) > 1:  # Each product with a sparse basis would make this copy anew.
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
    """An `Operator` whose coordinates are the amplitudes of M-orthonormal eigenfunctions."""

    accuracy = 0.0

    def __init__(self, symmetry: Symmetry, decomposition: Sequence[Floats]) -> None:
        blocks = symmetry.blocks
        values = [np.repeat(v, block.copies) for v, block in zip(decomposition[::2], blocks, strict=True)]
        self.eigenvalues = frozen(np.concatenate(values))  # (N,) block by block, not sorted.
        self.vectors = [frozen(vectors) for vectors in decomposition[1::2]]  # As rows, for each block.
        self._starts = np.cumsum([0] + [block.size * block.copies for block in blocks])
        self._basis = symmetry.basis
        self._basis_transposed = self._basis.T.tocsr()

    def forcing(self, loads: Floats) -> Floats:
        return self._multiply(self.vectors, self._basis_transposed @ loads)

    def nodal(self, coordinates: Floats) -> Floats:
        return self._basis @ self._multiply([v.T for v in self.vectors], coordinates)

    def mass(self, coordinates: Floats) -> Floats:
        return coordinates

    def project(self, forcing: Floats) -> Floats:
        return forcing

    def stiffness(self, coordinates: Floats) -> Floats:
        return self.eigenvalues[:, None] * coordinates

    def march(self, forcing: Floats, tau: float, backward: bool, progress: Progress) -> Floats:
        return _march(self.eigenvalues, np.ascontiguousarray(forcing), tau, backward)

    def _multiply(self, matrices: list[Floats], columns: Floats) -> Floats:
        """Apply each block's matrix to its rows of `columns`, all copies in one product."""
        result = np.empty(columns.shape)
        parallel = sum(matrix.size for matrix in matrices) * columns.shape[1] > _PARALLEL_WORK
        pieces = -(-CORES // len(matrices)) if parallel else 1
        products = []
        for matrix, start, stop in zip(matrices, self._starts[:-1], self._starts[1:], strict=True):
            size = len(matrix)
            source, target = columns[start:stop].reshape(size, -1), result[start:stop].reshape(size, -1)
            for piece in range(pieces):
                rows = slice(piece * size // pieces, (piece + 1) * size // pieces)
                products.append((matrix[rows], source, target[rows]))
        if parallel:
            spread(lambda product: np.matmul(*product), products)
        else:
            for product in products:
                np.matmul(*product)
        return result


@kernel
def _march(eigenvalues: Floats, forcing: Floats, tau: float, backward: bool) -> Floats:
    modes, steps = forcing.shape
    result = np.empty((modes, steps))
    for mode in range(modes):
        decay, amplitude = 1 / (1 + tau * eigenvalues[mode]), 0.0
        for count in range(steps):
            step = steps - 1 - count if backward else count
            amplitude = decay * amplitude + decay * tau * forcing[mode, step]
            result[mode, step] = amplitude
    return result
