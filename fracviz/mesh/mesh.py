"""A conforming mesh of intervals or triangles."""

import hashlib
from contextlib import suppress
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fracviz.mesh import repair
from fracviz.mesh.arguments import checked_arrays
from fracviz.runtime.arrays import Floats, Indices, frozen
from fracviz.runtime.notices import InputWarning, collected, warn

FROM_ARRAYS = "To make a mesh from arrays, call fracviz.Mesh(points, cells)."
DROP_FLAT = "To drop such cells, call fracviz.Mesh(points, cells, drop_flat=True)"


class Mesh:
    """Vertices and the cells that join them, in either orientation. Immutable and hashable.

    Parameters
    ----------
    points : array of shape (V, dim)
        The coordinates. Further columns are allowed if they are zero.
    cells : array of shape (C, dim + 1)
        The vertex numbers of each interval or triangle, counted from 0.
    drop_flat : bool
        Drop flat triangles, which `scipy.spatial.Delaunay` makes along the boundary and between points that
        almost coincide. Without this, such a mesh gives an `InputWarning`, and every solve refuses it.
    keep_doubled : bool
        Say that doubled points are meant as a slit, so that a solve does not warn about them.

    Examples
    --------
    >>> square = Mesh([[0, 0], [1, 0], [1, 1], [0, 1], [0.5, 0.5]],
    ...               [[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]])
    >>> square.interior.tolist(), square.volumes.sum().item()
    ([4], 1.0)
    """

    def __init__(
        self, points: ArrayLike, cells: ArrayLike, *, drop_flat: bool = False, keep_doubled: bool = False
    ) -> None:
        coordinates, corners = checked_arrays(points, cells)
        if drop_flat and len(kept := repair.without_flat_cells(coordinates, corners)):
            corners = kept
        self._points, self._cells, self.keeps_doubled = frozen(coordinates), frozen(corners), keep_doubled
        if self._is_thinner_than(repair.DEGENERATE).any():
            raise ValueError(self.flatness_fault)
        crowded = np.flatnonzero((self._facet_counts[self.cell_facets] > 2).any(axis=1))
        if crowded.size:
            raise ValueError(
                f"cells must not overlap, but a side of {self.describe_cell(crowded[0])} "
                "belongs to more than two cells"
            )
        if self.flatness_fault:  # Only warn here, so that pickled results with such a mesh still load.
            warn(InputWarning(f"This mesh cannot be solved: {self.flatness_fault}."))

    @property
    def points(self) -> Floats:
        """(V, dim) coordinates."""
        return self._points

    @property
    def cells(self) -> Indices:
        """(C, dim + 1) vertex numbers."""
        return self._cells

    @property
    def dim(self) -> int:
        """1 or 2."""
        return int(self.points.shape[1])

    @cached_property
    def interior(self) -> Indices:
        """(N,) the vertices that carry unknowns: those of some cell and not on the boundary."""
        return frozen(np.setdiff1d(self.cells, self.boundary))

    @cached_property
    def boundary(self) -> Indices:
        """(B, dim) the facets that belong to one cell only."""
        return frozen(self.facets[self._facet_counts == 1])

    @property
    def facets(self) -> Indices:
        """(E, dim) vertex numbers of the edges, or in 1-D of the nodes."""
        return self._facet_numbering[0]

    @property
    def cell_facets(self) -> Indices:
        """(C, dim + 1) the facet opposite each corner of each cell."""
        return self._facet_numbering[1]

    @cached_property
    def volumes(self) -> Floats:
        """(C,) lengths or areas."""
        return frozen(np.abs(_determinants(self.spans())) / self.dim)

    @cached_property
    def diameters(self) -> Floats:
        """(C,) the longest side of each cell."""
        corners = self.points[self.cells]
        return frozen(np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1))

    @cached_property
    def digest(self) -> str:
        """A fingerprint of the points and cells that is the same in every process."""
        content = repr(self.points.shape).encode() + self.points.tobytes() + self.cells.tobytes()
        return hashlib.sha256(content).hexdigest()

    @cached_property
    def places(self) -> Indices:
        """(V,) a number for each vertex's position. The two sides of a slit share theirs."""
        return frozen(np.unique(self.points @ np.array([1, 1j])[: self.dim], return_inverse=True)[1])

    @cached_property
    def has_slit(self) -> bool:
        """Whether two vertices of the boundary coincide."""
        shortest = np.linalg.norm(np.diff(self.points[self.edges], axis=1), axis=2).min()
        return bool(len(repair.coincident_pairs(self.points[np.unique(self.boundary)], shortest)))

    @cached_property
    def flatness_fault(self) -> str:
        """A message that names the flat cells and says how to remove them. It is empty if there are none."""
        flat = np.union1d(
            self._slivers(repair.FLAT), np.flatnonzero(self._is_thinner_than(repair.DEGENERATE))
        )
        if not len(flat):
            return ""
        cure = DROP_FLAT if self.can_drop(flat[0]) else "Move a corner of that cell, or make the mesh again"
        return f"cells must not be degenerate, but {self.describe_cells(flat)} flat. {cure}"

    @cached_property
    def flatness_caution(self) -> str:
        """A message about cells that are nearly flat and can be dropped. It is empty if there are none."""
        slivers = self._slivers(repair.NEARLY_FLAT)
        if not len(slivers) or not self.can_drop(slivers[0]):
            return ""
        return (
            f"In this mesh, {self.describe_cells(slivers)} nearly flat, so a solve may be very slow or fail. "
            "Rounded coordinates are the usual cause. To drop such cells in Python, call "
            "fracviz.Mesh(mesh.points, mesh.cells, drop_flat=True)."
        )

    def _slivers(self, share: float) -> Indices:
        """Return the cells with an angle above 179° that are thinner than this share of their length."""
        thin = np.flatnonzero(self._is_thinner_than(share))
        return thin[repair.slivers(self.points, self.cells[thin])] if self.dim == 2 else thin

    def can_drop(self, cell: int) -> bool:
        """Return whether `drop_flat=True` removes this cell."""
        return not (repair.without_flat_cells(self.points, self.cells) == self.cells[cell]).all(axis=1).any()

    def welded(self) -> "Mesh":
        """Return the mesh with each group of doubled points joined into one point. This closes any slit."""
        points, numbers = repair.merged(self.points, [self.cells])
        return Mesh(points, numbers[self.cells])

    def spans(self) -> Floats:
        """(C, dim, dim) the vectors from each cell's first corner to its others, as rows."""
        corners = self.points[self.cells]
        return corners[:, 1:] - corners[:, :1]

    def gradients(self) -> Floats:
        """(C, dim + 1, dim) the gradient of each corner's hat function on each cell."""
        spans = self.spans()
        cofactors = spans[:, ::-1, ::-1] * [[1, -1], [-1, 1]] if self.dim == 2 else np.ones_like(spans)
        others = cofactors / _determinants(spans)[:, None, None]
        return np.concatenate([-others.sum(axis=1, keepdims=True), others], axis=1)

    @cached_property
    def inner_points(self) -> Floats:
        """(V, dim) the vertices, nudged off the boundary, where data such as √(1 − r²) may have no value."""
        centres = self.points[self.cells].mean(axis=1)
        inward = np.full(self.points.shape, centres[0])
        inward[self.cells] = centres[:, None]
        share = np.ones((len(self.points), 1))  # A point of no cell goes to some cell's centre.
        share[self.boundary], share[self.interior] = 1e-3, 0
        return frozen(self.points + share * (inward - self.points))

    @property
    def edges(self) -> Indices:
        """(·, 2) the pairs of neighbouring vertices."""
        return self.cells if self.dim == 1 else self.facets

    def describe_cell(self, cell: int) -> str:
        """Name a cell by its number and place, for messages."""
        corners = self.points[self.cells[cell]]
        rounding = 1e-14 * np.abs(corners).max()
        centre = ", ".join(f"{x if abs(x) > rounding else 0:.6g}" for x in corners.mean(axis=0))
        return f"cell {cell} near ({centre})"

    def describe_cells(self, cells: Indices) -> str:
        """Name some cells as the subject of a message, with the verb "is" or "are"."""
        first = self.describe_cell(cells[0])
        return f"{first} is" if len(cells) == 1 else f"{len(cells):,} cells, such as {first}, are"

    def refined(self, times: int = 1) -> "Mesh":
        """The mesh with every edge halved, so many times. The vertices of this one keep their numbers."""
        if not times:
            return self
        count = len(self.points)
        if self.dim == 1:
            (a, b), middle = self.cells.T, count + np.arange(len(self.cells))
            children = [[a, middle], [middle, b]]
        else:
            (a, b, c), (bc, ca, ab) = self.cells.T, count + self.cell_facets.T
            children = [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
        points = np.concatenate([self.points, self.points[self.edges].mean(axis=1)])
        cells = np.array(children).transpose(2, 0, 1).reshape(-1, self.dim + 1)
        return Mesh(points, cells, keep_doubled=self.keeps_doubled).refined(times - 1)

    def _is_thinner_than(self, share: float) -> NDArray[np.bool_]:
        """(C,) whether a cell's height is at most this share of its longest side."""
        return self.dim * self.volumes <= share * self.diameters**self.dim

    @cached_property
    def _facet_numbering(self) -> tuple[Indices, Indices]:
        opposite = [np.delete(self.cells, corner, axis=1) for corner in range(self.dim + 1)]
        sides = np.sort(np.stack(opposite, axis=1), axis=2).reshape(-1, self.dim)
        keys = sides[:, 0] * len(self.points) + sides[:, -1]
        _, first, numbers = np.unique(keys, return_index=True, return_inverse=True)
        return frozen(sides[first]), frozen(numbers.reshape(self.cells.shape).astype(np.int64))

    @property
    def _facet_counts(self) -> Indices:
        return np.bincount(self.cell_facets.ravel())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mesh) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __reduce__(self) -> tuple[object, ...]:
        return Mesh, (self.points, self.cells), {"keeps_doubled": self.keeps_doubled}

    def __repr__(self) -> str:
        return f"<Mesh in {self.dim}-D: {len(self.cells)} cells, {len(self.interior)} unknowns>"


def solvable(points: ArrayLike, cells: ArrayLike, keep_doubled: bool = False) -> tuple[Mesh, int]:
    """Return the mesh of a file, and how many cells were dropped. Cells are dropped only if one is flat."""
    with collected():
        with suppress(ValueError):
            if not (mesh := Mesh(points, cells, keep_doubled=keep_doubled)).flatness_fault:
                return mesh, 0
        mesh = Mesh(points, cells, drop_flat=True, keep_doubled=keep_doubled)
    return mesh, np.shape(cells)[0] - len(mesh.cells)


def _determinants(spans: Floats) -> Floats:
    """Written out, since LAPACK is slow on many tiny matrices."""
    (a, b), (c, d) = spans[:, 0, [0, -1]].T, spans[:, -1, [0, -1]].T
    return a * d - b * c if spans.shape[1] == 2 else a
