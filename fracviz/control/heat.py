"""The discrete state and adjoint equations.

For k = 0 … K − 1, the discrete optimality system is

    (M + τA) Uᵏ⁺¹ = M Uᵏ + τ (Fᵏ⁺¹ + B Zᵏ⁺¹)
    (M + τA) Pᵏ   = M Pᵏ⁺¹ + τ (M Uᵏ⁺¹ − Dᵏ⁺¹),     Pᴷ = 0
    Zᵏ⁺¹          = clip(−cellmean(Pᵏ) / μ, a, b)

Column k of an array belongs to the time step from tₖ to tₖ₊₁, so it holds Uᵏ⁺¹, Pᵏ or Zᵏ⁺¹. A state is an
(N, K) array in the coordinates of the `Operator`. A control is a (C, K) array of cell values.
"""

from dataclasses import dataclass, replace

import numpy as np

from fracviz.fem.space import Space
from fracviz.laplacian.operator import Approximable, Operator
from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress, silent


@dataclass(frozen=True)
class Heat:
    """The backward Euler scheme for the fractional heat equation ∂ₜu + (−Δ)ˢu = f + z.

    The state is U = Sz + U(z = 0), where S is a linear map. `state` applies S, `pull_back` applies its
    adjoint S*, and `free_state` computes U(z = 0).

    Parameters
    ----------
    space : Space
        The finite element space.
    operator : Operator
        The matrices A and M on that space.
    tau : float
        The length τ of a time step.
    progress : callable, optional
        A function that receives progress reports.

    Examples
    --------
    The control z = 1 on (−1, 1) × (0, 1) has the squared norm 2.

    >>> from fracviz.laplacian.clustered import Clustered
    >>> from fracviz.mesh.ball import interval
    >>> space = Space(interval(2))
    >>> heat, z = Heat(space, Clustered(space.mesh, s=0.5), tau=0.25), np.ones((8, 4))
    >>> heat.control_product(z, z)
    2.0
    """

    space: Space
    operator: Operator
    tau: float
    progress: Progress = silent

    @property
    def accuracy(self) -> float:
        """The relative error of the time stepping solver, apart from rounding errors."""
        return self.operator.accuracy

    @property
    def control_weights(self) -> Floats:
        """The space-time volume τ |cell| of each cell, as an array of shape (C,)."""
        return self.tau * self.space.mesh.volumes

    def rough(self, mu: float, steps: int) -> "Heat":
        """Return a faster scheme that gives I + S S*/μ to a few digits, or `self` if there is none."""
        operator = self.operator
        rough = operator.rough(mu, self.tau, steps) if isinstance(operator, Approximable) else operator
        return self if rough is operator else replace(self, operator=rough)

    def state(self, control: Floats) -> Floats:
        """Return Sz, which solves (M + τA) Uᵏ⁺¹ = M Uᵏ + τ B Zᵏ⁺¹ with U⁰ = 0.

        Parameters
        ----------
        control : array of shape (C, K)
            The control Z¹ … Zᴷ.

        Returns
        -------
        array of shape (N, K)
            The state U¹ … Uᴷ in the coordinates of the operator.

        Examples
        --------
        For s = 1 and z = 1, the state tends to the steady solution (1 − x²)/2.

        >>> from fracviz import Scenario, solver
        >>> heat = solver.reduced_problem(Scenario("1d", s=1, level=1, T=20, steps=20))[0].heat
        >>> heat.operator.nodal(heat.state(np.ones((4, 20))))[:, -1].round(6).tolist()
        [0.375, 0.5, 0.375]
        """
        return self._march(self.operator.forcing(self.space.cell_load @ control), backward=False)

    def free_state(self, initial: Floats, source: Floats) -> Floats:
        """Return the state for z = 0, which solves (M + τA) Uᵏ⁺¹ = M Uᵏ + τ Fᵏ⁺¹.

        Parameters
        ----------
        initial : array of shape (N, 1)
            The load vector M U⁰, converted by `Operator.forcing`.
        source : array of shape (N, K)
            The load vectors F¹ … Fᴷ, converted in the same way.

        Returns
        -------
        array of shape (N, K)
            The state U¹ … Uᴷ in the coordinates of the operator.

        Examples
        --------
        Without a source, each time step divides the amplitude of a mode by 1 + τλ.

        >>> from fracviz import Scenario, solver
        >>> heat = solver.reduced_problem(Scenario("1d", level=1, steps=2))[0].heat
        >>> U = heat.free_state(np.ones((3, 1)), np.zeros((3, 2)))
        >>> np.allclose(U[:, 1], U[:, 0] / (1 + heat.tau * heat.operator.eigenvalues))
        True
        """
        forcing = source.copy()
        forcing[:, :1] += initial / self.tau
        return self._march(forcing, backward=False)

    def adjoint(self, misfit: Floats) -> Floats:
        """Solve the adjoint equation (M + τA) Pᵏ = M Pᵏ⁺¹ + τ M Yᵏ⁺¹ backward in time from Pᴷ = 0.

        Parameters
        ----------
        misfit : array of shape (N, K)
            The misfit Y = U − u_d in the coordinates of the operator.

        Returns
        -------
        array of shape (N, K)
            The values of P⁰ … Pᴷ⁻¹ at the interior vertices.

        Examples
        --------
        A misfit in the second time step changes the adjoint in that step and before it, but not after it.

        >>> from fracviz import Scenario, solver
        >>> heat = solver.reduced_problem(Scenario("1d", level=1, steps=4))[0].heat
        >>> heat.adjoint(np.outer(np.ones(3), [0, 1, 0, 0])).any(axis=0).tolist()
        [True, True, False, False]
        """
        return self.operator.nodal(self._march(self.operator.mass(misfit), backward=True))

    def on_controls(self, adjoint: Floats) -> Floats:
        """Return the mean of the adjoint on each cell, as a (C, K) array."""
        return self.space.cell_mean @ adjoint

    def pull_back(self, misfit: Floats) -> Floats:
        """Return S*y = cellmean(P), where P is the adjoint for the misfit y.

        Parameters
        ----------
        misfit : array of shape (N, K)
            The misfit y in the coordinates of the operator.

        Returns
        -------
        array of shape (C, K)
            The value of S*y on each cell and time step.

        Examples
        --------
        S* is the adjoint of S in L²(Q), which means that ⟨Sz, y⟩ = ⟨z, S*y⟩ for all z and y.

        >>> from fracviz import Scenario, solver
        >>> heat = solver.reduced_problem(Scenario("1d", level=1, steps=5))[0].heat
        >>> rng = np.random.default_rng(0)
        >>> z, y = rng.random((4, 5)), rng.random((3, 5))
        >>> abs(heat.state_product(heat.state(z), y) - heat.control_product(z, heat.pull_back(y))) < 1e-12
        True
        """
        return self.on_controls(self.adjoint(misfit))

    def state_product(self, u: Floats, v: Floats) -> float:
        """Return the L²(Q) inner product of two states."""
        return self.tau * float(np.vdot(u, self.operator.mass(v)))

    def control_product(self, z: Floats, w: Floats) -> float:
        """Return the L²(Q) inner product of two controls."""
        return float(self.control_weights @ np.einsum("ck,ck->c", z, w))

    def _march(self, forcing: Floats, backward: bool) -> Floats:
        return self.operator.march(forcing, self.tau, backward, self.progress)
