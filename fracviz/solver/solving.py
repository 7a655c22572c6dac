"""Solve a `Scenario` and cache its `Solution`. These functions may be called from any thread."""

from contextlib import AbstractContextManager, suppress
from contextvars import ContextVar
from functools import partial

import numpy as np

from fracviz.control.bfgs import bfgs
from fracviz.control.heat import Heat
from fracviz.control.newton import newton
from fracviz.control.reduced import Optimiser, Reduced
from fracviz.problems.functions import FunctionField
from fracviz.runtime.arrays import Floats, frozen
from fracviz.runtime.context import set_to
from fracviz.runtime.notices import warn
from fracviz.runtime.progress import Progress, silent
from fracviz.runtime.progress_bar import reporting
from fracviz.runtime.threads import blas
from fracviz.scenario import Scenario
from fracviz.scenario import check_scenario as check_scenario
from fracviz.solver import cautions, stages
from fracviz.solver.capacity import check_fits
from fracviz.solver.solution import ConvergenceWarning, Errors, Solution, how_it_stopped
from fracviz.solver.stages import cache

OPTIMISERS: dict[str, Optimiser] = {"newton": newton, "bfgs": bfgs}

_overrides: ContextVar[tuple[Solution, ...]] = ContextVar("given", default=())


def solve(scenario: Scenario | None = None, progress: Progress | bool = False) -> Solution:
    """Solve the discrete optimal control problem.

    The state U and the adjoint P are continuous and linear on each cell. The control Z is constant on each
    cell and time step. With backward Euler steps of length τ, they satisfy for k = 0, …, K − 1

        (M + τA) Uᵏ⁺¹ = M Uᵏ + τ (Fᵏ⁺¹ + B Zᵏ⁺¹),
        (M + τA) Pᵏ   = M Pᵏ⁺¹ + τ (M Uᵏ⁺¹ − Dᵏ⁺¹),    Pᴷ = 0,
        Zᵏ⁺¹          = clip(−cellmean(Pᵏ) / μ, a, b).

    M is the mass matrix and A is the stiffness matrix. F, D and BZ are the load vectors of f, u_d and Z.
    The mesh, the operator, the load vectors and the solution are cached, and later calls reuse them.

    Parameters
    ----------
    scenario : Scenario, optional
        The problem and its discretisation. The default is `Scenario()`.
    progress : bool or callable, default False
        Pass True to see a progress bar. You may also pass a function `progress(label, share)`, which is
        called with the name of the current task and its finished fraction. It may raise `Cancelled` to stop.

    Returns
    -------
    Solution
        The optimal state, control and adjoint, with their cost and errors.

    Raises
    ------
    ValueError
        If the run does not fit in memory, or if its mesh or one of its formulas cannot be used.

    Warns
    -----
    ConvergenceWarning
        If the optimiser does not converge.
    InputWarning
        If the input may have been misunderstood, for example if the mesh was moved and scaled.

    Examples
    --------
    Problem I has an exact solution. With s = 0.75, each level halves the control's error.

    >>> [round(solve(Scenario(level=level)).errors["control"], 2) for level in (2, 3)]
    [0.11, 0.06]
    """
    solution = next((each for each in _overrides.get() if each.scenario == scenario), None)
    run = solution.scenario if solution else check_scenario(Scenario() if scenario is None else scenario)
    with cautions.about(run), reporting(progress) as report:
        solution = solution or cache.get(run, partial(_solve, run), report)
    if not solution.converged:
        warn(ConvergenceWarning(f"the optimiser did not converge: it stopped {how_it_stopped(solution)}"))
    return solution


def given(*solutions: Solution) -> AbstractContextManager[None]:
    """Make `solve` return these solutions for their scenarios, in the calling thread only."""
    return set_to(_overrides, solutions)


