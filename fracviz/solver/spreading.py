"""The heat equation with no source and no control, whose solution is the density of random walkers.

It takes far shorter steps than the control problem, since the walkers have no error in time to share.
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
_STEPS_PER_TIME, _MOST_VALUES = 256, 4e6
_BLURS = 4  # Linear elements ring around anything narrower than a few cells.


@dataclass(frozen=True)
class Spreading:
    """Its rows belong to equal times from 0 to T."""

    start: Point | None  # None for the positive part of u₀.
    shares: Floats  # (C,) of that positive part; all zero if there is none.
    density: Floats  # (·, V)
    heat: float  # At the start.
    whole: bool  # Whether that is all of u₀.


def spreading(scenario: Scenario, start: Point | None = None, progress: Progress = silent) -> Spreading:
    """From a unit of heat at `start`, if that is in the domain; else from u₀, or else from deep inside."""

    def build(report: Progress) -> Spreading:
        space = stages.space(scenario)
        rule = space.quadrature
        values = scenario.data.initial.at(rule.points, np.zeros(1))[:, 0]
        warm = np.maximum(values, 0)
        shares = np.bincount(rule.cells, rule.weights * warm, len(space.mesh.cells))
        heat = float(shares.sum())
        point = start if start and is_inside(scenario, start) else None if heat else deepest(space)
        loads = space.mass @ _spot(space, point) if point else space.load(warm)
        density = frozen(space.on_vertices(_evolved(scenario, loads, report)))
        whole = not point and bool(values.min() >= -1e-9 * values.max())
        return Spreading(point, frozen(shares / (heat or 1)), density, 1.0 if point else heat, whole)

    return stages.cache.get(("spreading", _key(scenario), scenario.data.initial, start), build, progress)


def content(scenario: Scenario, spread: Spreading) -> Floats:
    """For each row, the share of the heat that is still in the domain."""
    space = stages.space(scenario)
    return spread.density[:, space.mesh.interior] @ _hat_integrals(space) / spread.heat


def survival(scenario: Scenario, progress: Progress = silent) -> Floats:
    """(·, V) `content` for a start in each vertex's hat function. By symmetry one solve gives them all."""

    def build(report: Progress) -> Floats:
        space = stages.space(scenario)
        integrals = _hat_integrals(space)
        return frozen(
            space.on_vertices(space.mass @ _evolved(scenario, integrals, report) / integrals[:, None])
        )

    return stages.cache.get(("survival", _key(scenario)), build, progress)


def is_inside(scenario: Scenario, point: Point) -> bool:
    """Whether a point lies in the mesh. On an interval only its x counts."""
    return bool(len(locate(stages.space(scenario).mesh, np.array([point[: scenario.dim]]))[0]))


def _key(scenario: Scenario) -> tuple[object, ...]:
    return stages.operator_key(scenario), scenario.T, scenario.step_count


def _hat_integrals(space: Space) -> Floats:
    return space.cell_load @ np.ones(len(space.mesh.cells))


def _evolved(scenario: Scenario, loads: Floats, progress: Progress) -> Floats:
    """(N, frames + 1) nodal values, from the projection of these loads. No frame is longer than a step."""
    frames = max(scenario.step_count, LEAST_FRAMES)
    each = math.ceil(min(_STEPS_PER_TIME * max(scenario.T, 1), _MOST_VALUES / len(loads)) / frames)
    operator, tau = stages.operator(scenario, progress), scenario.T / (frames * each)
    with blas.serial():
        initial, forcing = operator.forcing(loads[:, None]), np.zeros((len(loads), frames * each))
        forcing[:, :1] = initial / tau
        later = operator.march(forcing, tau, False, progress)[:, each - 1 :: each]
        return operator.nodal(np.hstack([operator.project(initial), later]))


def _spot(space: Space, point: Point) -> Floats:
    """(N,) a bump of integral one around a point. It spreads along the mesh, and so crosses no gap."""
    mesh, place = space.mesh, np.array(point[: space.mesh.dim])
    _, cells, weights = locate(mesh, place[None])
    amounts = np.bincount(mesh.cells[cells[0]], weights[0].clip(0), len(mesh.points))[mesh.interior]
    if not amounts.any():
        amounts[np.linalg.norm(mesh.points[mesh.interior] - place, axis=1).argmin()] = 1
    sums = space.mass @ np.ones(len(amounts))
    for _ in range(_BLURS):
        amounts = space.mass @ (amounts / sums)
    return amounts / amounts.sum() / _hat_integrals(space)


def deepest(space: Space) -> Point:
    """The vertex that is furthest from the boundary."""
    points, mesh = space.mesh.points, space.mesh
    depths = KDTree(points[mesh.boundary.ravel()]).query(points[mesh.interior])[0]
    return (*points[mesh.interior[depths.argmax()]].round(12).tolist(), 0.0)[:2]
