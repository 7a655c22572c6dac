"""A conforming mesh of intervals or triangles."""

import hashlib
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fracviz.runtime.arrays import Floats, Indices, frozen

_FLAT = 1e-10  # A cell is degenerate if its measure is this share of its diameter's, or less.


class Mesh:
    """Vertices and the cells that join them, in either orientation. Immutable and hashable.

    >>> square = Mesh([[0, 0], [1, 0], [1, 1], [0, 1], [0.5, 0.5]],
    ...               [[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]])
    >>> square.interior.tolist(), square.volumes.sum().item()
    ([4], 1.0)
    """

    def __init__(self, points: ArrayLike, cells: ArrayLike) -> None:
        self._points = frozen(_checked_points(points))
        self._cells = frozen(_checked_cells(cells, *self._points.shape))
        flat = np.flatnonzero(self.volumes <= _FLAT * self.diameters**self.dim)
        if flat.size:
            raise ValueError(f"cells must not be degenerate, but {self.describe_cell(flat[0])} is flat")
        crowded = np.flatnonzero((self._facet_counts[self.cell_facets] > 2).any(axis=1))
        if crowded.size:
            raise ValueError(
                f"cells must not overlap, but a side of {self.describe_cell(crowded[0])} "
                "belongs to more than two cells"
            )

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
        outline = np.unique(self.boundary)
        return len(np.unique(self.places[outline])) < len(outline)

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
        centre = ", ".join(f"{x:.6g}" for x in self.points[self.cells[cell]].mean(axis=0))
        return f"cell {cell} near ({centre})"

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
        return Mesh(points, cells).refined(times - 1)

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

    def __reduce__(self) -> tuple[type["Mesh"], tuple[Floats, Indices]]:
        return Mesh, (self.points, self.cells)

    def __repr__(self) -> str:
        return f"<Mesh in {self.dim}-D: {len(self.cells)} cells, {len(self.interior)} unknowns>"


def _determinants(spans: Floats) -> Floats:
    """Written out, since LAPACK is slow on many tiny matrices."""
    (a, b), (c, d) = spans[:, 0, [0, -1]].T, spans[:, -1, [0, -1]].T
    return a * d - b * c if spans.shape[1] == 2 else a


def _checked_points(points: ArrayLike) -> Floats:
    try:
        array = np.array(points, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise ValueError("points must be an array of numbers, of shape (V, 1) or (V, 2)") from None
    if array.ndim == 1:
        array = array[:, None]
    if array.ndim != 2 or array.shape[1] not in (1, 2):
        raise ValueError(f"points must have shape (V, 1) or (V, 2), not {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"points must be finite, but point {np.argwhere(~np.isfinite(array))[0, 0]} is not")
    return array


def _checked_cells(cells: ArrayLike, vertices: int, dim: int) -> Indices:
    wanted = f"cells must be an array of whole numbers, of shape (C, {dim + 1})"
    try:
        array = np.asarray(cells)
    except ValueError:
        raise ValueError(wanted) from None
    if array.ndim != 2 or array.shape[1] != dim + 1 or not len(array) or array.dtype.kind not in "iu":
        raise ValueError(f"{wanted}, not {array.dtype} of shape {array.shape}")
    if array.min() < 0 or array.max() >= vertices:
        raise ValueError(f"cells must hold vertex numbers from 0 to {vertices - 1}")
    return np.array(array, dtype=np.int64, order="C")
