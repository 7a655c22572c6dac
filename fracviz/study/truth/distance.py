"""Compute a true optimum's cost, and its distance to a discrete solution or to a coarser true optimum."""

import math
from functools import partial
from typing import Any

import numpy as np

from fracviz.fem.quadrature import Quadrature, gauss
from fracviz.fem.space import evaluation
from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress, silent
from fracviz.runtime.threads import blas
from fracviz.solver import stages
from fracviz.solver.solution import Solution
from fracviz.study.lines import joined
from fracviz.study.split import ControlGap, Split, batches, touching
from fracviz.study.truth.grids import PolarGrid
from fracviz.study.truth.optimum import Truth, data_grid

# A mesh with fewer cells is subdivided for the quadrature, because z̄ has kinks inside its cells.
_MIN_CELLS = 300
# The difference of two controls is sampled about this often, unless the grid already has more values.
_SAMPLES = 300_000


def split(solution: Solution, truth: Truth, progress: Progress = silent) -> Split:
    """Return a solution's errors and their parts. The integrals are taken over the mesh."""

    def build(report: Progress) -> Split:
        with blas.serial():
            rule = stages.fine_rule(solution.scenario, _MIN_CELLS)
            control, sharpness = _control_gap(solution, truth, rule, report).parts(solution)
            return Split({"control": control, **_state_parts(solution, truth, rule, report)}, sharpness)

    return stages.cache.get(("split", solution.scenario, truth.resolution), build, progress)


