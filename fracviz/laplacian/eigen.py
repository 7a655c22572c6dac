"""The generalised symmetric eigenproblem, without holding the GIL.

`scipy.linalg.eigh` keeps the GIL for seconds at level 6, which would freeze the server and stop
blocks from running side by side. This calls the same LAPACK through ctypes, which releases it.
"""

import ctypes
import functools
from typing import Any

import numpy as np
from numba.extending import get_cython_function_address

from fracviz.runtime.arrays import Floats


def eigenpairs(A: Floats, M: Floats) -> tuple[Floats, Floats]:
    """Rising λ and rows v with A v = λ M v and vᵀ M v = 1. Both matrices are overwritten."""
    A, M = (np.require(matrix, np.float64, ["C", "W"]) for matrix in (A, M))
    n = len(A)
    values, info = np.empty(n), np.zeros(1, np.intc)
    # The documented minimum, and room for the blocked reduction of small matrices.
    work, indices = np.empty(1 + 70 * n + 2 * n * n + 8192), np.empty(3 + 5 * n, np.intc)
    _lapack("dsygvd", 1, "V", "L", n, A, n, M, n, values, work, len(work), indices, len(indices), info)
    if info[0]:
        raise np.linalg.LinAlgError(f"the eigenvalue solver failed (LAPACK dsygvd, info = {info[0]})")
    return values, A


def _lapack(name: str, *arguments: Any) -> None:
    """Call a routine with arrays, whole numbers and letters, each by reference."""
    held = [
        np.array(value, "S1" if isinstance(value, str) else np.intc) if np.isscalar(value) else value
        for value in arguments
    ]
    _routine(name, len(held))(*(array.ctypes.data for array in held))


@functools.cache
def _routine(name: str, arguments: int) -> Any:
    address = get_cython_function_address("scipy.linalg.cython_lapack", name)
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)(address)
