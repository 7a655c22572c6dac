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
    """A mesh of intervals in 1-D or of triangles in 2-D.

    A mesh is immutable and hashable. Two meshes are equal if they have the same points and cells. In the
    array shapes, V is the number of vertices, C is the number of cells, and dim is 1 or 2.

    Parameters
    ----------
    points : array_like of shape (V, dim)
        The coordinates of the vertices. More columns are allowed if they are zero. In 1-D, the shape may
        also be (V,).
    cells : array_like of shape (C, dim + 1)
        The vertex numbers of each interval or triangle, counted from 0, in either orientation.
    drop_flat : bool, default False
        Whether to remove flat triangles. `scipy.spatial.Delaunay` makes them along the boundary and between
        points that almost coincide. A mesh with flat triangles gives an `InputWarning` and cannot be solved.
    keep_doubled : bool, default False
        Whether points that coincide are meant as a slit. If true, a solve does not warn about them.

    Attributes
    ----------
    points : ndarray of shape (V, dim)
        The coordinates of the vertices.
    cells : ndarray of shape (C, dim + 1)
        The vertex numbers of each cell.
    interior : ndarray of shape (N,)
        The numbers of the interior vertices. Each has one unknown.
    volumes : ndarray of shape (C,)
        The area of each cell. In 1-D, it is the length.
    centres : ndarray of shape (C, dim)
        The centre of each cell.
    keeps_doubled : bool
        The value of `keep_doubled`.

    Raises
    ------
    ValueError
        If an array has the wrong shape or invalid entries, if a cell is degenerate, or if a side belongs to
        more than two cells.

    Examples
    --------
    Divide the unit square into four triangles. Only the centre is an interior vertex.

    >>> square = Mesh([[0, 0], [1, 0], [1, 1], [0, 1], [0.5, 0.5]],
    ...               [[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]])
    >>> square.interior.tolist(), float(square.volumes.sum())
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
            raise ValueError(self.flatness_error)
        overlapping = np.flatnonzero((self._facet_counts[self.cell_facets] > 2).any(axis=1))
        if overlapping.size:
            raise ValueError(
                f"cells must not overlap, but a side of {self.describe_cell(overlapping[0])} "
                "belongs to more than two cells"
            )
        if self.flatness_error:  # Only warn here, so that pickled results with such a mesh still load.
            warn(InputWarning(f"This mesh cannot be solved: {self.flatness_error}."))

    @property
    def points(self) -> Floats:
        """The coordinates of the vertices, with shape (V, dim)."""
        return self._points

    @property
    def cells(self) -> Indices:
        """The vertex numbers of each cell, with shape (C, dim + 1)."""
        return self._cells

    @property
    def dim(self) -> int:
        """The space dimension, which is 1 or 2."""
        return int(self.points.shape[1])

    @cached_property
    def interior(self) -> Indices:
        """The numbers of the N vertices with unknowns. They belong to a cell and are not on the boundary."""
        return frozen(np.setdiff1d(self.cells, self.boundary))

    @cached_property
    def boundary(self) -> Indices:
        """The vertex numbers of the facets that belong to only one cell, with shape (B, dim)."""
        return frozen(self.facets[self._facet_counts == 1])

    @property
    def facets(self) -> Indices:
        """The vertex numbers of the facets (edges in 2-D, vertices in 1-D), with shape (E, dim)."""
        return self._facet_numbering[0]

    @property
    def cell_facets(self) -> Indices:
        """The number of the facet opposite each corner of each cell, with shape (C, dim + 1)."""
        return self._facet_numbering[1]

    @cached_property
    def volumes(self) -> Floats:
        """The length (in 1-D) or area (in 2-D) of each cell, with shape (C,)."""
        return frozen(np.abs(_determinants(self.spans())) / self.dim)

    @cached_property
    def centres(self) -> Floats:
        """The centre (centroid) of each cell, with shape (C, dim)."""
        return frozen(self.points[self.cells].mean(axis=1))

    @cached_property
    def diameters(self) -> Floats:
        """The length of the longest side of each cell, with shape (C,)."""
        corners = self.points[self.cells]
        return frozen(np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1))

    @cached_property
    def digest(self) -> str:
        """A SHA-256 hash of the points and cells, which is the same in every process."""
        content = repr(self.points.shape).encode() + self.points.tobytes() + self.cells.tobytes()
        return hashlib.sha256(content).hexdigest()

    @cached_property
    def places(self) -> Indices:
        """A label for each vertex, with shape (V,). Vertices at the same position have the same label."""
        return frozen(np.unique(self.points @ np.array([1, 1j])[: self.dim], return_inverse=True)[1])

    @cached_property
    def has_slit(self) -> bool:
        """Whether two vertices of the boundary coincide."""
        shortest = np.linalg.norm(np.diff(self.points[self.edges], axis=1), axis=2).min()
        return bool(len(repair.coincident_pairs(self.points[np.unique(self.boundary)], shortest)))

    @cached_property
    def flatness_error(self) -> str:
        """A message that names the flat cells and says how to remove them. It is empty if there are none."""
        flat = np.union1d(
            self._slivers(repair.FLAT), np.flatnonzero(self._is_thinner_than(repair.DEGENERATE))
        )
        if not len(flat):
            return ""
        advice = DROP_FLAT if self.can_drop(flat[0]) else "Move a corner of that cell, or make the mesh again"
        return f"cells must not be degenerate, but {self.describe_cells(flat)} flat. {advice}"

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

    def _slivers(self, ratio: float) -> Indices:
        """Return the cells with an angle above 179° that are also thinner than `ratio`."""
        thin = np.flatnonzero(self._is_thinner_than(ratio))
        return thin[repair.slivers(self.points, self.cells[thin])] if self.dim == 2 else thin

    def can_drop(self, cell: int) -> bool:
        """Return whether `drop_flat=True` would remove a cell.

        Parameters
        ----------
        cell : int
            The number of the cell.

        Returns
        -------
        bool
            True if the repair removes the cell or replaces one of its corners.

        Examples
        --------
        Cell 0 is a very thin triangle on the boundary.

        >>> mesh = Mesh([[0, 0], [2, 0], [1, 0.001], [1, 1]], [[0, 1, 2], [0, 2, 3], [2, 1, 3]])
        >>> mesh.can_drop(0), mesh.can_drop(1)
        (True, False)
        """
        return not (repair.without_flat_cells(self.points, self.cells) == self.cells[cell]).all(axis=1).any()

    def welded(self) -> "Mesh":
        """Merge the points that coincide, which closes any slit.

        Returns
        -------
        Mesh
            A new mesh with one point for each group of doubled points.

        Examples
        --------
        These two intervals each have their own point at x = 1. Welding makes it an interior vertex.

        >>> mesh = Mesh([0, 1, 1, 2], [[0, 1], [2, 3]])
        >>> mesh.interior.tolist(), mesh.welded().interior.tolist()
        ([], [1])
        """
        points, numbers = repair.merged(self.points, [self.cells])
        return Mesh(points, numbers[self.cells])

    def spans(self) -> Floats:
        """Return the vectors from the first corner of each cell to its other corners.

        Returns
        -------
        ndarray of shape (C, dim, dim)
            Entry [c, i] is the vector from corner 0 to corner i + 1 of cell c.

        Examples
        --------
        >>> Mesh([[1, 1], [3, 1], [1, 4]], [[0, 1, 2]]).spans().tolist()
        [[[2.0, 0.0], [0.0, 3.0]]]
        """
        corners = self.points[self.cells]
        return corners[:, 1:] - corners[:, :1]

    def gradients(self) -> Floats:
        """Return the gradients of the piecewise linear basis functions (hat functions) on each cell.

        Returns
        -------
        ndarray of shape (C, dim + 1, dim)
            Entry [c, i] is the gradient on cell c of the hat function of its corner i.

        Examples
        --------
        On an interval of length h = 0.5, the two slopes are −1/h and 1/h.

        >>> Mesh([0, 0.5], [[0, 1]]).gradients().tolist()
        [[[-2.0], [2.0]]]
        """
        spans = self.spans()
        cofactors = spans[:, ::-1, ::-1] * [[1, -1], [-1, 1]] if self.dim == 2 else np.ones_like(spans)
        others = cofactors / _determinants(spans)[:, None, None]
        return np.concatenate([-others.sum(axis=1, keepdims=True), others], axis=1)

    @cached_property
    def inner_points(self) -> Floats:
        """The vertex coordinates, with the boundary vertices moved slightly into the domain.

        Use these points to evaluate data such as √(1 − r²), which may be undefined on the boundary.
        """
        inward = np.full(self.points.shape, self.centres[0])
        inward[self.cells] = self.centres[:, None]
        ratio = np.ones((len(self.points), 1))  # An unused point moves to the centre of the first cell.
        ratio[self.boundary], ratio[self.interior] = 1e-3, 0
        return frozen(self.points + ratio * (inward - self.points))

    @property
    def edges(self) -> Indices:
        """The two vertex numbers of each edge, with one row per edge. In 1-D the edges are the cells."""
        return self.cells if self.dim == 1 else self.facets

    def describe_cell(self, cell: int) -> str:
        """Describe a cell for use in a message.

        Parameters
        ----------
        cell : int
            The number of the cell.

        Returns
        -------
        str
            The number of the cell and the coordinates of its centroid.

        Examples
        --------
        >>> Mesh([[0, 0], [3, 0], [0, 3]], [[0, 1, 2]]).describe_cell(0)
        'cell 0 near (1, 1)'
        """
        corners = self.points[self.cells[cell]]
        rounding = 1e-14 * np.abs(corners).max()
        centre = ", ".join(f"{x if abs(x) > rounding else 0:.6g}" for x in corners.mean(axis=0))
        return f"cell {cell} near ({centre})"

    def describe_cells(self, cells: Indices) -> str:
        """Describe one or more cells as the start of a sentence.

        Parameters
        ----------
        cells : ndarray of int
            The numbers of the cells. There must be at least one.

        Returns
        -------
        str
            A description of the cells that ends with "is" or "are".

        Examples
        --------
        >>> Mesh([0, 1, 2], [[0, 1], [1, 2]]).describe_cells(np.array([0, 1]))
        '2 cells, such as cell 0 near (0.5), are'
        """
        first = self.describe_cell(cells[0])
        return f"{first} is" if len(cells) == 1 else f"{len(cells):,} cells, such as {first}, are"

    def refined(self, times: int = 1) -> "Mesh":
        """Refine the mesh uniformly by halving every edge.

        Parameters
        ----------
        times : int, default 1
            The number of refinements. Each one splits an interval into two cells, or a triangle into four.

        Returns
        -------
        Mesh
            The refined mesh. The existing vertices keep their numbers.

        Examples
        --------
        >>> fine = Mesh([[0, 0], [1, 0], [0, 1]], [[0, 1, 2]]).refined(2)
        >>> len(fine.cells), float(fine.volumes.sum())
        (16, 0.5)
        """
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

    def _is_thinner_than(self, ratio: float) -> NDArray[np.bool_]:
        """Return for each cell whether its height is at most `ratio` times its longest side."""
        return self.dim * self.volumes <= ratio * self.diameters**self.dim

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


def check_mesh(mesh: object) -> Mesh:
    """Return the argument if it is a `Mesh`, and raise a `TypeError` otherwise."""
    if not isinstance(mesh, Mesh):
        advice = "Pass its attribute .mesh." if hasattr(mesh, "times") else FROM_ARRAYS
        raise TypeError(f"mesh must be a fracviz.Mesh, not {type(mesh).__name__}. {advice}")
    return mesh


def solvable(points: ArrayLike, cells: ArrayLike, keep_doubled: bool = False) -> tuple[Mesh, int]:
    """Return the mesh of a file, and how many cells were dropped. Cells are dropped only if one is flat."""
    with collected():
        with suppress(ValueError):
            if not (mesh := Mesh(points, cells, keep_doubled=keep_doubled)).flatness_error:
                return mesh, 0
        mesh = Mesh(points, cells, drop_flat=True, keep_doubled=keep_doubled)
    return mesh, np.shape(cells)[0] - len(mesh.cells)


def _determinants(spans: Floats) -> Floats:
    """Return the determinants by the explicit formula, because LAPACK is slow on many tiny matrices."""
    (a, b), (c, d) = spans[:, 0, [0, -1]].T, spans[:, -1, [0, -1]].T
    return a * d - b * c if spans.shape[1] == 2 else a
