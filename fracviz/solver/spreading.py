"""Solve the heat equation with no source and no control. Its solution is the density of random walkers.

The time steps are much shorter than in the control problem. The simulated walkers have no time discretisation
error, so such an error in the density would show as a mismatch.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from fracviz.fem.space import Space
from fracviz.mesh.locate import locate
from fracviz.runtime.arrays import Floats, frozen
from fracviz.runtime.progress import Progress, silent
from fracviz.runtime.threads import blas
from fracviz.scenario import Scenario
from fracviz.solver import stages

Point = tuple[float, ...]

LEAST_FRAMES = 64
_STEPS_PER_TIME, _MAX_VALUES = 256, 4e6
# A point source is smoothed this many times, because linear elements oscillate around any peak that is
# narrower than a few cells.
_SMOOTHING_PASSES = 4


@dataclass(frozen=True)
class Spreading:
    """The density of heat as it spreads, at equally spaced times from 0 to T."""

    # The heat starts at this point. None means that it starts as the positive part of u₀.
    start: Point | None
    # These are the (C,) fractions of the positive part of u₀ in each cell, or zeros if u₀ ≤ 0.
    shares: Floats
    density: Floats  # There is one row for each time and one column for each vertex.
    heat: float  # This is the total heat at t = 0.
    whole: bool  # This is True if the initial heat is all of u₀, which requires u₀ ≥ 0.


def spreading(scenario: Scenario, start: Point | None = None, progress: Progress = silent) -> Spreading:
    """Compute how heat spreads from one unit of heat at the point `start`.

    If `start` is None or outside the domain, the heat starts as the positive part of u₀. If that is zero, the
    heat starts at the vertex that is furthest from the boundary.
    """

    def build(report: Progress) -> Spreading:
        space = stages.space(scenario)
        rule = space.quadrature
        values = scenario.data.initial.at(rule.points, np.zeros(1))[:, 0]
        positive = np.maximum(values, 0)
        shares = np.bincount(rule.cells, rule.weights * positive, len(space.mesh.cells))
        heat = float(shares.sum())
        point = start if start and is_inside(scenario, start) else None if heat else deepest(space)
        loads = space.mass @ _bump(space, point) if point else space.load(positive)
        density = frozen(space.on_vertices(_evolved(scenario, loads, report)))
        whole = not point and bool(values.min() >= -1e-9 * values.max())
        return Spreading(point, frozen(shares / (heat or 1)), density, 1.0 if point else heat, whole)

    return stages.cache.get(("spreading", _key(scenario), scenario.data.initial, start), build, progress)


def content(scenario: Scenario, spread: Spreading) -> Floats:
    """Return the fraction of the initial heat that is still in the domain at each time."""
    space = stages.space(scenario)
    return spread.density[:, space.mesh.interior] @ _hat_integrals(space) / spread.heat


def survival(scenario: Scenario, progress: Progress = silent) -> Floats:
    """Return `content` for heat that starts as the hat function of each vertex, with shape (times, V).

    The operator is symmetric, so a single solve gives the result for all vertices.
    """

    def build(report: Progress) -> Floats:
        space = stages.space(scenario)
        integrals = _hat_integrals(space)
        return frozen(
            space.on_vertices(space.mass @ _evolved(scenario, integrals, report) / integrals[:, None])
        )

    return stages.cache.get(("survival", _key(scenario)), build, progress)


def is_inside(scenario: Scenario, point: Point) -> bool:
    """Return whether a point lies in the mesh. In 1-D, only its x coordinate is used."""
    return bool(len(locate(stages.space(scenario).mesh, np.array([point[: scenario.dim]]))[0]))


def _key(scenario: Scenario) -> tuple[object, ...]:
    return stages.operator_key(scenario), scenario.T, scenario.step_count


def _hat_integrals(space: Space) -> Floats:
    return space.cell_load @ np.ones(len(space.mesh.cells))


def _evolved(scenario: Scenario, loads: Floats, progress: Progress) -> Floats:
    """Solve the heat equation, starting from the L² projection with these loads.

    The result has shape (N, frames + 1). There are at least as many frames as the scenario has time steps.
    """
    frames = max(scenario.step_count, LEAST_FRAMES)
    steps_per_frame = math.ceil(min(_STEPS_PER_TIME * max(scenario.T, 1), _MAX_VALUES / len(loads)) / frames)
    operator, tau = stages.operator(scenario, progress), scenario.T / (frames * steps_per_frame)
    with blas.serial():
        initial, forcing = operator.forcing(loads[:, None]), np.zeros((len(loads), frames * steps_per_frame))
        forcing[:, :1] = initial / tau
        later = operator.march(forcing, tau, False, progress)[:, steps_per_frame - 1 :: steps_per_frame]
        return operator.nodal(np.hstack([operator.project(initial), later]))


def _bump(space: Space, point: Point) -> Floats:
    """Return the (N,) values of a bump with integral 1 around a point.

    The bump is smoothed along the edges of the mesh, so it does not cross a gap in the domain.
    """
    mesh, place = space.mesh, np.array(point[: space.mesh.dim])
    _, cells, weights = locate(mesh, place[None])
    amounts = np.bincount(mesh.cells[cells[0]], weights[0].clip(0), len(mesh.points))[mesh.interior]
    if not amounts.any():
        amounts[np.linalg.norm(mesh.points[mesh.interior] - place, axis=1).argmin()] = 1
    sums = space.mass @ np.ones(len(amounts))
    for _ in range(_SMOOTHING_PASSES):
        amounts = space.mass @ (amounts / sums)
    return amounts / amounts.sum() / _hat_integrals(space)


def deepest(space: Space) -> Point:
    """Return the coordinates of the vertex that is furthest from the boundary."""
    points, mesh = space.mesh.points, space.mesh
    depths = KDTree(points[mesh.boundary.ravel()]).query(points[mesh.interior])[0]
    return (*points[mesh.interior[depths.argmax()]].round(12).tolist(), 0.0)[:2]
