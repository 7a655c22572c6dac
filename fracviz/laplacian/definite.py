"""Check that the stiffness matrix is positive definite. A failed check raises a `LinAlgError`.

That error is also a `ValueError`, so the page and the commands show its message.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from fracviz.runtime.arrays import Floats

_ITERATIONS = 60
_TOLERANCE = 1e-6
_NOT_DEFINITE_MESSAGE = (
    "the computed stiffness matrix is not positive definite, so any result would be wrong. "
    "The usual cause is a mesh with flat or very narrow cells; use a mesh without them"
)


def check_positive(values: Floats | float) -> None:
    """Raise unless all values are positive. They may be eigenvalues, diagonal entries or products xᵀAx."""
    if not np.all(np.greater(values, 0)):
        raise np.linalg.LinAlgError(_NOT_DEFINITE_MESSAGE)


def check_dense(matrix: Floats) -> None:
    """Raise unless the symmetric matrix has a Cholesky factor."""
    try:
        check_positive(np.linalg.cholesky(matrix).diagonal().min().item())
    except np.linalg.LinAlgError:
        raise np.linalg.LinAlgError(_NOT_DEFINITE_MESSAGE) from None


def check_products(
    multiply: Callable[[Floats], Floats], precondition: Callable[[Floats], Floats], diagonal: Floats
) -> None:
    """Check a matrix that is known only by its products with vectors and by its positive diagonal.

    This runs conjugate gradients on a random load, with a positive definite preconditioner. If A has a
    negative eigenvalue, the method cannot converge without meeting a direction x with xᵀAx ≤ 0.
    """

    def checked(x: Floats) -> Floats:
        product = multiply(x)
        check_positive(float(x @ product))
        return product

    load = np.sqrt(diagonal) * np.random.default_rng(0).standard_normal(len(diagonal))
    system, cycle = (
        LinearOperator((len(load),) * 2, apply, dtype=float) for apply in (checked, precondition)
    )
    cg(system, load, rtol=_TOLERANCE, maxiter=_ITERATIONS, M=cycle)
