"""The heat equation in the eigenfunctions of the ball, as a `System` for the optimisers.

The control and the data are constant on each step. Each mode is integrated exactly in time and passes on
its step means, which keeps the gradient exact. With `euler` it takes the scheme's own steps instead.
"""

import numpy as np

from fracviz.runtime.arrays import Floats
from fracviz.runtime.jit import kernel
from fracviz.study.truth.basis import Basis
from fracviz.study.truth.grids import PolarGrid


class BallHeat:
    """States are (M · n, K) amplitudes of L²-orthonormal modes, and controls are values on a polar grid."""

    accuracy = 1e-7  # No error of a sweep, but well below that of the grid: the optimiser may stop there.

    def __init__(self, basis: Basis, tau: float, euler: bool) -> None:
        self.tau, self.grid = tau, PolarGrid.gaussian(basis)
        self.control_weights = tau * self.grid.weights
        # The stiffness is the identity, so this gives 1/λ, and the low modes to full precision.
        inverses, vectors = np.linalg.eigh(basis.mass)
        inverses = np.maximum(inverses, 1e-15 * inverses.max())
        self._modes = vectors / np.sqrt(inverses)[:, None]
        self.grid.radial = self.grid.radial @ self._modes
        self._rates = rates = 1 / inverses.ravel()
        decay = 1 / (1 + tau * rates) if euler else np.exp(-tau * rates)
        kept = decay if euler else -np.expm1(-tau * rates) / (tau * rates)
        # What a step's end and its mean take of the value at its start, and of its forcing.
        self._shares = np.array([decay, (1 - decay) / rates, kept, (1 - kept) / rates])

    def amplitudes(self, loads: Floats) -> Floats:
        """Of the L² projection, from the (M, n, ·) loads of the basis."""
        return (self._modes.transpose(0, 2, 1) @ loads).reshape(len(self._rates), -1)

    def coefficients(self, amplitudes: Floats) -> Floats:
        """(M, n, ·) in the basis."""
        return self._modes @ self._by_harmonic(amplitudes)

    def forcing(self, control: Floats) -> Floats:
        """The amplitudes of values on the grid."""
        return self.grid.loads(control).reshape(len(self._rates), -1)

    def march(
        self, forcing: Floats, backward: bool = False, initial: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """The mean over each step, and the values at the K + 1 times."""
        start = np.zeros(len(forcing)) if initial is None else initial.ravel()
        return _march(self._shares, np.ascontiguousarray(forcing), start, backward)

    def rises(self, ends: Floats) -> Floats:
        """How much the line that best fits each mode's exponential rises over each step."""
        z = np.maximum(self.tau * self._rates, 1e-2)[:, None]
        return np.diff(ends) * 6 * (1 / np.tanh(z / 2) - 2 / z) / z

    def state(self, control: Floats) -> Floats:
        return self.march(self.forcing(control))[0]

    def adjoint(self, misfit: Floats) -> Floats:
        return self.march(misfit, backward=True)[0]

    def on_controls(self, adjoint: Floats) -> Floats:
        return self.grid.values(self._by_harmonic(adjoint))

    def pull_back(self, misfit: Floats) -> Floats:
        return self.on_controls(self.adjoint(misfit))

    def rough(self, mu: float, steps: int) -> "BallHeat":
        return self

    def state_product(self, u: Floats, v: Floats) -> float:
        return self.tau * float(np.vdot(u, v))

    def control_product(self, z: Floats, w: Floats) -> float:
        return float(self.control_weights @ np.einsum("ck,ck->c", z, w))

    def _by_harmonic(self, amplitudes: Floats) -> Floats:
        return amplitudes.reshape(*self._modes.shape[:2], -1)


@kernel
def _march(shares: Floats, forcing: Floats, initial: Floats, backward: bool) -> tuple[Floats, Floats]:
    modes, steps = forcing.shape
    means, ends = np.empty((modes, steps)), np.empty((modes, steps + 1))
    for mode in range(modes):
        decay, gain, kept, added = shares[0, mode], shares[1, mode], shares[2, mode], shares[3, mode]
        value = initial[mode]
        ends[mode, steps * backward] = value
        for count in range(steps):
            step = steps - 1 - count if backward else count
            means[mode, step] = kept * value + added * forcing[mode, step]
            value = decay * value + gain * forcing[mode, step]
            ends[mode, step + 1 - backward] = value
    return means, ends