def reduced_problem(scenario: Scenario, progress: Progress = silent) -> tuple[Reduced[Heat], Floats, Floats]:
    """Return the problem for an optimiser, and U⁰ and the projected u_d in the operator's coordinates."""
    operator, data = stages.operator(scenario, progress), scenario.data
    progress("integrating the data", 0.0)
    heat = Heat(stages.space(scenario), operator, scenario.T / scenario.step_count, progress)
    initial = operator.forcing(stages.initial_loads(scenario, data.initial))
    target = operator.project(operator.forcing(stages.target(scenario, data.target, progress)[0]))
    loads = sum((stages.loads(scenario, source, progress) for source in data.sources), np.zeros_like(target))
    free_misfit = heat.free_state(initial, operator.forcing(loads)) - target
    problem = Reduced(heat, free_misfit, scenario.mu, *stages.bounds(scenario, progress))
    if isinstance(data.target, FunctionField):  # Keep its values now, because the function may change later.
        with suppress(ValueError):
            stages.target_values(scenario)
    return problem, operator.project(initial), target


def projection_errors(scenario: Scenario, heat: Heat, target: Floats) -> Floats:
    """Return the squared distance of u_d from its projection on each step. It adds a constant to J."""
    target_squares = stages.target(scenario, scenario.data.target)[1]
    return np.maximum(target_squares - _products(target, heat.operator.mass(target)), 0)


def step_costs(
    mu: float, heat: Heat, projection_error: Floats, misfit: Floats, control: Floats
) -> tuple[Floats, Floats]:
    """Return ½‖U − u_d‖² and (μ/2)‖Z‖² on each time step, as two arrays of shape (K,)."""
    tracking = (_products(misfit, heat.operator.mass(misfit)) + projection_error) / 2
    return tracking, mu / 2 * (heat.space.mesh.volumes @ control**2)


def cost_parts(
    scenario: Scenario, heat: Heat, target: Floats, misfit: Floats, control: Floats
) -> tuple[Floats, Floats]:
    """Return `step_costs` for the projected target of a scenario."""
    return step_costs(scenario.mu, heat, projection_errors(scenario, heat, target), misfit, control)


def _solve(scenario: Scenario, progress: Progress) -> Solution:
    check_fits(scenario)
    with blas.serial():
        problem, initial, target = reduced_problem(scenario, progress)
        space, operator, data = problem.heat.space, problem.heat.operator, scenario.data

        # The last misfit for this operator and time grid is a good initial guess when μ or a bound changes.
        guess_key = ("guess", stages.operator_key(scenario), scenario.T, scenario.step_count, data.target)
        optimum = OPTIMISERS[scenario.optimiser](problem, cache.peek(guess_key), progress)
        if optimum.converged:
            cache.put(guess_key, frozen(optimum.misfit))

        control, coordinates = optimum.control, optimum.misfit + target
        state = operator.nodal(np.hstack([initial, coordinates]))
        tracking, effort = cost_parts(scenario, problem.heat, target, optimum.misfit, control)

        errors = None
        if data.exact:
            energies = _products(coordinates, operator.stiffness(coordinates))
            errors = Errors(
                data.exact.errors(space, scenario.times, state[:, 1:], optimum.adjoint, control, energies)
            )

        # Where a = b, the active bound is the one on the side of −cellmean(P) / μ.
        at_upper = control >= problem.upper
        at_lower = control <= problem.lower
        active = at_upper.astype(np.int8) - at_lower
        at_both = at_upper & at_lower
        if at_both.any():
            above = space.cell_mean @ optimum.adjoint / -scenario.mu >= problem.upper
            active[at_both] = np.where(above[at_both], 1, -1)

        return Solution(
            scenario=scenario,
            mesh=space.mesh,
            times=scenario.times,
            state=space.on_vertices(state),
            adjoint=space.on_vertices(np.pad(optimum.adjoint, ((0, 0), (0, 1)))),
            control=np.ascontiguousarray(control.T),
            active=np.ascontiguousarray(active.T),
            tracking=tracking,
            effort=effort,
            errors=errors,
            converged=optimum.converged,
            residuals=optimum.residuals,
            sweeps=optimum.sweeps[-1],
        )


def _products(coordinates: Floats, forcing: Floats) -> Floats:
    """Return the dot product of each pair of columns, with shape (K,)."""
    return np.einsum("nk,nk->k", coordinates, forcing)
