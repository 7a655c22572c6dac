"""Solve (M + τA) x = b by conjugate gradients, preconditioned by a geometric multigrid V-cycle."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from fracviz.fem.comparison import interpolation
from fracviz.fem.space import mass_matrix
from fracviz.laplacian.classical import LocalMatrix
from fracviz.laplacian.clustering import ClusteredMatrix, compressed
from fracviz.laplacian.definite import check_dense, check_positive, check_products
from fracviz.mesh.coarsen import coarsened
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress, silent

TOLERANCE = 1e-9
MAX_ITERATIONS = 200
_DIRECT_UNKNOWNS = 300
_SMOOTHER_STEPS = 3
# Single precision is faster from this number of unknowns on, and is safe up to this condition number.
_SINGLE_UNKNOWNS, _SINGLE_CONDITION = 10_000, 1e3


@dataclass(frozen=True)
class Grid:
    """The matrices of one mesh, with a link to the next coarser grid."""

    mass: sparse.csr_array
    stiffness: ClusteredMatrix | LocalMatrix
    local_stiffness: sparse.csr_array  # This holds only the entries of A between neighbouring vertices.
    coarser: "Grid | None"
    prolongation: sparse.csr_array | None


def hierarchy(mesh: Mesh, s: float, progress: Progress = silent) -> Grid:
    """Return the grid of `mesh`, linked to coarser and coarser grids. Each grid has its own matrices."""
    mass, stiffness = mass_matrix(mesh), compressed(mesh, s, progress)
    coarse = coarsened(mesh) if len(mesh.interior) > _DIRECT_UNKNOWNS else None
    below = (hierarchy(coarse, s, progress), interpolation(coarse, mesh)) if coarse else (None, None)
    return Grid(mass, stiffness, stiffness.on_pattern_of(mass), *below)


def check_definite(grid: Grid, tau: float) -> None:
    """Raise a `LinAlgError` unless A is positive definite. The cycle for M + τA is the preconditioner."""
    check_positive(diagonal := grid.local_stiffness.diagonal())
    coarsest = grid
    while coarsest.coarser:
        coarsest = coarsest.coarser
    if (count := coarsest.mass.shape[0]) <= _DIRECT_UNKNOWNS:  # The cycle solves directly on this grid.
        check_dense(np.array([coarsest.stiffness @ column for column in np.eye(count)]))
    if len(diagonal) > _DIRECT_UNKNOWNS:
        check_products(grid.stiffness.__matmul__, Multigrid(grid, tau).cycle, diagonal)


class Multigrid:
    """A solver for (M + τA) x = b with a fixed time step τ."""

    def __init__(self, grid: Grid, tau: float) -> None:
        self.tau, self._grid = tau, grid
        self._coarser = Multigrid(grid.coarser, tau) if grid.coarser else None
        self._inverse = None
        self.rough_stiffness = grid.stiffness  # The cycle uses this matrix, and needs only a few digits.
        count = grid.mass.shape[0]
        if count <= _DIRECT_UNKNOWNS:
            # SciPy's `inv` would warn about the condition number. It is large if the cells differ greatly
            # in size, but that is harmless.
            self._inverse = np.linalg.inv([self._multiply(column) for column in np.eye(count)])
            return
        self._local = grid.mass + tau * grid.local_stiffness
        stiff = (self._local.diagonal() / grid.mass.diagonal()).max() > _SINGLE_CONDITION
        if isinstance(grid.stiffness, ClusteredMatrix) and count >= _SINGLE_UNKNOWNS and not stiff:
            self.rough_stiffness = grid.stiffness.single()
        # After division by the absolute row sums, all eigenvalues of the sparse part are at most one.
        self._relaxation = 1.5 / abs(self._local).sum(axis=1)
        self._damping = 1.0
        self._damping = 1.1 / self._largest_smoothed_eigenvalue()

    def solve(self, b: Floats, guess: Floats | None = None) -> tuple[Floats, int]:
        """Return the solution x and the number of iterations."""
        iterates: list[Floats] = []
        system, cycle = (
            LinearOperator((len(b),) * 2, apply, dtype=float) for apply in (self._multiply, self.cycle)
        )
        x, unfinished = cg(
            system, b, guess, rtol=TOLERANCE, maxiter=MAX_ITERATIONS, M=cycle, callback=iterates.append
        )
        if unfinished:
            raise ValueError(
                f"operator 'clustered' did not converge in {MAX_ITERATIONS} multigrid iterations; "
                "the mesh may have very thin cells. Use operator='modal' or a better mesh"
            )
        return x, len(iterates)

    def _multiply(self, x: Floats) -> Floats:
        return self._grid.mass @ x + self.tau * (self._grid.stiffness @ x)

    def _rough_residual(self, b: Floats, x: Floats) -> Floats:
        return b - self._grid.mass @ x - self.tau * (self.rough_stiffness @ x)

    def _smooth(self, residual: Floats) -> Floats:
        """Apply a few Jacobi steps with the sparse part of the matrix, which is much cheaper than A."""
        x: Floats = self._relaxation * residual
        for _ in range(_SMOOTHER_STEPS - 1):
            x += self._relaxation * (residual - self._local @ x)
        return self._damping * x

    def cycle(self, b: Floats) -> Floats:
        """Apply one V-cycle, which gives x to about two digits. The map from b to x is symmetric."""
        if self._inverse is not None:
            return self._inverse @ b
        x, prolongation = self._smooth(b), self._grid.prolongation
        if self._coarser is not None and prolongation is not None:
            x += prolongation @ self._coarser.cycle(self._rough_residual(b, x) @ prolongation)
        return x + self._smooth(self._rough_residual(b, x))

    def _largest_smoothed_eigenvalue(self) -> float:
        """Estimate the largest eigenvalue of the smoother times M + τA by power iteration.

        The cycle is positive definite if the damping keeps this eigenvalue below two.
        """
        x, growth = np.random.default_rng(0).standard_normal(self._local.shape[0]), 1.0
        for _ in range(12):
            x = self._smooth(self._multiply(x / np.linalg.norm(x)))
            growth = float(np.linalg.norm(x))
        return growth
