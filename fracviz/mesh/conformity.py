"""Check that cells meet side to side and nowhere overlap, as the finite elements need."""

import numpy as np

from fracviz.mesh.locate import containing, within
from fracviz.mesh.mesh import Mesh

_ON_EDGE = 1e-4  # Share of an edge's length within which a vertex lies on it; files round coordinates.


def check_conforming(mesh: Mesh) -> None:
    """Raise a `ValueError` that names a flat cell, a hanging node or an overlap, and where it is."""
    if mesh.flatness_fault:
        raise ValueError(mesh.flatness_fault)
    if mesh.dim == 2:
        _check_boundary_edges(mesh)
    _check_no_fold(mesh)
    corners = mesh.points[mesh.cells]
    numbers, cells, coordinates = containing(mesh, corners.mean(axis=1))
    # A tiny cell's centre is within `containing`'s slack of a large neighbour.
    foreign = (numbers != cells) & (coordinates.min(axis=1) > -1e-14)
    for number, cell in zip(numbers[foreign], cells[foreign], strict=True):
        raise ValueError(f"cells must not overlap, but {mesh.describe_cell(number)} overlaps cell {cell}")


def _check_no_fold(mesh: Mesh) -> None:
    """Two cells that share a facet must lie on its opposite sides, so that their normals cancel."""
    normals = mesh.gradients()
    normals /= np.linalg.norm(normals, axis=2, keepdims=True)
    total = np.zeros((len(mesh.facets), mesh.dim))
    np.add.at(total, mesh.cell_facets, normals)
    for cell, _ in np.argwhere(np.linalg.norm(total, axis=1)[mesh.cell_facets] > 1.5):
        raise ValueError(
            f"cells must not overlap, but {mesh.describe_cell(cell)} is folded over its neighbour"
        )


def _check_boundary_edges(mesh: Mesh) -> None:
    """A hanging node makes inner edges look like boundary, with a vertex in the middle of one."""
    ends = mesh.points[mesh.boundary] @ np.array([1, 1j])
    middles, spans = ends.mean(axis=1), ends[:, 1] - ends[:, 0]
    centres = np.column_stack([middles.real, middles.imag])
    shorter, longer = within(centres, centres, np.abs(spans))
    # One edge's ends in the frame where the other runs from 0 to 1 along the real axis.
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
