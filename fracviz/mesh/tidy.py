"""Turn the points and cell blocks of a mesh file into a plane, conforming `Mesh`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fracviz.mesh.conformity import check_conforming
from fracviz.mesh.mesh import Mesh, solvable
from fracviz.mesh.repair import merged
from fracviz.runtime.arrays import Floats, Indices

_VOLUMES = re.compile("tetra|hexa|wedge|pyramid|polyhedron|voxel|prism", re.IGNORECASE)
_CORNERS = {"triangle": 3, "quad": 4, "pixel": 4, "line": 2, "curve": 2, "vertex": 1, "empty": 0}
# This tolerance is relative to the size of the mesh. Files often have only six digits.
_PLANE_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Tidied:
    """A cleaned mesh, with a description of how it differs from its file."""

    mesh: Mesh
    changes: tuple[str, ...] = ()  # Each change is one sentence.
    welded: int = 0  # This is the number of points that were merged into other points.
    needs_warning: bool = False  # This is true if the domain may differ from what the user expects.

    @property
    def report(self) -> str:
        """All the changes, joined into one text."""
        return " ".join(self.changes)


def tidy(points: Floats, blocks: Mapping[str, Indices]) -> Mesh:
    """Return only the mesh from `tidied`. Programs written for release 0.1 call this function."""
    return tidied(points, blocks).mesh


def tidied(points: Floats, blocks: Mapping[str, Indices], keep_doubled: bool = False) -> Tidied:
    """Build a mesh from cell blocks, whose keys are meshio's cell types. Lengths and areas do not change."""
    chosen = _domain_blocks(blocks)
    corners = _corners(chosen)
    if min(cells.min() for cells in corners) < 0 or max(cells.max() for cells in corners) >= len(points):
        raise ValueError("cells refer to points that the file does not hold")
    unused = len(np.setdiff1d(np.arange(len(points)), np.concatenate([c.ravel() for c in chosen.values()])))
    used = np.unique(np.concatenate([cells.ravel() for cells in corners]))
    corners = [np.searchsorted(used, cells) for cells in corners]
    flat, moves = _flattened(points[used], dim=1 if corners[0].shape[1] == 2 else 2)
    points, numbers = merged(flat, corners)
    doubled = len(flat) - len(points)
    if keep_doubled:  # Make doubled points coincide exactly, so that the sides of a slit do not overlap.
        points, numbers = points[numbers], np.arange(len(flat))
    distinct = [_distinct(numbers[cells]) for cells in corners]
    simplices = np.concatenate([_split(points, c) if c.shape[1] == 4 else c for c in distinct])
    mesh, dropped = solvable(points, simplices, keep_doubled)
    check_conforming(mesh)
    if not len(mesh.interior):
        subject = "without its degenerate cells, the mesh" if dropped else "the mesh"
        raise ValueError(f"{subject} has no interior vertex, so there is nothing to solve for; refine it")

    curved = sum(len(cells) for name, cells in chosen.items() if cells.shape[1] > _corner_count(name, cells))
    counts = [
        (sum(map(len, blocks.values())) - sum(map(len, chosen.values())), "line or point cell", "ignored"),
        (unused, "unused point", "dropped"),
        (sum(map(len, corners)) - sum(map(len, distinct)), "repeated cell", "dropped"),
        (curved, "higher-order cell", "given straight sides"),
        (sum(len(cells) for cells in distinct if cells.shape[1] == 4), "quadrilateral", "split in two"),
        (dropped, "flat cell", "dropped"),
        (doubled, "doubled point", "kept apart" if keep_doubled else "welded, which closes any slit there"),
    ]
    changes = [
        f"{count:,} {noun}{' was' if count == 1 else 's were'} {action}."
        for count, noun, action in counts
        if count
    ]
    welded = 0 if keep_doubled else doubled
    if mesh.flatness_caution:
        changes.append(mesh.flatness_caution)
    needs_warning = bool(welded or moves or curved or dropped or mesh.flatness_caution)
    return Tidied(mesh, (*moves, *changes), welded, needs_warning)


def _domain_blocks(blocks: Mapping[str, Indices]) -> dict[str, Indices]:
    """Return the blocks of triangles and quadrilaterals or, if there are none, the blocks of lines."""
    counts = {name: _corner_count(name, cells) for name, cells in blocks.items()}
    for wanted in ((3, 4), (2,)):
        if chosen := {name: blocks[name] for name, count in counts.items() if count in wanted}:
            return chosen
    raise ValueError("it holds no triangles or quadrilaterals; mesh the surface before saving it")


