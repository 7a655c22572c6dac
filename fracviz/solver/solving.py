"""The cached solver: a `Scenario` in, a `Solution` out. Safe to call from any thread."""

from contextlib import AbstractContextManager
from contextvars import ContextVar

import numpy as np

from fracviz.control.bfgs import bfgs
from fracviz.control.heat import Heat
from fracviz.control.newton import newton
from fracviz.control.reduced import Optimiser, Reduced
from fracviz.laplacian.assembly import assemble
from fracviz.laplacian.definite import check_dense
from fracviz.laplacian.rounding import lost_digits, may_lose_digits
from fracviz.mesh.conformity import check_conforming
from fracviz.mesh.mesh import FROM_ARRAYS, Mesh
from fracviz.runtime.arrays import Floats, frozen
from fracviz.runtime.context import set_to
from fracviz.runtime.notices import warn
from fracviz.runtime.progress import Progress, silent
from fracviz.runtime.threads import blas
from fracviz.scenario import Scenario
from fracviz.scenario import check_scenario as check_scenario
from fracviz.solver import cautions, stages
from fracviz.solver.capacity import check_fits
from fracviz.solver.solution import ConvergenceWarning, Errors, Solution
from fracviz.solver.stages import cache

OPTIMISERS: dict[str, Optimiser] = {"newton": newton, "bfgs": bfgs}

_given: ContextVar[tuple[Solution, ...]] = ContextVar("given", default=())


def solve(scenario: Scenario | None = None, progress: Progress = silent) -> Solution:
    """Solve the discrete control problem, reusing every stage whose inputs are unchanged.

    `progress(label, share)` is called as the work goes on, and may raise to cancel it. A solve that
    does not converge warns, and its solution has `converged` false. An `InputWarning` says if the input may
    have been misunderstood, for example if the mesh was moved.

    >>> round(solve(Scenario(level=2)).errors["control"], 2)
    0.11
    """
    run = check_scenario(Scenario() if scenario is None else scenario)
    with cautions.about(run):
        solution = next((each for each in _given.get() if each.scenario == run), None)
        solution = solution or cache.get(run, lambda report: _solve(run, report), progress)
    if not solution.converged:
        message = f"the optimiser did not converge: it stopped at a residual of {solution.residuals[-1]:.1e}"
        warn(ConvergenceWarning(message))
    return solution


def given(*solutions: Solution) -> AbstractContextManager[None]:
    """Make `solve` return these solutions for their scenarios, in the calling thread only."""
    return set_to(_given, solutions)


def stiffness(mesh: Mesh, s: float) -> Floats:
    """(N, N) the stiffness matrix of (−Δ)ˢ, dense and ordered as `mesh.interior`."""
    if not isinstance(mesh, Mesh):
        raise TypeError(f"mesh must be a fracviz.Mesh, not {type(mesh).__name__}. {FROM_ARRAYS}")
    s = Scenario(s=s).s
    check_conforming(mesh)
    cautions.about_mesh(mesh)
    matrix = assemble(mesh, s)
    if may_lose_digits(mesh):
        try:
            check_dense(matrix)
        except np.linalg.LinAlgError as error:
            raise lost_digits(mesh, s) from error
    return matrix


def reduced_problem(scenario: Scenario, progress: Progress = silent) -> tuple[Reduced[Heat], Floats, Floats]:
    """The problem for an optimiser, with U⁰ and the projected u_d in the operator's coordinates."""
    operator, data = stages.operator(scenario, progress), scenario.data
    progress("integrating the data", 0.0)
    heat = Heat(stages.space(scenario), operator, scenario.T / scenario.step_count, progress)
    initial = operator.forcing(stages.initial_loads(scenario, data.initial))
    target = operator.project(operator.forcing(stages.target(scenario, data.target, progress)[0]))
    loads = sum((stages.loads(scenario, source, progress) for source in data.sources), np.zeros_like(target))
    free_misfit = heat.free_state(initial, operator.forcing(loads)) - target
    problem = Reduced(heat, free_misfit, scenario.mu, *stages.bounds(scenario, progress))
    return problem, operator.project(initial), target


def cost_parts(
    scenario: Scenario, heat: Heat, target: Floats, misfit: Floats, control: Floats
) -> tuple[Floats, Floats]:
    """(K,) twice: ½‖U − u_d‖² and (μ/2)‖Z‖² on each step."""
    # The part of u_d that no P1 function reaches adds a constant to the cost.
    unreached = stages.target(scenario, scenario.data.target)[1] - _products(
        target, heat.operator.mass(target)
    )
    tracking = (_products(misfit, heat.operator.mass(misfit)) + np.maximum(unreached, 0)) / 2
    return tracking, scenario.mu / 2 * (heat.space.mesh.volumes @ control**2)


def _solve(scenario: Scenario, progress: Progress) -> Solution:
    check_fits(scenario)
    with blas.serial():
        problem, initial, target = reduced_problem(scenario, progress)
        space, operator, data = problem.heat.space, problem.heat.operator, scenario.data

        # The last misfit on this operator and time grid is a good start when μ or a bound moves.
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

        # Where the bounds coincide, the side is the one that the adjoint pushes toward.
        at_upper = control >= problem.upper
        at_lower = control <= problem.lower
        active = at_upper.astype(np.int8) - at_lower
        pinned = at_upper & at_lower
        if pinned.any():
            pushed_up = space.cell_mean @ optimum.adjoint / -scenario.mu >= problem.upper
            active[pinned] = np.where(pushed_up[pinned], 1, -1)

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
    """(K,) column by column."""
    return np.einsum("nk,nk->k", coordinates, forcing)
