"""The generalised symmetric eigenproblem, without holding the GIL.

`scipy.linalg.eigh` keeps the GIL for seconds at level 6, which would freeze the server and stop
blocks from running side by side. This calls the same LAPACK through ctypes, which releases it.
"""

import ctypes
import functools
from typing import Any

import numpy as np
from numba.extending import get_cython_function_address
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from fracviz.runtime.arrays import Floats

_DENSE_SIZE = 400  # Up to here the mass matrix is not worth treating as banded.
_REFLECTIONS = 128
_WIDE_SPECTRUM = 1e9  # The usual reduction leaves every λ an error of about ε λ_max.


def eigenpairs(A: Floats, M: Floats, lowest: float | None = None) -> tuple[Floats, Floats]:
    """Rising λ and rows v with A v = λ M v and vᵀ M v = 1. Both matrices are overwritten.

    `lowest` is the order of magnitude of the first λ. By default the diagonals suggest it.
    """
    A, M = (np.require(matrix, np.float64, ["C", "W"]) for matrix in (A, M))
    n = len(A)
    quotients = A.diagonal() / M.diagonal()
    lowest = lowest or quotients.min()
    if quotients.max() > _WIDE_SPECTRUM * lowest > 0:
        return _shifted_eigenpairs(A, M, np.sqrt(lowest * quotients.max()))
    if n <= _DENSE_SIZE:
        return _eigenvalues("dsygvd", n, 1, "V", "L", n, A, n, M, n), A
    # With M = L Lᵀ the problem is that of L⁻¹ A L⁻ᵀ. A banded L spares a fifth of the work.
    factor = _BandedFactor(sparse.csr_array(M))
    factor.solve(A, out=M)
    factor.solve(M.T, out=A)
    values = _standard_eigenpairs(A, out=M)
    factor.solve_from_the_right(M)
    return values, np.take(M, np.argsort(factor.order), axis=1, out=A, mode="clip")


def _standard_eigenpairs(A: Floats, out: Floats) -> Floats:
    """The eigenvalues, with the vectors as rows of `out`.

    These are the three steps of `dsyevd`. It takes the last in blocks of 32 reflections, at half the speed.
    """
    n, info = len(A), np.zeros(1, _integer())
    values, beside, scales = np.empty((3, n))
    work, indices = _workspace(n, n * (n + _REFLECTIONS)), np.empty(3 + 5 * n, _integer())
    _lapack("dsytrd", "L", n, A, n, values, beside, scales, work, len(work), info)
    _lapack("dstedc", "I", n, values, beside, out, n, work, len(work), indices, len(indices), info)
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
    """Solve M v = (A + σM) v / (λ + σ). With σ = √(λ_min λ_max), each end loses only √(λ_max / λ_min)."""
    n, mass, info = len(A), sparse.csr_array(M), np.zeros(1, _integer())
    A += shift * M
    values = 1 / _eigenvalues("dsygvd", n, 1, "V", "L", n, M, n, A, n)[::-1] - shift
    # Gram–Schmidt in M from the lowest mode up: the high modes are huge on tiny cells, so a trace of
    # a low mode in them would spoil the L² projection there. LAPACK sees A transposed, as rows v.
    A[:] = M[::-1].T
    np.matmul(A.T, mass @ A, out=M)
    _lapack("dpotrf", "L", n, M, n, info)
    _lapack("dtrtrs", "L", "N", "N", n, n, M, n, A, n, info)
    M[:] = A.T
    return values, M


class _BandedFactor:
    """The Cholesky factor L of a sparse matrix, reordered so that it has two diagonals of blocks."""

    def __init__(self, M: sparse.csr_array) -> None:
        self.order = reverse_cuthill_mckee(M, symmetric_mode=True)
        M = M[self.order][:, self.order]
        width = max(int(np.subtract(*M.nonzero()).max()), 32)
        self._blocks = []  # Rows, the rows before, the diagonal block's inverse, and the block beside it.
        before, inverse = slice(0), np.zeros((0, 0))
        for start in range(0, M.shape[0], width):
            rows = slice(start, start + width)
            beside = M[rows, before] @ inverse.T
            inverse = np.linalg.inv(np.linalg.cholesky(M[rows, rows].toarray() - beside @ beside.T))
            self._blocks.append((rows, before, inverse, beside))
            before = rows

    def solve(self, X: Floats, out: Floats) -> None:
        """out = L⁻¹ X[order]."""
        for rows, before, inverse, beside in self._blocks:
            np.matmul(inverse, X[self.order[rows]] - beside @ out[before], out=out[rows])

    def solve_from_the_right(self, X: Floats) -> None:
        """Replace X by X L⁻¹."""
        for rows, before, inverse, beside in reversed(self._blocks):
            X[:, rows] = X[:, rows] @ inverse
            X[:, before] -= X[:, rows] @ beside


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
    """Call a routine with arrays, whole numbers and letters, each by reference."""
    held = [
        np.array(value, "S1" if isinstance(value, str) else _integer()) if np.isscalar(value) else value
        for value in arguments
    ]
    _routine(name, len(held))(*(array.ctypes.data for array in held))


@functools.cache
def _integer() -> type[np.int32 | np.int64]:
    """LAPACK's whole numbers, which have 64 bits in some builds of SciPy. It shows how many it writes."""
    version = np.full((3, 2), -1, np.int32)
    _routine("ilaver", 3)(*(part.ctypes.data for part in version))
    return np.int32 if version[0, 1] == -1 else np.int64


@functools.cache
def _routine(name: str, arguments: int) -> Any:
    address = get_cython_function_address("scipy.linalg.cython_lapack", name)
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)(address)
