"""Check the arrays that a user gives to `Mesh`. Each message says how to correct the array."""

import numpy as np
from numpy.typing import ArrayLike

from fracviz.runtime.arrays import Floats, Indices

_ZERO = 1e-12  # A coordinate counts as zero if it is at most this fraction of the largest one.


def checked_arrays(points: ArrayLike, cells: ArrayLike) -> tuple[Floats, Indices]:
    """Return copies of both arrays. Coordinates beyond the cells' dimension are dropped if they are zero."""
    coordinates = _points(points)
    try:
        corners = np.asarray(cells)
    except ValueError:
        raise ValueError("cells must be an array of whole numbers, but its rows differ in length") from None

    dim = 1 if corners.shape[1:] == (2,) else 2
    if not (np.abs(coordinates[:, dim:]) > _ZERO * np.abs(coordinates).max(initial=0)).any():
        coordinates = coordinates[:, :dim]
    rows, dim = coordinates.shape
    if dim not in (1, 2):
        advice = ""
        if rows <= 3 and rows < dim:
            advice = ". Each row must be one point, so pass points.T"
            advice += " and cells.T" if _is_transposed(corners) else ""
        elif dim == 3:
            advice = ". The mesh must lie in the plane z = 0. To ignore z, pass points[:, :2]"
        raise ValueError(f"points must have shape (V, 1) or (V, 2), not {coordinates.shape}{advice}")

    if corners.shape[1:] != (dim + 1,) or not len(corners) or corners.dtype.kind not in "iu":
        advice = ""
        if _is_transposed(corners):
            advice = ". Each row must be one cell, so pass cells.T"
        elif hasattr(cells, "simplices"):
            advice = ". Pass the triangulation's attribute .simplices"
        elif corners.dtype.kind == "f" and corners.size and (corners == corners.round()).all():
            advice = ". Pass cells.astype(int)"
        raise ValueError(
            f"cells must be an array of whole numbers, of shape (C, {dim + 1}), "
            f"not {corners.dtype} of shape {corners.shape}{advice}"
        )
    if corners.min() < 0 or corners.max() >= rows:
        advice = (
            ". If they count from 1, pass cells - 1" if (corners.min(), corners.max()) == (1, rows) else ""
        )
        raise ValueError(f"cells must hold vertex numbers from 0 to {rows - 1}{advice}")
    return np.ascontiguousarray(coordinates), np.array(corners, dtype=np.int64, order="C")


def _points(points: ArrayLike) -> Floats:
    try:
        array = np.array(points, dtype=np.float64)
    except (TypeError, ValueError):
        raise ValueError("points must be an array of numbers, of shape (V, 1) or (V, 2)") from None
    if array.ndim not in (1, 2):
        raise ValueError(f"points must have shape (V, 1) or (V, 2), not {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"points must be finite, but point {np.argwhere(~np.isfinite(array))[0, 0]} is not")
    return array[:, None] if array.ndim == 1 else array


def _is_transposed(cells: Indices) -> bool:
    return cells.ndim == 2 and len(cells) in (2, 3) and cells.shape[1] > 3
