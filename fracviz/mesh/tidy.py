"""Turn the points and cell blocks of an ordinary mesh file into a flat, conforming `Mesh`."""

import re
from collections.abc import Mapping

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from fracviz.mesh.conformity import check_conforming
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, Indices

_VOLUMES = re.compile("tetra|hexa|wedge|pyramid|polyhedron|voxel|prism", re.IGNORECASE)
_FLATNESS = 1e-5  # Relative to the mesh's size: files often hold six digits.


def tidy(points: Floats, blocks: Mapping[str, Indices]) -> Mesh:
    """The mesh of these cells, by meshio's names for their types. Lengths and areas are kept."""
    corners = _corners(blocks)
    if min(cells.min() for cells in corners) < 0 or max(cells.max() for cells in corners) >= len(points):
        raise ValueError("cells refer to points that the file does not hold; it may be truncated")
    used = np.unique(np.concatenate([cells.ravel() for cells in corners]))
    corners = [np.searchsorted(used, cells) for cells in corners]
    points = _flattened(points[used], dim=1 if corners[0].shape[1] == 2 else 2)
    points, numbers = _merged(points, corners)
    corners = [_distinct(numbers[cells]) for cells in corners]
    mesh = Mesh(points, np.concatenate([_split(points, c) if c.shape[1] == 4 else c for c in corners]))
    check_conforming(mesh)
    if not len(mesh.interior):
        raise ValueError("the mesh has no interior vertex, so there is nothing to solve for; refine it")
    return mesh


def _corners(blocks: Mapping[str, Indices]) -> list[Indices]:
    """The corners of the triangles and quadrilaterals or, if there are none, of the lines."""
    by_count: dict[int, list[Indices]] = {2: [], 3: [], 4: []}
    for name, cells in blocks.items():
        kind = name.lower()
        if _VOLUMES.search(kind):
            raise ValueError(f"this is a volume mesh (it has {name} cells); only flat meshes can be used")
        if kind.startswith("polygon") and cells.shape[1] > 4:
            raise ValueError(
                f"it has polygons with {cells.shape[1]} corners; use triangles or quadrilaterals"
            )
        if kind.startswith("pixel"):
            by_count[4].append(cells[:, [0, 1, 3, 2]])
        for word, count in (
            ("line", 2),
            ("curve", 2),
            ("triangle", 3),
            ("quad", 4),
            ("polygon", cells.shape[1]),
        ):
            if word in kind:
                by_count[count].append(cells[:, :count])
    found = [np.concatenate(by_count[count]) for count in (3, 4) if by_count[count]]
    if not found and not by_count[2]:
        raise ValueError("it holds no triangles or quadrilaterals; it may be truncated, or not a mesh")
    return found or [np.concatenate(by_count[2])]


def _flattened(points: Floats, dim: int) -> Floats:
    """Coordinates in the mesh's own plane or line. Axes that lie in it are kept."""
    if not np.isfinite(points).all():
        raise ValueError("a point of the mesh is not a finite number")
    rounding = 4 * np.finfo(points.dtype if points.dtype.kind == "f" else float).eps * np.abs(points).max()
    points = points.astype(np.float64)
    extents = np.ptp(points, axis=0)
    slack = max(_FLATNESS * extents.max(), float(rounding))
    widest = np.argsort(-extents, kind="stable")
    if (extents[widest[dim:]] <= 1e-9 * extents.max()).all():
        return points[:, np.sort(widest[:dim])]
    centred = points - points.mean(axis=0)
    turned: Floats = centred @ np.linalg.svd(centred, full_matrices=False).Vh.T
    height = np.abs(turned[:, dim:]).max(initial=0)
    if height <= slack:
        return turned[:, :dim]
    if dim == 1:
        raise ValueError("it holds only lines and no surface cells; in Gmsh, add a physical surface")
    raise ValueError(
        f"this is a curved surface (it leaves its plane by {height:.3g}); only flat meshes can be used"
    )


def _merged(points: Floats, corners: list[Indices]) -> tuple[Floats, Indices]:
    """The points without repeats, and each old point's new number."""
    lengths = np.concatenate(
        [
            np.linalg.norm(points[cells] - points[np.roll(cells, 1, axis=1)], axis=2).ravel()
            for cells in corners
        ]
    )
    distinct, numbers = np.unique(points, axis=0, return_inverse=True)
    pairs = KDTree(distinct).query_pairs(
        1e-3 * lengths[lengths > 0].min(initial=lengths.max()), output_type="ndarray"
    )
    _, groups = connected_components(sparse.coo_array((np.ones(len(pairs)), pairs.T), (len(distinct),) * 2))
    _, first, group_of = np.unique(groups[numbers.ravel()], return_index=True, return_inverse=True)
    kept = np.sort(first)  # The file's own order.
    return points[kept], np.searchsorted(kept, first)[group_of]


def _distinct(cells: Indices) -> Indices:
    """Gmsh 2.2 repeats a cell for each physical group that holds it."""
    _, first = np.unique(np.sort(cells, axis=1), axis=0, return_index=True)
    return cells[np.sort(first)]


def _split(points: Floats, quads: Indices) -> Indices:
    """Two triangles each, by a choice of diagonal that does not depend on the numbering."""
    z = points[quads] @ np.array([1, 1j])
    turns = ((np.roll(z, -1, axis=1) - z).conjugate() * (np.roll(z, 1, axis=1) - z)).imag
    turns *= np.sign(turns.sum(axis=1, keepdims=True))
    lengths = np.abs(z - np.roll(z, 2, axis=1))
    # Cut from a corner that is not convex, else along the shorter diagonal, else from the outermost corner.
    reach = np.abs(z - z.mean())
    merit = (
        (turns <= 1e-9 * lengths**2) * 10
        - lengths / lengths.max(axis=1, keepdims=True)
        + 1e-3 * reach / reach.max()
    )
    turned = np.take_along_axis(quads, (merit.argmax(axis=1)[:, None] + np.arange(4)) % 4, axis=1)
    triangles = turned[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    # Some writers store a triangle as a quadrilateral with a repeated corner.
    return triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
