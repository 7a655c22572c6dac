"""Quadrature rules on a mesh. They use more points near the boundary, where solutions behave like distˢ."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from fracviz.mesh.locate import barycentric
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, Indices, frozen

_Rule = tuple[Floats, Floats]  # Barycentric coordinates, and weights that sum to one.


@dataclass(frozen=True)
class Quadrature:
    """The quadrature points and weights of all cells of a mesh."""

    points: Floats  # (Q, dim)
    weights: Floats  # (Q,)
    cells: Indices  # (Q,) the cell of each point.
    barycentric: Floats  # (Q, dim + 1)


@functools.cache
def gauss(order: int) -> tuple[Floats, Floats]:
    """Return the nodes and weights of the Gauss rule with `order` points on (0, 1)."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return frozen((nodes + 1) / 2), frozen(weights / 2)


def quadrature(mesh: Mesh) -> Quadrature:
    """Return a rule of degree 5 on inner cells, and of degree at least 4 on cells that touch the boundary."""
    on_boundary = ~np.isin(mesh.cells, mesh.interior)
    patterns, pattern_of_cell = np.unique(on_boundary @ 2 ** np.arange(mesh.dim + 1), return_inverse=True)
    parts = []
    for index, pattern in enumerate(patterns):
        cells = np.flatnonzero(pattern_of_cell == index)
        coordinates, weights = (
            _boundary_rule(on_boundary[cells[0]].tolist()) if pattern else inner_rule(mesh.dim)
        )
        parts.append(
            (
                (coordinates @ mesh.points[mesh.cells[cells]]).reshape(-1, mesh.dim),
                np.outer(mesh.volumes[cells], weights).ravel(),
                np.repeat(cells, len(weights)),
                np.tile(coordinates, (len(cells), 1)),
            )
        )
    return Quadrature(*(frozen(np.concatenate(column)) for column in zip(*parts, strict=True)))


def subdivided(mesh: Mesh, least_cells: int) -> Quadrature:
    """Return the quadrature rule of a refined mesh that has at least `least_cells` cells.

    The cell numbers and barycentric coordinates in the result refer to the original mesh.
    """
    halvings = max(0, math.ceil(math.log2(least_cells / len(mesh.cells)) / mesh.dim))
    rule = quadrature(mesh.refined(halvings))
    cells = rule.cells >> mesh.dim * halvings
    return Quadrature(rule.points, rule.weights, cells, barycentric(mesh, cells, rule.points))


def inner_rule(dim: int) -> _Rule:
    """Return the three-point Gauss rule on a segment, or Radon's seven-point rule on a triangle."""
    if dim == 1:
        nodes, weights = gauss(3)
        return np.column_stack([nodes, 1 - nodes]), weights
    root = np.sqrt(15)
    rings = [a + (1 - 3 * a) * np.eye(3) for a in ((6 - root) / 21, (6 + root) / 21)]
    weights = np.repeat([9 / 40, (155 - root) / 1200, (155 + root) / 1200], [1, 3, 3])
    return np.concatenate([np.full((1, 3), 1 / 3), *rings]), weights


def _boundary_rule(on_boundary: list[bool]) -> _Rule:
    """Return the rule for a cell, given which of its corners lie on the boundary.

    The apex is the only corner on the boundary, or else the only corner not on it. The points lie on rays
    from the apex. The substitution dist = t² moves them toward the boundary.
    """
    corners = len(on_boundary)
    if all(on_boundary):  # There is no natural apex, so average the rules for all choices.
        parts = [_boundary_rule([other != corner for other in range(corners)]) for corner in range(corners)]
        return np.concatenate([c for c, _ in parts]), np.concatenate([w for _, w in parts]) / corners
    apex_on_boundary = sum(on_boundary) == 1
    t, weights = gauss(6)
    radial, weights = (t**2 if apex_on_boundary else 1 - t**2), 2 * t * weights
    if corners == 2:
        coordinates = np.column_stack([1 - radial, radial])
    else:
        across, across_weights = gauss(4)
        sides = [np.outer(radial, across).ravel(), np.outer(radial, 1 - across).ravel()]
        coordinates = np.column_stack([np.repeat(1 - radial, len(across)), *sides])
        weights = np.outer(2 * radial * weights, across_weights).ravel()
    return np.roll(coordinates, on_boundary.index(apex_on_boundary), axis=1), weights
