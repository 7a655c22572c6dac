"""The discrete optimality system, for k = 0 … K − 1:

    (M + τA) Uᵏ⁺¹ = M Uᵏ + τ (Fᵏ⁺¹ + B Zᵏ⁺¹)
    (M + τA) Pᵏ   = M Pᵏ⁺¹ + τ (M Uᵏ⁺¹ − Dᵏ⁺¹),     Pᴷ = 0
    Zᵏ⁺¹          = clip(−cellmean(Pᵏ) / μ, a, b)

Column k of an array holds what belongs to the step from tₖ to tₖ₊₁: Uᵏ⁺¹, Pᵏ and Zᵏ⁺¹. States are
(N, K) in the operator's coordinates, and controls are (C, K) cell values.
"""

from dataclasses import dataclass, replace

import numpy as np

from fracviz.fem.space import Space
from fracviz.laplacian.operator import Approximable, Operator
from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress, silent


@dataclass(frozen=True)
class Heat:
    """Backward Euler for the fractional heat equation, as the map S from controls to states."""

    space: Space
    operator: Operator
    tau: float
    progress: Progress = silent

    @property
    def accuracy(self) -> float:
        """The relative error of a sweep, beyond rounding."""
        return self.operator.accuracy

    @property
    def control_weights(self) -> Floats:
        """(C,) τ |cell|."""
        return self.tau * self.space.mesh.volumes

    def rough(self, mu: float, steps: int) -> "Heat":
        """A cheaper map that gives I + S S*/μ to a few digits, or else this one."""
        operator = self.operator
        rough = operator.rough(mu, self.tau, steps) if isinstance(operator, Approximable) else operator
        return self if rough is operator else replace(self, operator=rough)

    def state(self, control: Floats) -> Floats:
        """S z: the state that the control alone produces."""
        return self._march(self.operator.forcing(self.space.cell_load @ control), backward=False)

    def free_state(self, initial: Floats, source: Floats) -> Floats:
        """The state without control, from the forcings of u₀, (N, 1), and of f."""
        forcing = source.copy()
        forcing[:, :1] += initial / self.tau
        return self._march(forcing, backward=False)

    def adjoint(self, misfit: Floats) -> Floats:
        """(N, K) nodal values of the adjoint that this U − u_d drives."""
        return self.operator.nodal(self._march(self.operator.mass(misfit), backward=True))

    def on_controls(self, adjoint: Floats) -> Floats:
        """(C, K) its cell means."""
        return self.space.cell_mean @ adjoint

    def pull_back(self, misfit: Floats) -> Floats:
        """S* y."""
        return self.on_controls(self.adjoint(misfit))

    def state_product(self, u: Floats, v: Floats) -> float:
        """The L²(Q) inner product of two states."""
        return self.tau * float(np.vdot(u, self.operator.mass(v)))

    def control_product(self, z: Floats, w: Floats) -> float:
        """The L²(Q) inner product of two controls."""
        return float(self.control_weights @ np.einsum("ck,ck->c", z, w))

    def _march(self, forcing: Floats, backward: bool) -> Floats:
        return self.operator.march(forcing, self.tau, backward, self.progress)
