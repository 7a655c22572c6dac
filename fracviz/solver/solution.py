"""The result of one solve."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, frozen
from fracviz.runtime.display import notebook
from fracviz.scenario import Scenario


class ConvergenceWarning(RuntimeWarning):
    """The optimiser stopped before it reached its tolerance."""


class Errors(dict[str, float]):
    """Error norms by name. A dict, so that it prints and serialises, but shared and so read-only."""

    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError("errors are read-only; copy them with dict(...)")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return Errors, (dict(self),)


class Outcome:
    """What the dataclasses of the optimum and of any other control share: read-only arrays, and a cost."""

    scenario: Scenario
    times: Floats
    tracking: Floats
    effort: Floats

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                frozen(value)

    @property
    def cost(self) -> float:
        """The discrete J."""
        return float(np.diff(self.times) @ (self.tracking + self.effort))

    @property
    def cost_parts(self) -> tuple[float, float]:
        """The tracking and the effort over all steps."""
        return float(self.tracking.mean()) * self.scenario.T, float(self.effort.mean()) * self.scenario.T


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Outcome):
    """The optimal state, control and adjoint. All arrays are read-only."""

    scenario: Scenario
    mesh: Mesh
    times: Floats  # (K + 1,)
    state: Floats  # (K + 1, V), zero on the boundary.
    adjoint: Floats  # (K + 1, V), zero on the boundary.
    control: Floats  # (K, C); row k holds on (tₖ, tₖ₊₁].
    active: NDArray[np.int8]  # (K, C): −1 at the lower bound, +1 at the upper, else 0.
    tracking: Floats  # (K,) ½‖U − u_d‖² on each step.
    effort: Floats  # (K,) (μ/2)‖Z‖² on each step.
    errors: Mapping[str, float] | None  # None without an exact solution.
    converged: bool
    residuals: tuple[float, ...]  # The optimiser's relative residual, iteration by iteration.
    sweeps: int  # Pairs of a state and an adjoint solve that it took.

    def active_shares(self, side: int) -> Floats:
        """(K,) the share of the domain at the lower (−1) or upper (+1) bound, on each step."""
        return (self.active == side) @ self.mesh.volumes / self.mesh.volumes.sum()

    @property
    def active_share(self) -> float:
        """The share of space-time at either bound."""
        return float((self.active_shares(-1) + self.active_shares(+1)).mean())

    def step_at(self, t: float) -> int:
        """The row of `control` that holds at time t."""
        return int(np.searchsorted(self.times[1:-1], t - 1e-9 * self.times[1]))

    def plot(self, field: str = "state", t: float = 0.0) -> Any:
        """The state, control, adjoint or active set at time t: a HoloViews `TriMesh`, or in 1-D a `Curve`."""
        return notebook().field_element(self, field, t)

    def curves(self) -> Any:
        """The two parts of the cost over time, as an `Overlay` of HoloViews curves."""
        return notebook().cost_curves(self)

    def _repr_html_(self) -> str:
        return str(notebook().solution_html(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return Solution, tuple(getattr(self, field.name) for field in fields(self))

    def __repr__(self) -> str:
        status = "" if self.converged else ", NOT CONVERGED"
        return f"<Solution of {self.scenario!r}: cost {self.cost:.6g}{status}>"