def gaps(coarse: Truth, fine: Truth) -> dict[str, float]:
    """Return the distance between two true optima in each norm. `fine` must have the larger basis."""
    basis, grid, times = (
        fine.basis,
        PolarGrid.gaussian(fine.basis),
        joined(coarse.state.times, fine.state.times),
    )
    nodes, weights = _gauss_on(times, 2)
    state = fine.state.at(nodes) - basis.padded(coarse.state.at(nodes))
    adjoint = fine.adjoint.at(nodes) - basis.padded(coarse.adjoint.at(nodes))
    squares: dict[str, Any] = {
        "control": 0.0,
        "state": weights @ basis.squares(state),
        "adjoint": weights @ basis.squares(adjoint),
        "state_hs": weights @ basis.squares(state, energy=True),
    }
    # For small μ the controls differ only within thin layers, and one of those ends at T.
    times = joined(times, times[-1] - np.diff(times)[-1] * 0.25 ** np.arange(1, 6))
    nodes, weights = _gauss_on(times, int(np.clip(_SAMPLES // (len(times) * len(grid.points)), 2, 32)))
    for some in batches(len(nodes), len(grid.points)):
        one, other = (
            fine.clip(
                grid.values(basis.padded(each.adjoint.at(nodes[some])) / -fine.scenario.mu),
                grid.points,
                nodes[some],
            )
            for each in (coarse, fine)
        )
        squares["control"] += grid.weights @ (one - other) ** 2 @ weights[some]
    return {norm: math.sqrt(max(value, 0)) for norm, value in squares.items()}


def cost(truth: Truth) -> float:
    """Return the cost J = ½‖ū − u_d‖² + (μ/2)‖z̄‖²."""
    scenario, times, basis = truth.scenario, truth.state.times, truth.basis
    target, tracking = scenario.data.target, 0.0
    grid = data_grid(basis, target)
    rule = target.time_rule(grid.points, times)
    for some in batches(len(rule.nodes), len(grid.points)):
        misfit = grid.values(truth.state.at(rule.nodes[some])) - target.at(grid.points, rule.nodes[some])
        tracking += times[1] * grid.weights @ misfit**2 @ rule.weights[some]
    grid = data_grid(basis)
    size = truth.gap(np.zeros((1, 1)), times[[0, -1]], grid.points)
    unclipped = grid.values(truth.adjoint.columns / -scenario.mu)
    size.add(unclipped, grid.points, grid.weights, np.zeros(len(unclipped), np.int64))
    return float(tracking + scenario.mu * size.squares().sum()) / 2


def _control_gap(solution: Solution, truth: Truth, rule: Quadrature, progress: Progress) -> ControlGap:
    scenario, sampler = truth.scenario, truth.sampler
    gap = truth.gap(solution.control, solution.times, rule.points)
    key = ("unclipped", scenario, truth.resolution)
    table = stages.cache.get(key, lambda _: sampler.table(truth.adjoint.columns / -scenario.mu))
    for some in batches(len(rule.points), gap.pieces):
        progress("measuring the control's error", some.start / len(rule.points))
        gap.add(sampler.at(table, rule.points[some]), rule.points[some], rule.weights[some], rule.cells[some])
    return gap


def _state_parts(
    solution: Solution, truth: Truth, rule: Quadrature, progress: Progress
) -> dict[str, dict[str, float]]:
    """Return the parts of the squared errors of the state and the adjoint.

    The two terms of ū − Ū = (ū − Π_τ ū) + (Π_τ ū − Ū) are orthogonal. The same holds for the adjoint.
    """
    basis, sampler, mesh, times, tau = (
        truth.basis,
        truth.sampler,
        solution.mesh,
        solution.times,
        solution.times[1],
    )
    state, adjoint = truth.state.means(times), truth.adjoint.means(times)
    tables = [sampler.table(means) for means in (state, adjoint, basis.factors * state)]
    columns = [np.array(rows.T, order="C") for rows in (solution.state[1:], solution.adjoint[:-1])]
    squares, product = np.zeros((2, len(rule.points))), 0.0
    for some in batches(len(rule.points), len(times)):
        progress("measuring the state's error", some.start / len(rule.points))
        points, at_points = rule.points[some], evaluation(mesh, rule.cells[some], rule.barycentric[some])
        discrete = [at_points @ values for values in columns]
        for i in range(2):
            error = sampler.at(tables[i], points) - discrete[i]
            squares[i, some] = tau * rule.weights[some] * np.einsum("pk,pk->p", error, error)
        # The Hˢ inner product of ū and Ū equals the L² inner product of (−Δ)ˢū and Ū.
        product += rule.weights[some] @ np.einsum(
            "pk,pk->p", sampler.at(tables[2], points, False), discrete[0]
        )

    totals = stages.cache.get(
        ("true norms", truth.scenario, truth.resolution), lambda _: _squared_norms(truth)
    )
    energies = basis.squares(state, energy=True).sum()
    of_means = {
        "state": basis.squares(state).sum(),
        "adjoint": basis.squares(adjoint).sum(),
        "state_hs": energies,
    }
    steps = {norm: max(totals[norm] - tau * float(square), 0.0) for norm, square in of_means.items()}
    outer = touching(mesh)[rule.cells]
    parts = {
        norm: {"steps": steps[norm], "boundary": float(each @ outer), "inner": float(each @ ~outer)}
        for norm, each in zip(("state", "adjoint"), squares, strict=True)
    }
    discrete_energy = stages.energies(solution.scenario, columns[0][mesh.interior], progress).sum()
    cells = max(float(tau * (energies - 2 * product + discrete_energy)), 0.0)
    return parts | {"state_hs": {"steps": steps["state_hs"], "cells": cells}}


def _squared_norms(truth: Truth) -> dict[str, float]:
    squares = truth.basis.squares
    return {
        "state": truth.state.square(squares),
        "adjoint": truth.adjoint.square(squares),
        "state_hs": truth.state.square(partial(squares, energy=True)),
    }


def _gauss_on(times: Floats, order: int) -> tuple[Floats, Floats]:
    (nodes, weights), lengths = gauss(order), np.diff(times)[:, None]
    return (times[:-1, None] + lengths * nodes).ravel(), (lengths * weights).ravel()
