"""Convert points from the local coordinate systems of Abaqus and Nastran."""

import numpy as np

from fracviz.mesh.formats.found import Array
from fracviz.mesh.formats.refusal import Refusal


def axes(first: Array, second: Array) -> Array:
    """Return a right-handed orthonormal basis as rows.

    The first vector points along `first`. The second lies in the plane of `first` and `second`, on the side
    of `second`.
    """
    third = np.cross(first, second)
    if not third.any():
        raise Refusal("the points that define one of its coordinate systems lie on one line")
    vectors = np.array([first, np.cross(third, first), third])
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def cylindrical(points: Array) -> Array:
    """Convert rows of radius, angle in degrees and height to Cartesian coordinates."""
    radius, angle, height = points.T
    return np.column_stack([radius * np.cos(np.radians(angle)), radius * np.sin(np.radians(angle)), height])


def spherical(radius: Array, longitude: Array, latitude: Array) -> Array:
    """Convert radius, longitude and latitude to Cartesian coordinates. The angles are in degrees."""
    across, height, _ = cylindrical(np.column_stack([radius, latitude, radius])).T
    return cylindrical(np.column_stack([across, longitude, height]))


def turned(points: Array, start: Array, end: Array, degrees: float) -> Array:
    """Rotate the points about the axis from `start` to `end`, following the right-hand rule."""
    if not (end - start).any():
        raise Refusal("one of its rotations has no axis")
    axis, angle, offsets = (end - start) / np.linalg.norm(end - start), np.radians(degrees), points - start
    along = np.outer(offsets @ axis, axis)
    return start + along + np.cos(angle) * (offsets - along) + np.sin(angle) * np.cross(axis, offsets)
