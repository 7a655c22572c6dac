"""Check that a mesh is conforming: its cells share whole sides and do not overlap."""

import numpy as np

from fracviz.mesh.locate import containing, within
from fracviz.mesh.mesh import Mesh

_ON_EDGE = 1e-4  # This tolerance is relative to an edge's length. It allows for rounded coordinates.


def check_conforming(mesh: Mesh) -> None:
    """Raise a `ValueError` if the mesh has a flat cell, a hanging node or an overlap, and say where."""
    if mesh.flatness_error:
        raise ValueError(mesh.flatness_error)
    if mesh.dim == 2:
        _check_boundary_edges(mesh)
    _check_no_fold(mesh)
    corners = mesh.points[mesh.cells]
    numbers, cells, coordinates = containing(mesh, corners.mean(axis=1))
    # Use a stricter tolerance than `containing`, which may put a tiny cell's centre in a large neighbour.
    overlapping = (numbers != cells) & (coordinates.min(axis=1) > -1e-14)
    for number, cell in zip(numbers[overlapping], cells[overlapping], strict=True):
        raise ValueError(f"cells must not overlap, but {mesh.describe_cell(number)} overlaps cell {cell}")


def _check_no_fold(mesh: Mesh) -> None:
    """Check that two cells with a common facet lie on opposite sides of it, so that their normals cancel."""
    normals = mesh.gradients()
    normals /= np.linalg.norm(normals, axis=2, keepdims=True)
    total = np.zeros((len(mesh.facets), mesh.dim))
    np.add.at(total, mesh.cell_facets, normals)
    for cell, _ in np.argwhere(np.linalg.norm(total, axis=1)[mesh.cell_facets] > 1.5):
        raise ValueError(
            f"cells must not overlap, but {mesh.describe_cell(cell)} is folded over its neighbour"
        )


def _check_boundary_edges(mesh: Mesh) -> None:
    """Check that no boundary edge has a vertex in its middle or crosses another boundary edge.

    This finds hanging nodes, because the edges at a hanging node belong to only one cell each and therefore
    count as boundary edges.
    """
    ends = mesh.points[mesh.boundary] @ np.array([1, 1j])
    middles, spans = ends.mean(axis=1), ends[:, 1] - ends[:, 0]
    centres = np.column_stack([middles.real, middles.imag])
    shorter, longer = within(centres, centres, np.abs(spans))
    # Express the ends of `other` in coordinates in which `edge` runs from 0 to 1 on the real axis.
    for edge, other in ((longer, shorter), (shorter, longer)):
        local = (ends[other] - ends[edge, :1]) / spans[edge, None]
        hanging = (np.abs(local.imag) < _ON_EDGE) & (np.abs(local.real - 0.5) < 0.5 - _ON_EDGE)
        for pair, end in np.argwhere(hanging):
            place = ends[other[pair], end]
            raise ValueError(
                f"the mesh has a hanging node at ({place.real:.6g}, {place.imag:.6g}): "
                "a vertex in the middle of another cell's side"
            )
    straddling = np.flatnonzero((local.imag.min(axis=1) < -_ON_EDGE) & (local.imag.max(axis=1) > _ON_EDGE))
    first, second = local[straddling].T
    along = first.real + (second - first).real * first.imag / (first - second).imag
    for pair in straddling[np.abs(along - 0.5) < 0.5 - _ON_EDGE]:
        place = middles[edge[pair]]
        raise ValueError(
            f"cells must not overlap, but two sides cross near ({place.real:.6g}, {place.imag:.6g})"
        )
