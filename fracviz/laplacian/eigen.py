"""Solve the generalised symmetric eigenproblem without holding Python's global interpreter lock (GIL).

`scipy.linalg.eigh` holds the GIL for seconds at level 6. That would freeze the server, and blocks could not
be solved in parallel. This module calls the same LAPACK library through ctypes, which releases the GIL.
"""

import ctypes
import functools
from typing import Any

import numpy as np
from numba.extending import get_cython_function_address
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from fracviz.runtime.arrays import Floats

_DENSE_SIZE = 400  # Up to this size, treating the mass matrix as banded saves no time.
_REFLECTIONS = 128
_WIDE_SPECTRUM = 1e9  # Above this λ_max / λ_min we shift, as the usual method has errors of about ε λ_max.


def eigenpairs(A: Floats, M: Floats, lowest: float | None = None) -> tuple[Floats, Floats]:
    """Solve A v = λ M v. Return the eigenvalues in increasing order, and the eigenvectors as rows.

    The eigenvectors satisfy vᵀ M v = 1. Both matrices are overwritten. `lowest` is the order of magnitude of
    the smallest eigenvalue. By default it is estimated from the diagonals.
    """
    A, M = (np.require(matrix, np.float64, ["C", "W"]) for matrix in (A, M))
    n = len(A)
    quotients = A.diagonal() / M.diagonal()
    lowest = lowest or quotients.min()
    if quotients.max() > _WIDE_SPECTRUM * lowest > 0:
        return _shifted_eigenpairs(A, M, np.sqrt(lowest * quotients.max()))
    if n <= _DENSE_SIZE:
        return _eigenvalues("dsygvd", n, 1, "V", "L", n, A, n, M, n), A
    # With M = L Lᵀ, we need the eigenvalues of L⁻¹ A L⁻ᵀ. A banded L saves a fifth of the work.
    factor = _BandedFactor(sparse.csr_array(M))
    factor.solve(A, out=M)
    factor.solve(M.T, out=A)
    values = _standard_eigenpairs(A, out=M)
    factor.solve_from_the_right(M)
    return values, np.take(M, np.argsort(factor.order), axis=1, out=A, mode="clip")


def _standard_eigenpairs(A: Floats, out: Floats) -> Floats:
    """Return the eigenvalues of the symmetric matrix A, and write the eigenvectors to the rows of `out`.

    This performs the three steps of LAPACK's `dsyevd`. That routine applies the Householder reflections of
    the last step in blocks of 32, which takes twice as long as with our larger blocks.
    """
    n, info = len(A), np.zeros(1, _integer())
    values, off_diagonal, scales = np.empty((3, n))
    work, indices = _workspace(n, n * (n + _REFLECTIONS)), np.empty(3 + 5 * n, _integer())
    _lapack("dsytrd", "L", n, A, n, values, off_diagonal, scales, work, len(work), info)
    _lapack("dstedc", "I", n, values, off_diagonal, out, n, work, len(work), indices, len(indices), info)
    _check("dstedc", info)
    triangle = np.empty((_REFLECTIONS, _REFLECTIONS))
    for start in reversed(range(0, n - 1, _REFLECTIONS)):
        length, count = n - 1 - start, min(_REFLECTIONS, n - 1 - start)
        block = (A[start:, start + 1 :], n)
        _lapack("dlarft", "F", "C", length, count, *block, scales[start:], triangle, _REFLECTIONS)
        applied = (triangle, _REFLECTIONS, out[:, start + 1 :], n, work, n)
        _lapack("dlarfb", "L", "N", "F", "C", length, n, count, *block, *applied)
    return values


