"""The result of one solve, and what it shares with the result of a simulation."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from fracviz.fem.values import steps_at
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, frozen
from fracviz.runtime.display import notebook
from fracviz.scenario import Scenario
from fracviz.solver import stages


class ConvergenceWarning(RuntimeWarning):
    """A warning that the optimiser stopped before it reached its tolerance.

    `solve` still returns a solution, whose attribute `converged` is False.

    Examples
    --------
    To make sure that a script never uses such a solution, turn the warning into an error.

    >>> import warnings
    >>> from fracviz import solve
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", ConvergenceWarning)
    ...     solve(Scenario(level=2)).converged
    True
    """


class Errors(dict[str, float]):
    """The errors by the name of their norm.

    This is a dict, so that it is easy to print and serialise. It is read-only, because the cache shares it.
    """

    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError("errors are read-only; copy them with dict(...)")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return Errors, (dict(self),)


class Outcome:
    """The base of `Solution` and `Simulation`. It makes their arrays read-only, and it plots them."""

    scenario: Scenario
    mesh: Mesh
    times: Floats
    state: Floats
    adjoint: Floats
    control: Floats
    active: NDArray[np.int8]
    tracking: Floats
    effort: Floats

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                frozen(value)

    @property
    def cost(self) -> float:
        """The discrete cost J = τ Σₖ (tracking[k] + effort[k]), where τ is the length of a time step."""
        return float((self.times[1:] - self.times[:-1]) @ (self.tracking + self.effort))

    @property
    def cost_parts(self) -> tuple[float, float]:
        """The two terms of J: the tracking cost ½‖U − u_d‖² and the control cost (μ/2)‖Z‖², over all of Q."""
        return float(self.tracking.mean()) * self.scenario.T, float(self.effort.mean()) * self.scenario.T

    @property
    def target(self) -> Floats:
        """The target u_d at each time and vertex, with shape (K + 1, V)."""
        return stages.target_values(self.scenario)

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and the upper bound on each time step and cell, as two arrays of shape (K, C)."""
        lower, upper = (np.transpose(bound) for bound in stages.bounds(self.scenario))
        return np.broadcast_to(lower, self.control.shape), np.broadcast_to(upper, self.control.shape)

    def active_shares(self, side: int) -> Floats:
        """Return the fraction of the domain where the control is at one bound, for each time step.

        Parameters
        ----------
        side : int
            Pass −1 for the lower bound, or +1 for the upper bound.

        Returns
        -------
        array of shape (K,)
            The area of the cells at that bound, divided by the area of the mesh. In 1-D, areas are lengths.

        Examples
        --------
        In Problem I, the control is at its upper bound only in the early time steps.

        >>> from fracviz import solve
        >>> solve(Scenario(level=2)).active_shares(+1).round(2).tolist()
        [0.46, 0.2, 0.0, 0.0]
        """
        return (self.active == side) @ self.mesh.volumes / self.mesh.volumes.sum()

    @property
    def active_share(self) -> float:
        """The fraction of Q = Ω × (0, T) where the control is at its lower or its upper bound."""
        return float((self.active_shares(-1) + self.active_shares(+1)).mean())

    def step_at(self, t: float) -> int:
        """Return the index of the time step that contains the time t.

        Parameters
        ----------
        t : float
            A time from 0 to T. An earlier or later time gives the first or the last step.

        Returns
        -------
        int
            The index k with tₖ < t ≤ tₖ₊₁, so that `control[k]` is the control at the time t.

        Examples
        --------
        >>> from fracviz import solve
        >>> solution = solve(Scenario(level=2, steps=4))
        >>> [solution.step_at(t) for t in (0, 0.25, 0.3, 1)]
        [0, 0, 1, 3]
        """
        return int(steps_at(self.times, t))

    def plot(self, field: str = "state", t: float = 0.0) -> Any:
        """Plot one field at one time with HoloViews.

        Parameters
        ----------
        field : str, default "state"
            The field to plot: "state", "control", "adjoint", "target" or "active". A `Simulation` also
            has "gradient".
        t : float, default 0.0
            A time from 0 to T.

        Returns
        -------
        holoviews.TriMesh or holoviews.Curve
            A `TriMesh` on a 2-D domain, or a `Curve` on a 1-D domain.

        Raises
        ------
        ValueError
            If the field is unknown or the time is out of range.

        Examples
        --------
        >>> from fracviz import solve
        >>> plot = solve(Scenario(level=2)).plot("control", t=0.5)
        >>> type(plot).__name__
        'TriMesh'
        """
        return notebook().field_element(self, field, t)

    def curves(self) -> Any:
        """Plot the tracking cost and the control cost against time with HoloViews.

        Returns
        -------
        holoviews.Overlay
            The curves of ½‖U − u_d‖² and (μ/2)‖Z‖².

        Examples
        --------
        >>> from fracviz import solve
        >>> type(solve(Scenario(level=2)).curves()).__name__
        'Overlay'
        """
        return notebook().cost_curves(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(getattr(self, field.name) for field in fields(self))  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False, repr=False)
