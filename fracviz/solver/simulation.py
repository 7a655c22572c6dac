"""Compute the state, the adjoint, the gradient and the cost of any control."""

from __future__ import annotations  # This keeps the signatures in `help` short.

import weakref
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fracviz.control.heat import Heat
from fracviz.formula.parser import parse
from fracviz.laplacian.operator import Operator
from fracviz.mesh.mesh import Mesh
from fracviz.problems.catalogue import user_field
from fracviz.problems.functions import UserFunction
from fracviz.problems.user_field import LARGEST
from fracviz.runtime.arrays import Floats, frozen
from fracviz.runtime.checks import check_entries, real_array
from fracviz.runtime.display import notebook
from fracviz.runtime.progress import Progress, silent
from fracviz.runtime.progress_bar import reporting
from fracviz.runtime.threads import blas
from fracviz.scenario import Scenario, check_scenario, python_data
from fracviz.solver import cautions, stages
from fracviz.solver.capacity import check_fits
from fracviz.solver.solution import Outcome
from fracviz.solver.solving import projection_errors, reduced_problem, step_costs


class _OnDemand:
    """A field of a dataclass that may be given as a function. The first use of the field calls it."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type) -> Floats:
        if instance is None:
            raise AttributeError(self._name)  # This tells the dataclass that the field has no default.
        value = vars(instance)[self._name]
        if callable(value):
            value = vars(instance)[self._name] = frozen(value())
        return value

    def __set__(self, instance: object, value: Floats | Callable[[], Floats]) -> None:
        vars(instance)[self._name] = value


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Outcome):
    """The state, the adjoint and the cost of one control, as returned by `simulate`.

    The mesh has V vertices and C cells, and there are K time steps of length τ. All arrays are read-only.
    A simulation has the properties `cost`, `target`, `bounds` and `active` of a `Solution`, and it is plotted
    and displayed in the same way.

    Attributes
    ----------
    scenario : Scenario
        The scenario that was simulated.
    mesh : Mesh
        The mesh that was used, after any refinement and scaling.
    times : array of shape (K + 1,)
        The times t₀ = 0, …, t_K = T.
    state : array of shape (K + 1, V)
        The state U at each time and vertex.
    adjoint : array of shape (K + 1, V)
        The adjoint P at each time and vertex.
    control : array of shape (K, C)
        The control Z that was applied, after any clipping to the bounds.
    gradient : array of shape (K, C)
        The gradient of J in the inner product of L²(Q). Row k is cellmean(Pᵏ) + μZᵏ⁺¹. To first order, a
        change d of the control changes J by `inner_product(mesh, times, gradient, d)`.
    tracking : array of shape (K,)
        The tracking cost ½‖U − u_d‖² on each time step, in the norm of L²(Ω).
    effort : array of shape (K,)
        The control cost (μ/2)‖Z‖² on each time step, in the norm of L²(Ω).

    Examples
    --------
    A small step against the gradient lowers the cost.

    >>> scenario = Scenario("rotating", level=2)
    >>> start = simulate(scenario, 0)
    >>> simulate(scenario, start.control - start.gradient).cost < start.cost
    True
    """

    scenario: Scenario
    mesh: Mesh
    times: Floats
    # The state and the adjoint are put on the vertices only when they are read. This saves time in a loop.
    state: Any = _OnDemand()
    adjoint: Any = _OnDemand()
    control: Floats  # type: ignore[misc]
    gradient: Floats  # type: ignore[misc]
    tracking: Floats  # type: ignore[misc]
    effort: Floats  # type: ignore[misc]

    @property
    def active(self) -> NDArray[np.int8]:  # type: ignore[override]
        """An array of shape (K, C) that is −1 where Z ≤ a, +1 where Z ≥ b, and 0 elsewhere or where a = b."""
        lower, upper = self.bounds
        return frozen((self.control >= upper).astype(np.int8) - (self.control <= lower))

    def _repr_html_(self) -> str:
        return str(notebook().simulation_html(self))

    def __repr__(self) -> str:
        return f"<Simulation of {self.scenario!r}: cost {self.cost:.6g}>"


def simulate(
    scenario: Scenario,
    control: ArrayLike | Callable[..., ArrayLike],
    clip: bool = True,
    progress: Progress | bool = False,
) -> Simulation:
    """Solve the state and adjoint equations for a given control, and compute its cost.

    The state solves ∂ₜu + (−Δ)ˢu = f + z, and the cost is J = ½‖u − u_d‖² + (μ/2)‖z‖². The discretisation
    is the same as in `solve`. Further calls with the same scenario are fast, so you can use `simulate` in
    the loop of your own optimiser.

    Parameters
    ----------
    scenario : Scenario
        The problem and its discretisation.
    control : array of shape (K, C), float, str or function
        The control z. An array has one row for each time step and one column for each cell. A single row
        of shape (C,) is constant in time, and a number is constant everywhere. A formula or a function
        `f(x, y, t)` is averaged over each cell and time step.
    clip : bool, default True
        Whether to clip the control to the scenario's bounds.
    progress : bool or callable, default False
        Pass True to see a progress bar, or a function as in `solve`.

    Returns
    -------
    Simulation
        The state, the adjoint, the gradient and the cost.

    Raises
    ------
    ValueError
        If the control has the wrong shape, is not finite or is an invalid formula, or if the run does not
        fit in memory.

    Examples
    --------
    >>> simulation = simulate(Scenario("rotating", level=2), "x cos(pi t)")
    >>> round(simulation.cost, 2)
    0.36
    >>> float(simulation.control.max())  # The control was clipped to the upper bound.
    0.5
    """
    scenario = check_scenario(scenario)
    if isinstance(control, str):
        parse(control.strip(), "control")
        cautions.about_control(control.strip(), scenario)
    with reporting(progress) as report, blas.serial():
        operator, fixed = _prepared(scenario, report)
        heat = Heat(space := stages.space(scenario), operator, fixed.tau, report)
        given = _given_values(scenario, control, "control", report)
        applied = np.clip(given, fixed.lower, fixed.upper, order="C") if clip else given.copy()
        columns = np.ascontiguousarray(applied.T)
        misfit = heat.state(columns)
        misfit += fixed.free_misfit
        adjoint = heat.adjoint(misfit)
        gradient = heat.on_controls(adjoint)
        gradient += scenario.mu * columns
        costs = step_costs(scenario.mu, heat, fixed.projection_error, misfit, columns)

    def state() -> Floats:
        with blas.serial():
            return space.on_vertices(operator.nodal(np.hstack([fixed.initial, misfit + fixed.target])))

    def padded_adjoint() -> Floats:
        return space.on_vertices(np.pad(adjoint, ((0, 0), (0, 1))))

    return Simulation(
        scenario,
        space.mesh,
        fixed.times,
        state,
        padded_adjoint,
        applied,
        np.ascontiguousarray(gradient.T),
        *costs,
    )


@dataclass(frozen=True)
class _FixedParts:
    """The values that do not depend on the control. The bounds are numbers or have the shape (K, C)."""

    # The arrays are in the coordinates of this operator. A weak reference lets the cache free the operator.
    operator: weakref.ref[Operator]
    warnings: list[str]
    times: Floats
    tau: float
    lower: Floats
    upper: Floats
    initial: Floats
    target: Floats
    free_misfit: Floats
    projection_error: Floats


def _prepared(scenario: Scenario, progress: Progress) -> tuple[Operator, _FixedParts]:
    """Check a scenario, give its warnings, and return its operator and its fixed parts."""
    key = "simulation", scenario, getattr(scenario.domain, "keeps_doubled", False)
    if (fixed := stages.cache.peek(key)) and (operator := fixed.operator()):
        cautions.warn_once(fixed.warnings)
        return operator, fixed
    check_fits(scenario)
    with cautions.about(scenario):
        problem, initial, target = reduced_problem(scenario, progress)
    heat = problem.heat
    fixed = _FixedParts(
        operator=weakref.ref(heat.operator),
        warnings=cautions.warnings_of(scenario),
        times=scenario.times,
        tau=heat.tau,
        lower=np.transpose(problem.lower).copy(),
        upper=np.transpose(problem.upper).copy(),
        initial=initial,
        target=target,
        free_misfit=problem.free_misfit,
        projection_error=projection_errors(scenario, heat, target),
    )
    stages.cache.put(key, fixed)
    return heat.operator, fixed


def cell_values(scenario: Scenario, control: ArrayLike, name: str, progress: Progress = silent) -> Floats:
    """Return a control's value on each cell and time step, with shape (C, K).

    A formula is averaged over each cell and time step. Error messages refer to the control as `name`.
    """
    return _given_values(scenario, control, name, progress).T.copy()


def _given_values(scenario: Scenario, control: Any, name: str, progress: Progress) -> Floats:
    """Return a control with shape (K, C). The result may be the caller's own array."""
    space = stages.space(scenario)
    if isinstance(control, str):
        parse(control := control.strip(), name)
    elif callable(control):
        control = python_data(scenario, name, control)
    if isinstance(control, str | UserFunction):
        return user_field(name, control, scenario.T).cell_means(space, scenario.times, progress).T
    shape = (scenario.step_count, len(space.mesh.cells))
    values = real_array(name, control)
    if values.shape not in (shape, shape[1:], ()):
        raise ValueError(
            f"{name} must be a formula, a function, or real numbers of shape (K, C) = {shape}, "
            f"a row for each step, but has shape {values.shape}"
        )
    values = values if values.ndim == 2 else np.broadcast_to(values, shape)
    check_entries(name, values, LARGEST)
    return values