def _corner_count(name: str, cells: Indices) -> int:
    kind, count = name.lower(), cells.shape[1]
    if _VOLUMES.search(kind):
        raise ValueError(f"this is a volume mesh (it has {name} cells); only flat meshes can be used")
    if kind.startswith("polygon") and count > 4:
        raise ValueError(f"it has polygons with {count} corners; use triangles or quadrilaterals")
    for word, corners in {"polygon": count, **_CORNERS}.items():
        if word in kind and "strip" not in kind:
            return corners
    raise ValueError(f"it has cells of the type {name}; use triangles or quadrilaterals")


def _corners(blocks: Mapping[str, Indices]) -> list[Indices]:
    """Return the corners of the cells, with one array for each number of corners."""
    by_count: dict[int, list[Indices]] = {}
    for name, cells in blocks.items():
        count = _corner_count(name, cells)
        by_count.setdefault(count, []).append(
            cells[:, [0, 1, 3, 2] if "pixel" in name.lower() else range(count)]
        )
    return [np.concatenate(by_count[count]) for count in sorted(by_count)]


def _flattened(points: Floats, dim: int) -> tuple[Floats, list[str]]:
    """Return coordinates in the plane or line of the mesh, and sentences that describe the change.

    If the mesh is parallel to coordinate axes, these axes are kept.
    """
    if not np.isfinite(points).all():
        raise ValueError("a point of the mesh is not a finite number")
    rounding = 4 * np.finfo(points.dtype if points.dtype.kind == "f" else float).eps * np.abs(points).max()
    points = points.astype(np.float64)
    extents = np.ptp(points, axis=0)
    tolerance = max(_PLANE_TOLERANCE * extents.max(), float(rounding))
    widest = np.argsort(-extents, kind="stable")
    if (extents[widest[dim:]] <= 1e-9 * extents.max()).all():
        axes = np.sort(widest[:dim])
        old_axes, new_axes = (" and ".join("xyz"[axis] for axis in some) for some in (axes, range(dim)))
        return points[:, axes], [f"The file's {old_axes} became {new_axes}."] if old_axes != new_axes else []
    centred = points - points.mean(axis=0)
    rotated: Floats = centred @ np.linalg.svd(centred, full_matrices=False).Vh.T
    height = np.abs(rotated[:, dim:]).max(initial=0)
    if height <= tolerance:
        return rotated[:, :dim], [
            f"It was centred and turned {'into the xy-plane' if dim == 2 else 'onto the x-axis'}."
        ]
    if dim == 1:
        raise ValueError("it holds only lines and no surface cells; in Gmsh, add a physical surface")
    raise ValueError(
        f"this is a curved surface (it leaves its plane by {height:.3g}); only flat meshes can be used"
    )


def _distinct(cells: Indices) -> Indices:
    """Remove repeated cells. Gmsh 2.2 writes a cell once for each physical group that contains it."""
    _, first = np.unique(np.sort(cells, axis=1), axis=0, return_index=True)
    return cells[np.sort(first)]


def _split(points: Floats, quads: Indices) -> Indices:
    """Split each quadrilateral into two triangles. The diagonal does not depend on the numbering."""
    z = points[quads] @ np.array([1, 1j])
    cross_products = ((np.roll(z, -1, axis=1) - z).conjugate() * (np.roll(z, 1, axis=1) - z)).imag
    cross_products *= np.sign(cross_products.sum(axis=1, keepdims=True))
    lengths = np.abs(z - np.roll(z, 2, axis=1))
    # Cut from a corner that is not convex, if there is one. Otherwise take the shorter diagonal.
    # If both diagonals are equally long, cut from the corner farthest from the centre of the mesh.
    distance = np.abs(z - z.mean())
    score = (
        (cross_products <= 1e-9 * lengths**2) * 10
        - lengths / lengths.max(axis=1, keepdims=True)
        + 1e-3 * distance / distance.max()
    )
    rotated = np.take_along_axis(quads, (score.argmax(axis=1)[:, None] + np.arange(4)) % 4, axis=1)
    triangles = rotated[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    # Some writers store a triangle as a quadrilateral with a repeated corner.
    return triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
