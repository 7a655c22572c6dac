"""Solve a `Scenario` and cache its `Solution`. These functions may be called from any thread."""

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

_overrides: ContextVar[tuple[Solution, ...]] = ContextVar("given", default=())


def solve(scenario: Scenario | None = None, progress: Progress = silent) -> Solution:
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
    progress : callable, optional
        A function `progress(label, share)` that is called during the work. `label` names the current task,
        and `share` is the finished fraction of that task. The function may raise `Cancelled` to stop.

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
    run = check_scenario(Scenario() if scenario is None else scenario)
    with cautions.about(run):
        solution = next((each for each in _overrides.get() if each.scenario == run), None)
        solution = solution or cache.get(run, lambda report: _solve(run, report), progress)
    if not solution.converged:
        message = f"the optimiser did not converge: it stopped at a residual of {solution.residuals[-1]:.1e}"
        warn(ConvergenceWarning(message))
    return solution


def given(*solutions: Solution) -> AbstractContextManager[None]:
    """Make `solve` return these solutions for their scenarios, in the calling thread only."""
    return set_to(_overrides, solutions)


def stiffness(mesh: Mesh, s: float) -> Floats:
    """Assemble the stiffness matrix of the fractional Laplacian (−Δ)ˢ for linear finite elements.

    For the hat functions φᵢ of the interior vertices in d dimensions, and for s < 1, the entries are

        A[i, j] = (C/2) ∬ (φᵢ(x) − φᵢ(y)) (φⱼ(x) − φⱼ(y)) / |x − y|^(d + 2s) dx dy.

    Both integrals are over all of ℝᵈ, and C = 4ˢ s Γ(s + d/2) / (π^(d/2) Γ(1 − s)). For s = 1, the entries
    are ∫ ∇φᵢ · ∇φⱼ dx.

    Parameters
    ----------
    mesh : Mesh
        The mesh. It is used as it is, without moving or scaling.
    s : float
        The order, from 0.01 to 1.

    Returns
    -------
    array of shape (N, N)
        The dense symmetric matrix A. Its rows and columns are in the order of `mesh.interior`.

    Raises
    ------
    ValueError
        If s is out of range, or if the mesh has a fault such as hanging nodes or flat cells.

    Examples
    --------
    The ordinary Laplacian couples only neighbouring vertices. The fractional Laplacian couples all of them.

    >>> mesh = Mesh([0, 1, 2, 3, 4], [[0, 1], [1, 2], [2, 3], [3, 4]])
    >>> stiffness(mesh, 1)[0].round(2).tolist()
    [2.0, -1.0, 0.0]
    >>> stiffness(mesh, 0.5)[0].round(2).tolist()
    [0.88, -0.19, -0.12]
    """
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
    """Return the problem for an optimiser, and U⁰ and the projected u_d in the operator's coordinates."""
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
    """Return ½‖U − u_d‖² and (μ/2)‖Z‖² on each time step, as two arrays of shape (K,)."""
    # The difference between u_d and its projection onto the finite element space adds a constant to J.
    target_squares = stages.target(scenario, scenario.data.target)[1]
    projection_error = target_squares - _products(target, heat.operator.mass(target))
    tracking = (_products(misfit, heat.operator.mass(misfit)) + np.maximum(projection_error, 0)) / 2
    return tracking, scenario.mu / 2 * (heat.space.mesh.volumes @ control**2)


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