def _shifted_eigenpairs(A: Floats, M: Floats, shift: float) -> tuple[Floats, Floats]:
    """Solve the eigenproblem in the shifted form M v = (A + σM) v / (λ + σ).

    With σ = √(λ_min λ_max), rounding errors grow only by √(λ_max / λ_min) at both ends of the spectrum.
    """
    n, mass, info = len(A), sparse.csr_array(M), np.zeros(1, _integer())
    A += shift * M
    values = 1 / _eigenvalues("dsygvd", n, 1, "V", "L", n, M, n, A, n)[::-1] - shift
    # Apply Gram–Schmidt in the inner product of M, starting from the lowest mode. The high modes are very
    # large on tiny cells, so even a small component of a low mode in them would spoil the L² projection.
    # LAPACK uses column-major order, so it sees the columns v of A as rows.
    A[:] = M[::-1].T
    np.matmul(A.T, mass @ A, out=M)
    _lapack("dpotrf", "L", n, M, n, info)
    _lapack("dtrtrs", "L", "N", "N", n, n, M, n, A, n, info)
    M[:] = A.T
    return values, M


class _BandedFactor:
    """The Cholesky factor L of a sparse matrix, which is reordered so that L is block bidiagonal."""

    def __init__(self, M: sparse.csr_array) -> None:
        self.order = reverse_cuthill_mckee(M, symmetric_mode=True)
        M = M[self.order][:, self.order]
        width = max(int(np.subtract(*M.nonzero()).max()), 32)
        # Each entry holds the rows of a block, the rows of the previous block, the inverse of the diagonal
        # block of L, and the block to the left of the diagonal.
        self._blocks = []
        previous, inverse = slice(0), np.zeros((0, 0))
        for start in range(0, M.shape[0], width):
            rows = slice(start, start + width)
            off_diagonal = M[rows, previous] @ inverse.T
            inverse = np.linalg.inv(
                np.linalg.cholesky(M[rows, rows].toarray() - off_diagonal @ off_diagonal.T)
            )
            self._blocks.append((rows, previous, inverse, off_diagonal))
            previous = rows

    def solve(self, X: Floats, out: Floats) -> None:
        """Write L⁻¹ X[order] to `out`."""
        for rows, previous, inverse, off_diagonal in self._blocks:
            np.matmul(inverse, X[self.order[rows]] - off_diagonal @ out[previous], out=out[rows])

    def solve_from_the_right(self, X: Floats) -> None:
        """Replace X by X L⁻¹."""
        for rows, previous, inverse, off_diagonal in reversed(self._blocks):
            X[:, rows] = X[:, rows] @ inverse
            X[:, previous] -= X[:, rows] @ off_diagonal


def _eigenvalues(name: str, n: int, *arguments: Any) -> Floats:
    """Call one of LAPACK's divide-and-conquer solvers. It leaves the eigenvectors in its first matrix."""
    values, info = np.empty(n), np.zeros(1, _integer())
    # The documented minimum, and room for the blocked reduction of small matrices.
    work, indices = _workspace(n, 1 + 70 * n + 2 * n * n + 8192), np.empty(3 + 5 * n, _integer())
    _lapack(name, *arguments, values, work, len(work), indices, len(indices), info)
    _check(name, info)
    return values


def _workspace(n: int, length: int) -> Floats:
    if length > np.iinfo(_integer()).max:
        raise ValueError(
            f"a block of {n:,} unknowns is too large for this LAPACK; use the clustered operator"
        )
    return np.empty(length)


def _check(name: str, info: Any) -> None:
    if info[0]:
        raise np.linalg.LinAlgError(f"the eigenvalue solver failed (LAPACK {name}, info = {info[0]})")


def _lapack(name: str, *arguments: Any) -> None:
    """Call a LAPACK routine, passing each array, integer or letter by reference."""
    arrays = [
        np.array(value, "S1" if isinstance(value, str) else _integer()) if np.isscalar(value) else value
        for value in arguments
    ]
    _routine(name, len(arrays))(*(array.ctypes.data for array in arrays))


@functools.cache
def _integer() -> type[np.int32 | np.int64]:
    """Return the integer type of LAPACK, which has 64 bits in some builds of SciPy.

    We ask LAPACK for its version number, and check how many bytes it writes.
    """
    version = np.full((3, 2), -1, np.int32)
    _routine("ilaver", 3)(*(part.ctypes.data for part in version))
    return np.int32 if version[0, 1] == -1 else np.int64


@functools.cache
def _routine(name: str, arguments: int) -> Any:
    address = get_cython_function_address("scipy.linalg.cython_lapack", name)
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)(address)