class ExactSolution:
    """The exact solution of a test problem, as returned by `Solution.exact`.

    The arrays have the same shapes as those of the `Solution`, so that you can subtract them. For the errors
    in L²(Q), use `Solution.errors`, which also counts the variation within each cell and time step.

    Attributes
    ----------
    state : array of shape (K + 1, V)
        The optimal state ū at each time and vertex.
    adjoint : array of shape (K + 1, V)
        The optimal adjoint p̄ at each time and vertex.
    control : array of shape (K, C)
        The optimal control z̄ at the middle of each time step and at the centre of each cell.

    Examples
    --------
    >>> from fracviz import solve
    >>> solution = solve(Scenario("I", level=3))
    >>> round(float(abs(solution.state - solution.exact.state).max()), 2)
    0.04
    """

    state: Floats
    adjoint: Floats
    control: Floats

    def __repr__(self) -> str:
        return "<ExactSolution with the arrays state, adjoint and control>"


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Outcome):
    """The optimal state, control and adjoint of a scenario, as returned by `solve`.

    The mesh has V vertices and C cells, and there are K time steps. All arrays are read-only, because the
    cache shares them. A solution also has the properties `cost`, `target`, `bounds` and `exact`. A notebook
    displays it as an animation.

    Attributes
    ----------
    scenario : Scenario
        The scenario that was solved.
    mesh : Mesh
        The mesh that was used, after any refinement and scaling.
    times : array of shape (K + 1,)
        The times t₀ = 0, …, t_K = T.
    state : array of shape (K + 1, V)
        The state U at each time and vertex. It is zero on the boundary.
    adjoint : array of shape (K + 1, V)
        The adjoint P at each time and vertex. It is zero on the boundary and at the final time.
    control : array of shape (K, C)
        The control Z on each time step and cell. Row k applies on the interval (tₖ, tₖ₊₁].
    active : array of shape (K, C)
        The active set: −1 where Z = a, +1 where Z = b, and 0 elsewhere. Where a = b, the sign tells on
        which side of the bounds −cellmean(P) / μ lies.
    tracking : array of shape (K,)
        The tracking cost ½‖U − u_d‖² on each time step, in the norm of L²(Ω).
    effort : array of shape (K,)
        The control cost (μ/2)‖Z‖² on each time step, in the norm of L²(Ω).
    errors : dict or None
        The errors "control", "state" and "adjoint" in L²(Q), and "state_hs" in L²(0, T; Hˢ). It is None if
        the problem has no exact solution.
    converged : bool
        Whether the optimiser reached its tolerance.
    residuals : tuple of float
        The optimiser's relative residual at the start and after each iteration. So the optimiser took
        `len(residuals) - 1` iterations.
    sweeps : int
        The number of sweeps that the optimiser took. A sweep is one state solve and one adjoint solve.

    Examples
    --------
    The solution satisfies the projection formula Zᵏ⁺¹ = clip(−cellmean(Pᵏ) / μ, a, b).

    >>> from fracviz import solve
    >>> solution = solve(Scenario(mu=0.1, lower=-0.5, upper=0.5, level=2))
    >>> solution.state.shape, solution.control.shape
    ((5, 61), (4, 96))
    >>> cell_means = solution.adjoint[:-1, solution.mesh.cells].mean(axis=2)
    >>> np.allclose(solution.control, np.clip(-cell_means / 0.1, -0.5, 0.5), atol=1e-6)
    True
    """

    scenario: Scenario
    mesh: Mesh
    times: Floats
    state: Floats
    adjoint: Floats
    control: Floats
    active: NDArray[np.int8]
    tracking: Floats
    effort: Floats
    errors: Mapping[str, float] | None
    converged: bool
    residuals: tuple[float, ...]
    sweeps: int

    @property
    def exact(self) -> ExactSolution | None:
        """The exact solution on the same mesh and times, or None if the problem has no known solution."""
        exact, mesh, times = self.scenario.data.exact, self.mesh, self.times
        if exact is None:
            return None
        # Because of rounding, (1 − r²)ˢ can be far from 0 at a vertex of the boundary.
        inside = np.isin(np.arange(len(mesh.points)), mesh.interior)
        return ExactSolution(
            state=inside * exact.state.at(mesh.points, times).T,
            adjoint=inside * exact.adjoint.at(mesh.points, times).T,
            control=exact.control.at(mesh.centres, (times[1:] + times[:-1]) / 2).T,
        )

    def save(self, path: str | os.PathLike[str], overwrite: bool = False) -> None:
        """Write the solution to a file.

        Parameters
        ----------
        path : str or path-like
            The file to write. `load_solution` reads a file whose name ends in ".npz". The other formats of
            `fracviz.export.formats.export`, such as ".html" and ".png", work too.
        overwrite : bool, default False
            Whether to replace an existing file.

        Raises
        ------
        FileExistsError
            If the file exists and `overwrite` is False.
        """
        notebook().export(self, path, overwrite=overwrite)

    def _repr_html_(self) -> str:
        return str(notebook().solution_html(self))

    def __repr__(self) -> str:
        status = "" if self.converged else ", NOT CONVERGED"
        return f"<Solution of {self.scenario!r}: cost {self.cost:.6g}{status}>"


def how_it_stopped(solution: Solution) -> str:
    """Complete the sentence "The optimiser stopped …". A solution from an old file has no residuals."""
    return (
        f"at a residual of {solution.residuals[-1]:.1e}"
        if solution.residuals
        else "before it reached its tolerance"
    )
