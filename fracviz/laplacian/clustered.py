"""The paper's method for large meshes: panel clustering for A, and multigrid for each time step."""

import copy

import numpy as np
from scipy.sparse.linalg import splu

from fracviz.laplacian.multigrid import TOLERANCE, Multigrid, check_definite, hierarchy
from fracviz.laplacian.rounding import check_digits, lowest_eigenvalue, may_lose_digits, refusing_lost_digits
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress, silent

# The error of one multigrid cycle is about e = 1e-9^(1 / iterations). It causes an error of e² times the
# condition number in I + S χ S*/μ. So `rough` limits both the iterations and the condition number.
_ROUGH_ITERATIONS, _ROUGH_CONDITION = 6, 1e3
_LONG_STEP = 10  # With τ = _LONG_STEP / λ_min, the matrix M + τA is close to τA.


class Clustered:
    """An `Operator` whose coordinates are the nodal values."""

    accuracy = 10 * TOLERANCE

    def __init__(self, mesh: Mesh, s: float, progress: Progress = silent) -> None:
        self._last_solver: Multigrid | None = None
        self._is_rough, self._lowest = False, lowest_eigenvalue(mesh, s)
        with refusing_lost_digits(mesh, s):
            self._grid = hierarchy(mesh, s, progress)
            progress("checking the operator", 0.0)
            check_definite(self._grid, _LONG_STEP / self._lowest)
            if may_lose_digits(mesh):
                check_digits(self, mesh, s, progress)

    def forcing(self, loads: Floats) -> Floats:
        return loads

    def nodal(self, coordinates: Floats) -> Floats:
        return coordinates

    def mass(self, coordinates: Floats) -> Floats:
        return self._grid.mass @ coordinates

    def project(self, forcing: Floats) -> Floats:
        return np.ascontiguousarray(splu(self._grid.mass.tocsc()).solve(forcing))

    def stiffness(self, coordinates: Floats) -> Floats:
        return np.column_stack([self._grid.stiffness @ column for column in coordinates.T])

    def rough(self, mu: float, tau: float, steps: int) -> "Clustered":
        """Return a copy that uses only one multigrid cycle for each time step.

        Return `self` if one cycle is not accurate enough for this mesh and this μ.
        """
        if min(steps * tau, 1 / self._lowest) ** 2 / mu > _ROUGH_CONDITION:
            return self
        probe = self.mass(np.random.default_rng(0).random(self._grid.mass.shape[0]))
        if self._solver(tau).solve(probe)[1] > _ROUGH_ITERATIONS:
            return self
        rough = copy.copy(self)
        rough._is_rough = True
        return rough

    def march(self, forcing: Floats, tau: float, backward: bool, progress: Progress) -> Floats:
        solver = self._solver(tau)
        result, (previous, x) = np.empty(forcing.shape), np.zeros((2, len(forcing)))
        steps = range(forcing.shape[1])
        for count, step in enumerate(reversed(steps) if backward else steps):
            progress("stepping backward" if backward else "stepping forward", count / len(steps))
            if self._is_rough:  # The cycle computes only the increment, so that its errors do not add up.
                x = x + tau * solver.cycle(forcing[:, step] - solver.rough_stiffness @ x)
            else:
                guess = 2 * x - previous if count > 1 else x
                previous, (x, _) = x, solver.solve(self.mass(x) + tau * forcing[:, step], guess)
            result[:, step] = x
        return result

    def _solver(self, tau: float) -> Multigrid:
        solver = self._last_solver
        if solver is None or solver.tau != tau:
            solver = self._last_solver = Multigrid(self._grid, tau)
        return solver
