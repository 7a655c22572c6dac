"""Find the cells of a mesh that contain given points."""

import numpy as np
from scipy.spatial import KDTree

from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, Indices

_TOLERANCE = 1e-9  # A point is in a cell if no barycentric coordinate is below minus this value.
_MAX_PAIRS = 10_000_000  # Very long cells would make the search take quadratic time.


def barycentric(mesh: Mesh, cells: Indices, points: Floats) -> Floats:
    """Return the barycentric coordinates of each point in its cell, with shape (P, dim + 1)."""
    offsets = points - mesh.points[mesh.cells[cells, 0]]
    coordinates: Floats = np.einsum("pij,pj->pi", mesh.gradients()[cells], offsets)
    coordinates[:, 0] += 1
    return coordinates


def within(points: Floats, centres: Floats, radii: Floats) -> tuple[Indices, Indices]:
    """Return the point indices and the ball indices of all pairs in which the point lies in the ball."""
    tree = KDTree(points)
    counts = tree.query_ball_point(centres, radii, return_length=True)
    if counts.sum() > max(_MAX_PAIRS, 50 * (len(points) + len(centres))):
        raise ValueError("the cells are too long and thin; mesh the domain again with better shaped cells")
    nearby = tree.query_ball_point(centres, radii, return_sorted=False)
    numbers = np.fromiter((point for found in nearby for point in found), np.int64, counts.sum())
    return numbers, np.repeat(np.arange(len(centres)), counts)


def containing(mesh: Mesh, points: Floats) -> tuple[Indices, Indices, Floats]:
    """Return point indices, cell indices and barycentric coordinates for each point in each cell.

    A point on a common side appears once for each cell that contains it.
    """
    corners, centres = mesh.points[mesh.cells], mesh.centres
    radii = np.linalg.norm(corners - centres[:, None], axis=2).max(axis=1) * (1 + 1e-6)
    numbers, cells = within(points, centres, radii)
    coordinates = barycentric(mesh, cells, points[numbers])
    inside = coordinates.min(axis=1) >= -_TOLERANCE
    return numbers[inside], cells[inside], coordinates[inside]


def locate(mesh: Mesh, points: Floats) -> tuple[Indices, Indices, Floats]:
    """Return the indices of the points inside the mesh, one cell for each, and barycentric coordinates."""
    numbers, cells, coordinates = containing(mesh, points)
    found, first = np.unique(numbers, return_index=True)
    return found, cells[first], coordinates[first]
