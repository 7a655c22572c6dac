"""Local coordinate systems, as Abaqus and Nastran define them."""

import numpy as np

from fracviz.mesh.formats.found import Array
from fracviz.mesh.formats.refusal import Refusal


def axes(first: Array, second: Array) -> Array:
    """Three right-handed unit vectors as rows: one along `first`, and the next on the side of `second`."""
    third = np.cross(first, second)
    if not third.any():
        raise Refusal("the points that define one of its coordinate systems lie on one line")
    vectors = np.array([first, np.cross(third, first), third])
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def cylindrical(points: Array) -> Array:
    """The Cartesian points of rows of radius, angle in degrees, and height."""
    radius, angle, height = points.T
    return np.column_stack([radius * np.cos(np.radians(angle)), radius * np.sin(np.radians(angle)), height])


def spherical(radius: Array, longitude: Array, latitude: Array) -> Array:
    """The same on a sphere."""
    across, height, _ = cylindrical(np.column_stack([radius, latitude, radius])).T
    return cylindrical(np.column_stack([across, longitude, height]))


def turned(points: Array, start: Array, end: Array, degrees: float) -> Array:
    """The points turned about the axis from `start` to `end`, by the right-hand rule."""
    if not (end - start).any():
        raise Refusal("one of its rotations has no axis")
    axis, angle, arms = (end - start) / np.linalg.norm(end - start), np.radians(degrees), points - start
    along = np.outer(arms @ axis, axis)
    return start + along + np.cos(angle) * (arms - along) + np.sin(angle) * np.cross(axis, arms)
