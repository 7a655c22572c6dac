"""The state, the adjoint, the gradient and the cost of any control."""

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
    """What one control does. The arrays are read-only, and shaped as those of a `Solution`."""

    scenario: Scenario
    mesh: Mesh
    times: Floats
    state: Floats
    adjoint: Floats
    control: Floats  # As it was used.
    gradient: Floats  # (K, C) cellmean(Pᵏ) + μZᵏ⁺¹, in the inner product of L²(Q).
    tracking: Floats
    effort: Floats

    def __repr__(self) -> str:
        return f"<Simulation of {self.scenario!r}: cost {self.cost:.6g}>"


def simulate(
    scenario: Scenario, control: ArrayLike, clip: bool = True, progress: Progress = silent
) -> Simulation:
    """Apply a control: (K, C) values, a formula or a number. It is clipped to the bounds, unless told not.

    >>> round(simulate(Scenario("rotating", level=2), "x cos(pi t)").cost, 2)
    0.36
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
    """(C, K) a control's value on each cell and step. A formula gives its means. Errors call it `name`."""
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
