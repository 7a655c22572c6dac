"""Meshes in rings: the unit disc and the interval (−1, 1), uniform or graded, and an annulus."""

import functools

import numpy as np

from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, Indices

_SECTORS = 6


def interval(level: int, grading: float = 1.0) -> Mesh:
    """2^(level + 1) cells."""
    radii = _radii(level, grading)
    points = np.concatenate([-radii[:0:-1], radii])
    left = np.arange(len(points) - 1)
    return Mesh(points, np.column_stack([left, left + 1]))


def disc(level: int, grading: float = 1.0) -> Mesh:
    """2^level rings of equally spaced vertices, with the symmetry of a hexagon.

    Without grading, ring j has 6j vertices, joined as in a hexagonal lattice.

    >>> [len(disc(level).interior) for level in (1, 2, 3, 4)]
    [7, 37, 169, 721]
    """
    return _rings(_radii(level, grading), _ring_counts(level, grading))


def annulus(level: int) -> Mesh:
    """⅓ < r < 1, in 2^level bands."""
    counts = np.arange(2 ** (level - 1), 3 * 2 ** (level - 1) + 1)
    return _rings(counts / counts[-1], counts)


@functools.lru_cache(maxsize=256)
def disc_size(level: int, grading: float = 1.0) -> tuple[int, int]:
    """The unknowns and cells of `disc`, without building it."""
    counts = _SECTORS * _ring_counts(level, grading)
    return int(1 + counts[:-1].sum()), int(2 * counts.sum() - counts[-1])


def _radii(level: int, grading: float) -> Floats:
    """Gaps of h^κ at the boundary and κ·h·dist^((κ − 1)/κ) inside, where h = 2^−level."""
    return 1 - np.linspace(1, 0, 2**level + 1) ** grading


def _ring_counts(level: int, grading: float) -> Indices:
    """Edges per sector on each ring, so that they are about as long as the rings are apart."""
    radii = _radii(level, grading)
    counts = np.maximum(np.rint(radii / np.gradient(radii)), radii > 0).astype(np.int64)
    for ring in range(1, len(counts)):
        # Two odd rings would leave a quadrilateral astride a mirror axis, with no symmetric split.
        if counts[ring - 1] % 2 and counts[ring] % 2:
            counts[ring] += 1
    return counts


def _rings(radii: Floats, counts: Indices) -> Mesh:
    """Join rings with so many edges per sector. A ring of no edges is the centre."""
    sizes = np.maximum(_SECTORS * counts, 1)
    starts = np.cumsum(sizes) - sizes
    angles = np.concatenate([np.arange(size) * (2 * np.pi / size) for size in sizes])
    points = np.repeat(radii, sizes)[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    bands = [_band(starts[j], counts[j], starts[j + 1], counts[j + 1]) for j in range(len(counts) - 1)]
    return Mesh(points, np.concatenate(bands))


def _band(inner_start: int, inner: int, outer_start: int, outer: int) -> Indices:
    """The triangles between two rings: one for each ring edge, in the order of the edges' angles."""
    on_outer = np.repeat([False, True], [inner, outer])
    # Angles of the edges' midpoints within a sector, in units that make them whole numbers.
    unit = max(inner, 1)
    angles = np.concatenate([(2 * np.arange(inner) + 1) * outer, (2 * np.arange(outer) + 1) * unit])
    mirrored_tie_break = on_outer == (angles > unit * outer)
    on_outer = np.tile(on_outer[np.lexsort((mirrored_tie_break, angles))], _SECTORS)

    inner_size, outer_size = max(_SECTORS * inner, 1), _SECTORS * outer
    i, o = np.cumsum(~on_outer) - ~on_outer, np.cumsum(on_outer) - on_outer
    third = np.where(on_outer, outer_start + (o + 1) % outer_size, inner_start + (i + 1) % inner_size)
    return np.column_stack([inner_start + i % inner_size, outer_start + o % outer_size, third])
