import ctypes

import numpy as np
import pytest
from scipy.linalg import eigh
from threadpoolctl import threadpool_info

from fracviz.laplacian import eigen


@pytest.fixture
def lapack_64_bit(monkeypatch):
    """Use the LAPACK with 64-bit integers that comes with NumPy's wheels for Linux and Windows."""
    paths = [library["filepath"] for library in threadpool_info() if "openblas64_" in library["filepath"]]
    if not paths:
        pytest.skip("this NumPy has no OpenBLAS with 64-bit integers")
    library = ctypes.CDLL(paths[0])
    monkeypatch.setattr(
        eigen,
        "get_cython_function_address",
        lambda module, name: ctypes.cast(library[f"scipy_{name}_64_"], ctypes.c_void_p).value,
    )
    for cached in ("_routine", "_integer"):
        monkeypatch.setattr(eigen, cached, getattr(eigen, cached).__wrapped__)


@pytest.mark.usefixtures("lapack_64_bit")
@pytest.mark.parametrize("n", [30, 420])
def test_a_lapack_with_64_bit_integers(rng, n):
    A, M = np.cov(rng.standard_normal((n, 2 * n))), 4 * np.eye(n) + np.eye(n, k=1) + np.eye(n, k=-1)
    values, vectors = eigen.eigenpairs(A.copy(), M.copy())
    assert eigen._integer() is np.int64
    np.testing.assert_allclose(values, eigh(A, M, eigvals_only=True), rtol=1e-9)
    np.testing.assert_allclose(vectors @ A, values[:, None] * (vectors @ M), atol=1e-10)


def test_a_block_beyond_32_bit_integers_is_refused(monkeypatch):
    monkeypatch.setattr(eigen, "_integer", lambda: np.int32)
    with pytest.raises(ValueError, match="use the clustered operator"):
        eigen._eigenvalues("dsyevd", 33_000)
