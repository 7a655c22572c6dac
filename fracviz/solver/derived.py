"""Further results that are computed from a scenario. The costly parts are cached like the solution."""

from dataclasses import replace

import numpy as np

from fracviz.control.newton import newton
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, frozen
from fracviz.runtime.progress import Progress, silent
from fracviz.runtime.threads import blas
from fracviz.scenario import Scenario
from fracviz.solver import stages
from fracviz.solver.matrices import mode_shapes
from fracviz.solver.solving import OPTIMISERS, reduced_problem, solve


def uncontrolled_state(scenario: Scenario, progress: Progress = silent) -> Floats:
    """Return the state for the control z = 0, with shape (K + 1, V)."""

    def build(report: Progress) -> Floats:
        with blas.serial():
            problem, initial, target = reduced_problem(scenario, report)
            state = problem.heat.operator.nodal(np.hstack([initial, problem.free_misfit + target]))
        return frozen(problem.heat.space.on_vertices(state))

    return stages.cache.get(("uncontrolled", scenario), build, progress)


def eigenfunctions(scenario: Scenario, count: int, progress: Progress = silent) -> tuple[Floats, Floats]:
    """Return the lowest distinct eigenvalues, and one eigenfunction for each.

    The eigenfunctions have shape (count, V). Each is scaled so that its largest absolute value is 1.
    """
    eigenvalues = stages.modes(scenario, progress).eigenvalues
    order = np.argsort(eigenvalues, kind="stable")
    chosen = order[np.diff(np.log(eigenvalues[order]), prepend=-np.inf) > 1e-9][:count]
    functions = mode_shapes(scenario, chosen)
    return eigenvalues[chosen], functions / np.abs(functions).max(axis=1, keepdims=True)


def trade_off(scenario: Scenario, weights: tuple[float, ...], progress: Progress = silent) -> Floats:
    """Return ½‖U − u_d‖² and ½‖Z‖² at the optimum for each μ in `weights`, with shape (2, len(weights)).

    The data f and u_d stay those of the scenario. An entry is NaN if the optimiser did not converge.
    """

    def build(report: Progress) -> Floats:
        solution = solve(scenario, report)
        parts, guess = np.full((2, len(weights)), np.nan), None
        with blas.serial():
            problem, _, _ = reduced_problem(scenario, report)
            heat, optimal_misfit = problem.heat, problem.misfit(solution.control.T)
            projection_error = (
                heat.tau * solution.tracking.sum() - heat.state_product(optimal_misfit, optimal_misfit) / 2
            )
            for index in np.argsort(weights)[::-1]:
                optimum = newton(replace(problem, mu=weights[index]), guess, report)
                guess = optimum.misfit
                if optimum.converged:
                    parts[0, index] = projection_error + heat.state_product(guess, guess) / 2
                    parts[1, index] = heat.control_product(optimum.control, optimum.control) / 2
        return frozen(parts)

    return stages.cache.get(("trade-off", scenario, weights), build, progress)


def history(
    scenario: Scenario, progress: Progress = silent
) -> tuple[tuple[int, ...], tuple[float, ...], bool]:
    """Run the optimiser with no initial guess. Return its sweeps, its residuals and whether it converged."""

    def build(report: Progress) -> tuple[tuple[int, ...], tuple[float, ...], bool]:
        with blas.serial():
            optimum = OPTIMISERS[scenario.optimiser](reduced_problem(scenario, report)[0], None, report)
        return optimum.sweeps, optimum.residuals, optimum.converged

    return stages.cache.get(("history", scenario), build, progress)


def boundary_layer(scenario: Scenario, values: Floats) -> tuple[Floats, Floats]:
    """Return the profile of the (V,) vertex values near the boundary.

    The vertices are grouped by their distance from the boundary. The two arrays hold the distance and the
    absolute value of the vertex with the largest absolute value in each group.
    """
    mesh = stages.space(scenario).mesh
    (distances, bands), sizes = depths(mesh), np.abs(values[mesh.interior])
    order = np.lexsort((-sizes, bands))
    greatest = order[np.unique(bands[order], return_index=True)[1]]
    return distances[greatest], sizes[greatest]


def depths(mesh: Mesh) -> tuple[Floats, Floats]:
    """Return each interior vertex's distance from the boundary, and a group number for that distance.

    Both arrays have shape (N,). Vertices at about the same distance have the same group number.
    """
    points = mesh.points @ np.array([1, 1j][: mesh.dim])
    inner, distances = points[mesh.interior], np.full(len(mesh.interior), np.inf)
    for start, stop in points[mesh.boundary[:, [0, -1]]]:
        along = ((inner - start) / (stop - start)).real.clip(0, 1) if stop != start else 0
        np.minimum(distances, np.abs(inner - start - along * (stop - start)), out=distances)
    return distances, np.floor(4 * np.log2(distances / distances.min()) + 0.5)
