"""Compute the state, the adjoint, the gradient and the cost of any control."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fracviz.formula.parser import parse
from fracviz.mesh.mesh import Mesh
from fracviz.problems.typed import LARGEST, Typed
from fracviz.runtime.arrays import Floats
from fracviz.runtime.checks import quoted
from fracviz.runtime.progress import Progress, silent
from fracviz.runtime.threads import blas
from fracviz.scenario import Scenario
from fracviz.solver import cautions, stages
from fracviz.solver.capacity import check_fits
from fracviz.solver.solution import Outcome
from fracviz.solver.solving import check_scenario, cost_parts, reduced_problem


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Outcome):
    """The state, the adjoint and the cost of one control, as returned by `simulate`.

    The mesh has V vertices and C cells, and there are K time steps of length τ. All arrays are read-only.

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
        change d of the control changes J by τ Σ |cell| · gradient · d.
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
    state: Floats
    adjoint: Floats
    control: Floats
    gradient: Floats
    tracking: Floats
    effort: Floats

    def __repr__(self) -> str:
        return f"<Simulation of {self.scenario!r}: cost {self.cost:.6g}>"


def simulate(
    scenario: Scenario, control: ArrayLike, clip: bool = True, progress: Progress = silent
) -> Simulation:
    """Solve the state and adjoint equations for a given control, and compute its cost.

    The state solves ∂ₜu + (−Δ)ˢu = f + z, and the cost is J = ½‖u − u_d‖² + (μ/2)‖z‖². The discretisation
    is the same as in `solve`.

    Parameters
    ----------
    scenario : Scenario
        The problem and its discretisation.
    control : array of shape (K, C), float or str
        The control z. An array has one row for each time step and one column for each cell. A number gives
        a constant control. A formula is averaged over each cell and time step.
    clip : bool, default True
        Whether to clip the control to the scenario's bounds.
    progress : callable, optional
        A function `progress(label, share)` that receives progress reports, as in `solve`.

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
    check_fits(check_scenario(scenario))
    values = cell_values(scenario, control, "control", progress)
    if isinstance(control, str):
        cautions.about_control(control.strip(), scenario)
    with cautions.about(scenario), blas.serial():
        problem, initial, target = reduced_problem(scenario, progress)
        heat, space = problem.heat, problem.heat.space
        values = problem.clip(values) if clip else values
        misfit = problem.misfit(values)
        adjoint = heat.adjoint(misfit)
        return Simulation(
            scenario,
            space.mesh,
            scenario.times,
            space.on_vertices(heat.operator.nodal(np.hstack([initial, misfit + target]))),
            space.on_vertices(np.pad(adjoint, ((0, 0), (0, 1)))),
            np.ascontiguousarray(values.T),
            np.ascontiguousarray((space.cell_mean @ adjoint + scenario.mu * values).T),
            *cost_parts(scenario, heat, target, misfit, values),
        )


def cell_values(scenario: Scenario, control: ArrayLike, name: str, progress: Progress = silent) -> Floats:
    """Return a control's value on each cell and time step, with shape (C, K).

    A formula is averaged over each cell and time step. Error messages refer to the control as `name`.
    """
    space = stages.space(scenario)
    if isinstance(control, str):
        parse(control.strip(), name)
        return Typed(name, control.strip(), scenario.T).cell_means(space, scenario.times, progress)
    shape = (scenario.step_count, len(space.mesh.cells))
    wanted = f"{name} must be a formula, or real numbers of shape (K, C) = {shape}, a row for each step"
    try:
        values = np.asanyarray(control)
    except ValueError:
        raise ValueError(f"{wanted}, but its rows differ in length") from None
    if values.dtype.kind not in "biuf":
        raise ValueError(
            f"{wanted}, not {f'values of type {values.dtype}' if values.ndim else quoted(control)}"
        )
    if values.shape not in (shape, ()):
        raise ValueError(f"{wanted}, but has shape {values.shape}")
    values = np.broadcast_to(np.ma.filled(values.astype(float), np.nan), shape)
    if not (usable := np.abs(values) <= LARGEST).all():
        step, cell = np.argwhere(~usable)[0]
        raise ValueError(
            f"{name} must be finite and at most {LARGEST:g} in size, "
            f"but {name}[{step}, {cell}] is {values[step, cell]:g}"
        )
    return values.T.copy()
