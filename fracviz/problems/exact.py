"""Manufactured solutions: we choose the solution of the control problem, and compute the data from it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fracviz.fem.space import Space
from fracviz.problems.clipped import Clipped
from fracviz.problems.fields import Products, Source, Wave
from fracviz.problems.jacobi import JacobiSolution
from fracviz.runtime.arrays import Floats

_PAPER_MU = 0.1


@dataclass(frozen=True)
class Exact:
    """The exact solution ū = ψu, p̄ = −μφv, z̄ = clip(φv, a, b), and the data that produce it.

    Here ψ = cos t and φ = (0.1/μ) sin(T − t) / max|v|. The factor 0.1/μ makes p̄ independent of μ, so that z̄
    changes with μ. The division by max|v| gives every v the same amplitude, so that every v reaches the
    default bounds. The problems in the paper have μ = 0.1 and max|v| = 1.
    """

    u: JacobiSolution
    v: JacobiSolution
    mu: float
    lower: float
    upper: float
    T: float

    @property
    def state(self) -> Products:
        """The optimal state ū."""
        return Products(((Wave(), self.u),))

    @property
    def adjoint(self) -> Products:
        """The optimal adjoint p̄."""
        return Products(((self._mu_phi.scaled(-1), self.v),))

    @property
    def control(self) -> Clipped:
        """The optimal control z̄."""
        return Clipped(self._mu_phi.scaled(1 / self.mu), self.v, self.lower, self.upper)

    @property
    def sources(self) -> tuple[Source, ...]:
        """The terms of the source f = ψ′u + ψ(−Δ)ˢu − z̄."""
        return Products(((Wave().derivative(), self.u), (Wave(), self.u.load))), -self.control

    @property
    def target(self) -> Products:
        """The target u_d = ψu − μφ′v + μφ(−Δ)ˢv. The paper prints the second term with the wrong sign."""
        slope = self._mu_phi.derivative().scaled(-1)
        return Products(((Wave(), self.u), (slope, self.v), (self._mu_phi, self.v.load)))

    def errors(
        self, space: Space, times: Floats, state: Floats, adjoint: Floats, control: Floats, energies: Floats
    ) -> dict[str, float]:
        """Return the norms of the differences between the exact solution and a discrete solution.

        The discrete functions are constant on each time step. The errors of the state and the adjoint are
        computed from ‖w − W‖² = ‖w‖² − 2 (w, W) + ‖W‖², where w is exact and W is discrete.

        Parameters
        ----------
        space : Space
            The finite element space.
        times : array of shape (K + 1,)
            The times t₀ … t_K.
        state, adjoint : arrays of shape (N, K)
            The values of U¹ … Uᴷ and of P⁰ … Pᴷ⁻¹ at the interior vertices.
        control : array of shape (C, K)
            The cell values of Z¹ … Zᴷ.
        energies : array of shape (K,)
            The value UᵀAU for each time step.

        Returns
        -------
        dict
            The L²(Q) errors "control", "state" and "adjoint", and the L²(0, T; Hˢ) error "state_hs".

        Examples
        --------
        The error of U = 0 is the norm of ū = cos(t) √(1 − x²). For T = π, its square is (π/2) · (4/3).

        >>> from fracviz import Scenario
        >>> from fracviz.mesh.ball import interval
        >>> exact, U, Z = Scenario("1d", s=0.5, T=np.pi).data.exact, np.zeros((3, 1)), np.zeros((4, 1))
        >>> errors = exact.errors(Space(interval(1)), np.array([0, np.pi]), U, U, Z, np.zeros(1))
        >>> math.isclose(errors["state"] ** 2, 2 * math.pi / 3)
        True
        """
        rule = space.quadrature

        def distance(wave: Wave, norm: float, loads: Floats, columns: Floats, norms: Floats) -> float:
            """Return the norm of wave · w − W, given ‖w‖², (w, φᵢ) and ‖W‖² in one inner product in space."""
            squares = wave.mean_squares(times) * norm - 2 * wave.means(times) * (loads @ columns) + norms
            return math.sqrt(max(float(np.diff(times) @ squares), 0.0))

        def l2_distance(field: Products, columns: Floats) -> float:
            ((wave, shape),) = field.terms
            values, norms = shape(rule.points), np.einsum("nk,nk->k", columns, space.mass @ columns)
            return distance(wave, float(rule.weights @ values**2), space.load(values), columns, norms)

        load = self.u.load
        return {
            "control": self.control.distance(space, times, control),
            "state": l2_distance(self.state, state),
            "adjoint": l2_distance(self.adjoint, adjoint),
            "state_hs": distance(Wave(), load.energy(), space.load(load(rule.points)), state, energies),
        }

    @cached_property
    def _mu_phi(self) -> Wave:
        return Wave(_PAPER_MU / self.v.peak, 1.0, self.T - np.pi / 2)
