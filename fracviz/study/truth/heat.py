"""The heat equation in the eigenfunctions of the ball, as a `System` for the optimisers.

The control and the data are constant on each time step. Each mode is integrated exactly in time. The state is
represented by its means over the steps, which keeps the gradient exact. If `euler` is true, backward Euler
steps replace the exact integration, as in the finite element solver.
"""

import numpy as np

from fracviz.runtime.arrays import Floats
from fracviz.runtime.jit import kernel
from fracviz.study.truth.basis import Basis
from fracviz.study.truth.grids import PolarGrid


class BallHeat:
    """States are (M · n, K) amplitudes of L²-orthonormal modes, and controls are values on a polar grid."""

    # A sweep is exact, but the optimiser may stop at this accuracy, which is far below the error of the grid.
    accuracy = 1e-7

    def __init__(self, basis: Basis, tau: float, euler: bool) -> None:
        self.tau, self.grid = tau, PolarGrid.gaussian(basis)
        self.control_weights = tau * self.grid.weights
        # The stiffness matrix is the identity, so the eigenvalues of the mass matrix are 1/λ. This gives the
        # low modes to full precision.
        inverses, vectors = np.linalg.eigh(basis.mass)
        inverses = np.maximum(inverses, 1e-15 * inverses.max())
        self._modes = vectors / np.sqrt(inverses)[:, None]
        self.grid.radial = self.grid.radial @ self._modes
        self._rates = rates = 1 / inverses.ravel()
        decay = 1 / (1 + tau * rates) if euler else np.exp(-tau * rates)
        kept = decay if euler else -np.expm1(-tau * rates) / (tau * rates)
        # The value at the end of a step and the mean over the step are both linear in the value at its start
        # and in the forcing. These are the four coefficients.
        self._step_weights = np.array([decay, (1 - decay) / rates, kept, (1 - kept) / rates])

    def amplitudes(self, loads: Floats) -> Floats:
        """Return the mode amplitudes of the L² projection that has these (M, n, ·) loads."""
        return (self._modes.transpose(0, 2, 1) @ loads).reshape(len(self._rates), -1)

    def coefficients(self, amplitudes: Floats) -> Floats:
        """Convert mode amplitudes to (M, n, ·) coefficients in the Jacobi basis."""
        return self._modes @ self._by_harmonic(amplitudes)

    def forcing(self, control: Floats) -> Floats:
        """Convert values on the grid to mode amplitudes."""
        return self.grid.loads(control).reshape(len(self._rates), -1)

    def march(
        self, forcing: Floats, backward: bool = False, initial: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Integrate in time. Return the mean over each time step, and the values at the K + 1 times."""
        start = np.zeros(len(forcing)) if initial is None else initial.ravel()
        return _march(self._step_weights, np.ascontiguousarray(forcing), start, backward)

    def rises(self, ends: Floats) -> Floats:
        """Return the increase over each time step of the straight line that best fits each mode."""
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
def _march(step_weights: Floats, forcing: Floats, initial: Floats, backward: bool) -> tuple[Floats, Floats]:
    modes, steps = forcing.shape
    means, ends = np.empty((modes, steps)), np.empty((modes, steps + 1))
    for mode in range(modes):
        decay, gain, kept, added = (
            step_weights[0, mode],
            step_weights[1, mode],
            step_weights[2, mode],
            step_weights[3, mode],
        )
        value = initial[mode]
        ends[mode, steps * backward] = value
        for count in range(steps):
            step = steps - 1 - count if backward else count
            means[mode, step] = kept * value + added * forcing[mode, step]
            value = decay * value + gain * forcing[mode, step]
            ends[mode, step + 1 - backward] = value
    return means, ends
