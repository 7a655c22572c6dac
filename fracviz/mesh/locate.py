"""Find points in a mesh."""

import numpy as np
from scipy.spatial import KDTree

from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, Indices

_SLACK = 1e-9  # A point this far outside a cell, in barycentric coordinates, is on its side.
_MANY_PAIRS = 10_000_000  # Slivers reach across the whole mesh, and the search turns quadratic.


def barycentric(mesh: Mesh, cells: Indices, points: Floats) -> Floats:
    """(P, dim + 1) coordinates of each point with respect to its cell."""
    offsets = points - mesh.points[mesh.cells[cells, 0]]
    coordinates: Floats = np.einsum("pij,pj->pi", mesh.gradients()[cells], offsets)
    coordinates[:, 0] += 1
    return coordinates


def within(points: Floats, centres: Floats, radii: Floats) -> tuple[Indices, Indices]:
    """Every pair of a point and a ball that holds it."""
    tree = KDTree(points)
    counts = tree.query_ball_point(centres, radii, return_length=True)
    if counts.sum() > max(_MANY_PAIRS, 50 * (len(points) + len(centres))):
        raise ValueError("cells must not be this long and thin; remesh the domain with rounder cells")
    nearby = tree.query_ball_point(centres, radii, return_sorted=False)
    numbers = np.fromiter((point for found in nearby for point in found), np.int64, counts.sum())
    return numbers, np.repeat(np.arange(len(centres)), counts)


def containing(mesh: Mesh, points: Floats) -> tuple[Indices, Indices, Floats]:
    """Every pair of a point and a cell that holds it, with the barycentric coordinates."""
    corners = mesh.points[mesh.cells]
    centres = corners.mean(axis=1)
    radii = np.linalg.norm(corners - centres[:, None], axis=2).max(axis=1) * (1 + 1e-6)
    numbers, cells = within(points, centres, radii)
    coordinates = barycentric(mesh, cells, points[numbers])
    inside = coordinates.min(axis=1) >= -_SLACK
    return numbers[inside], cells[inside], coordinates[inside]


def locate(mesh: Mesh, points: Floats) -> tuple[Indices, Indices, Floats]:
    """The points that lie in the mesh, one cell for each, and their barycentric coordinates."""
    numbers, cells, coordinates = containing(mesh, points)
    found, first = np.unique(numbers, return_index=True)
    return found, cells[first], coordinates[first]
