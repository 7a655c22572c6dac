"""Control problems built backward from their solution."""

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
    """ū = ψu, p̄ = −μφv and z̄ = clip(φv, a, b), with ψ = cos t and φ = (0.1/μ) sin(T − t).

    The factor 0.1/μ keeps p̄ fixed, so that z̄ answers to μ; μ = 0.1 gives the paper's problems.
    φ is also divided by the peak of v, which is 1 for the paper's v, so that every v reaches the bounds.
    """

    u: JacobiSolution
    v: JacobiSolution
    mu: float
    lower: float
    upper: float
    T: float

    @property
    def state(self) -> Products:
        """ū."""
        return Products(((Wave(), self.u),))

    @property
    def adjoint(self) -> Products:
        """p̄."""
        return Products(((self._mu_phi.scaled(-1), self.v),))

    @property
    def control(self) -> Clipped:
        """z̄."""
        return Clipped(self._mu_phi.scaled(1 / self.mu), self.v, self.lower, self.upper)

    @property
    def sources(self) -> tuple[Source, ...]:
        """f = ψ′u + ψ(−Δ)ˢu − z̄."""
        return Products(((Wave().derivative(), self.u), (Wave(), self.u.load))), -self.control

    @property
    def target(self) -> Products:
        """u_d = ψu − μφ′v + μφ(−Δ)ˢv. The paper misprints the middle sign."""
        slope = self._mu_phi.derivative().scaled(-1)
        return Products(((Wave(), self.u), (slope, self.v), (self._mu_phi, self.v.load)))

    def errors(
        self, space: Space, times: Floats, state: Floats, adjoint: Floats, control: Floats, energies: Floats
    ) -> dict[str, float]:
        """Norms of exact minus discrete, for discrete columns that hold on each step.

        `energies` is UᵀAU for each step. All norms are L²(Q) but "state_hs", which is L²(0, T; Hˢ).
        """
        rule = space.quadrature

        def distance(wave: Wave, norm: float, loads: Floats, columns: Floats, norms: Floats) -> float:
            """From ‖w‖², the functional (w, ·) and ‖W‖², in any one inner product."""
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
