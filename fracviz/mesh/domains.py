"""The built-in domains by name. At level L each has a mesh size of about 2^−L."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fracviz.mesh.ball import annulus, disc, interval
from fracviz.mesh.mesh import Mesh
from fracviz.mesh.placement import Placement

_MAX_CELLS = 3e7  # No solve with more cells fits in memory.


@dataclass(frozen=True)
class Domain:
    """A family of meshes, by level and grading. Only the unit ball can be graded."""

    title: str
    dim: int
    smooth: bool
    largest_block: float  # The share of the unknowns in the largest block that its symmetry leaves.
    mesh: Callable[[int, float], Mesh]
    note: str = ""


def _quadrants(level: int, count: int) -> Mesh:
    """Return a mesh of the first `count` quadrants of (−1, 1)², counted anticlockwise."""
    rim = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)][: 2 * count + 1]
    cells = [(0, 1 + i, 1 + (i + 1) % len(rim)) for i in range(2 * count)]
    return Mesh([(0, 0), *rim], cells).refined(level)


def _two_discs(level: int) -> Mesh:
    one = disc(level - 1)
    points = [0.45 * one.points + [centre, 0] for centre in (-0.55, 0.55)]
    return Mesh(np.concatenate(points), np.concatenate([one.cells, one.cells + len(one.points)]))


DOMAINS = {
    "disc": Domain("Disc", 2, True, 1 / 6, disc),
    "interval": Domain("Interval", 1, True, 1 / 2, interval),
    "square": Domain("Square", 2, False, 1 / 4, lambda level, _: _quadrants(level, 4)),
    "l-shape": Domain("L-shape", 2, False, 1, lambda level, _: _quadrants(level, 3)),
    "annulus": Domain("Annulus", 2, True, 1 / 6, lambda level, _: annulus(level)),
    "two-discs": Domain(
        "Two discs",
        2,
        True,
        1 / 4,
        lambda level, _: _two_discs(level),
        "If s < 1, heat jumps across the gap.",
    ),
}


def build_mesh(region: str | Mesh, moved: Placement | None, level: int, grading: float) -> Mesh:
    """Return the mesh of a domain at a level."""
    if isinstance(region, Mesh):
        return (moved.apply(region) if moved else region).refined(level)
    return DOMAINS[region].mesh(level, grading)


@lru_cache(maxsize=4)
def cached_mesh(region: str | Mesh, moved: Placement | None, level: int, grading: float) -> Mesh:
    """Return the mesh of `build_mesh`, which may be shared. Refuse a mesh that would exhaust the memory."""
    coarsest = region if isinstance(region, Mesh) else DOMAINS[region].mesh(1, 1.0)
    if len(coarsest.cells) * 2 ** (coarsest.dim * level) > _MAX_CELLS:
        raise ValueError(f"the mesh of level {level} is too large to build; use a lower level")
    return build_mesh(region, moved, level, grading)
