"""Brush strokes that a user paints over the formula of a target."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fracviz.runtime.arrays import Floats
from fracviz.runtime.checks import number

# These limits keep a painted scenario short enough to fit in a link.
MAX_STROKES = 60
MAX_POINTS = 600


@dataclass(frozen=True)
class Stroke:
    """A brush stroke that paints one value onto the target, along a path.

    The paint is opaque within half the radius of the path, and fades to nothing at the full radius.

    Parameters
    ----------
    value : float
        The value of the target under the stroke.
    radius : float
        The radius of the brush.
    path : sequence of (x, y)
        One or more points, which are joined by straight lines.

    Examples
    --------
    >>> from fracviz import Scenario, solve
    >>> warm_line = Stroke(1.0, 0.3, [(-0.5, 0), (0.5, 0)])
    >>> bool(solve(Scenario("custom", level=2, strokes=[warm_line])).control.max() > 0)
    True
    """

    value: float
    radius: float
    path: tuple[tuple[float, float], ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "value", number("a stroke's value", self.value, -1e3, 1e3))
        object.__setattr__(self, "radius", number("a stroke's radius", self.radius, 1e-3, 1e3))
        try:
            path = tuple((_coordinate(x), _coordinate(y)) for x, y in self.path)
        except (TypeError, ValueError):
            path = ()
        if not path:
            raise ValueError("a stroke's path must be a list of one or more points (x, y)")
        object.__setattr__(self, "path", path)

    def cover(self, points: Floats) -> Floats:
        """Return the opacity at each point: 1 within half the radius of the path, and 0 beyond the radius."""
        path = np.array([complex(x, y) for x, y in self.path])
        places = points[:, 0] + 1j * (points[:, 1] if points.shape[1] == 2 else 0)
        distance = np.abs(places - path[0])
        for start, span in zip(path[:-1], np.diff(path), strict=True):
            near = np.flatnonzero(np.abs(places - start) < abs(span) + self.radius)
            offsets = places[near] - start
            along = np.clip((offsets * span.conjugate()).real / max(abs(span) ** 2, 1e-30), 0, 1)
            distance[near] = np.minimum(distance[near], np.abs(offsets - along * span))
        depth = np.clip(2 - 2 * distance / self.radius, 0, 1)
        return depth**2 * (3 - 2 * depth)


def checked_strokes(strokes: Any) -> tuple[Stroke, ...]:
    """Return the strokes as a tuple. Raise a `ValueError` if they are invalid or exceed the limits."""
    if not isinstance(strokes, list | tuple) or not all(isinstance(stroke, Stroke) for stroke in strokes):
        raise ValueError("strokes must be a list of Stroke values")
    if len(strokes) > MAX_STROKES or sum(len(stroke.path) for stroke in strokes) > MAX_POINTS:
        raise ValueError(
            f"at most {MAX_STROKES} strokes with {MAX_POINTS} points in total are allowed; remove some"
        )
    return tuple(strokes)


def painted(strokes: tuple[Stroke, ...], points: Floats) -> tuple[Floats, Floats]:
    """Return the (P, 1) arrays `kept` and `added`, such that painting turns f into kept · f + added."""
    kept, added = np.ones(len(points)), np.zeros(len(points))
    for stroke in strokes:
        cover = stroke.cover(points)
        kept, added = kept * (1 - cover), added * (1 - cover) + cover * stroke.value
    return kept[:, None], added[:, None]


def _coordinate(value: Any) -> float:
    return number("a coordinate", value, -1e9, 1e9)
