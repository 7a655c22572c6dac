"""The stiffness matrix must be positive definite. These checks refuse one that is not, whatever the cause."""

from collections.abc import Callable

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from fracviz.runtime.arrays import Floats

_ITERATIONS = 60
_TOLERANCE = 1e-6


class NotPositiveDefinite(np.linalg.LinAlgError, ValueError):
    """The computed stiffness matrix has an eigenvalue that is not positive."""

    def __init__(self, *arguments: object) -> None:
        super().__init__(
            "the computed stiffness matrix is not positive definite, so any result would be wrong. "
            "The usual cause is a mesh with flat or very narrow cells; use a mesh without them"
        )


def check_positive(values: Floats | float) -> None:
    """Raise unless all values are positive. They may be eigenvalues, diagonal entries or products xᵀAx."""
    if not np.all(np.greater(values, 0)):
        raise NotPositiveDefinite


def check_dense(matrix: Floats) -> None:
    """Raise unless the symmetric matrix has a Cholesky factor."""
    try:
        check_positive(np.linalg.cholesky(matrix).diagonal().min().item())
    except np.linalg.LinAlgError:
        raise NotPositiveDefinite from None


def check_products(
    multiply: Callable[[Floats], Floats], precondition: Callable[[Floats], Floats], diagonal: Floats
) -> None:
    """Check a matrix that is known only by its products, with a positive definite preconditioner.

    As long as conjugate gradients meet only directions with xᵀAx > 0, they cannot reduce the residual along
    an eigenvector with a negative eigenvalue. So from a random start they must meet a direction that fails.
    """

    def checked(x: Floats) -> Floats:
        product = multiply(x)
        check_positive(float(x @ product))
        return product

    check_positive(diagonal)
    load = np.sqrt(diagonal) * np.random.default_rng(0).standard_normal(len(diagonal))
    system, cycle = (
        LinearOperator((len(load),) * 2, apply, dtype=float) for apply in (checked, precondition)
    )
    cg(system, load, rtol=_TOLERANCE, maxiter=_ITERATIONS, M=cycle)
