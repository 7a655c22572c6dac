"""Build uniform and graded meshes of the unit disc and the interval (−1, 1), and meshes of an annulus."""

import functools

import numpy as np

from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, Indices

_SECTORS = 6


def interval(level: int, grading: float = 1.0) -> Mesh:
    """Return a mesh of (−1, 1) with 2^(level + 1) cells."""
    radii = _radii(level, grading)
    points = np.concatenate([-radii[:0:-1], radii])
    left = np.arange(len(points) - 1)
    return Mesh(points, np.column_stack([left, left + 1]))


def disc(level: int, grading: float = 1.0) -> Mesh:
    """Return a mesh of the unit disc with 2^level rings of equally spaced vertices.

    The mesh has the symmetry of a hexagon. Without grading, ring j has 6j vertices, which are connected as in
    a hexagonal lattice.

    >>> [len(disc(level).interior) for level in (1, 2, 3, 4)]
    [7, 37, 169, 721]
    """
    return _rings(_radii(level, grading), _ring_counts(level, grading))


def annulus(level: int) -> Mesh:
    """Return a mesh of the annulus ⅓ < r < 1 with 2^level layers of triangles."""
    counts = np.arange(2 ** (level - 1), 3 * 2 ** (level - 1) + 1)
    return _rings(counts / counts[-1], counts)


@functools.lru_cache(maxsize=256)
def disc_size(level: int, grading: float = 1.0) -> tuple[int, int]:
    """Return the numbers of unknowns and cells of `disc`, without building the mesh."""
    counts = _SECTORS * _ring_counts(level, grading)
    return int(1 + counts[:-1].sum()), int(2 * counts.sum() - counts[-1])


def _radii(level: int, grading: float) -> Floats:
    """Return the radii of the rings.

    With h = 2^−level and the grading κ, the gap between two rings is h^κ at the boundary. At the distance d
    from the boundary it is about κ·h·d^((κ − 1)/κ).
    """
    return 1 - np.linspace(1, 0, 2**level + 1) ** grading


def _ring_counts(level: int, grading: float) -> Indices:
    """Return the number of edges per sector on each ring.

    The numbers are chosen so that an edge is about as long as the gap between two rings.
    """
    radii = _radii(level, grading)
    counts = np.maximum(np.rint(radii / np.gradient(radii)), radii > 0).astype(np.int64)
    for ring in range(1, len(counts)):
        # Two odd counts in a row would put a quadrilateral across a mirror axis.
        # Neither of its diagonals would keep the symmetry.
        if counts[ring - 1] % 2 and counts[ring] % 2:
            counts[ring] += 1
    return counts


def _rings(radii: Floats, counts: Indices) -> Mesh:
    """Triangulate rings that have `counts` edges per sector. A ring with no edges is the centre point."""
    sizes = np.maximum(_SECTORS * counts, 1)
    starts = np.cumsum(sizes) - sizes
    angles = np.concatenate([np.arange(size) * (2 * np.pi / size) for size in sizes])
    points = np.repeat(radii, sizes)[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    bands = [_band(starts[j], counts[j], starts[j + 1], counts[j + 1]) for j in range(len(counts) - 1)]
    return Mesh(points, np.concatenate(bands))


def _band(inner_start: int, inner: int, outer_start: int, outer: int) -> Indices:
    """Return the triangles between two rings. Each ring edge gives one triangle, in order of angle."""
    on_outer = np.repeat([False, True], [inner, outer])
    # Compute the angles of the edge midpoints within a sector, in units that make them integers.
    unit = max(inner, 1)
    angles = np.concatenate([(2 * np.arange(inner) + 1) * outer, (2 * np.arange(outer) + 1) * unit])
    mirrored_tie_break = on_outer == (angles > unit * outer)
    on_outer = np.tile(on_outer[np.lexsort((mirrored_tie_break, angles))], _SECTORS)

    inner_size, outer_size = max(_SECTORS * inner, 1), _SECTORS * outer
    i, o = np.cumsum(~on_outer) - ~on_outer, np.cumsum(on_outer) - on_outer
    third = np.where(on_outer, outer_start + (o + 1) % outer_size, inner_start + (i + 1) % inner_size)
    return np.column_stack([inner_start + i % inner_size, outer_start + o % outer_size, third])
