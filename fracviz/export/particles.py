"""Hold the particles that the page shows at one time, and draw them with Matplotlib.

The particles walk in the browser (`views/web/model/walkers.js`). The page sends their places with an export
request, so that a figure shows the very same particles.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fracviz.mesh.mesh import Mesh

_MAX_POINTS = 50_000
_COLOURS = {"inside": "#d6604d", "lost": "#3d4a59"}  # These and the next are as in `views/web/draw/swarm.js`.
_TRAIL_COLOURS = ("#18222e", "#0072b2", "#008060", "#7b3294")
_OUTSIDE = "#dfe5ec"

Points = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Particles:
    """The particles of one run. On an interval, the second coordinate of each point is a time."""

    share_inside: float
    dots: Points  # Each row is (x, y, 1) for a particle inside the domain, or (x, y, 0) for a lost one.
    trails: tuple[
        Points, ...
    ]  # Each row of a trail is (x, y, 1) after a leap, or (x, y, 0) after a short step.

    @classmethod
    def read(cls, message: Any) -> "Particles":
        """Return the particles in a message from the browser, or raise a `ValueError`."""
        try:
            lists = [message["dots"], *message["trails"][: len(_TRAIL_COLOURS)]]
            arrays = [np.array(numbers, float).reshape(-1, 3) for numbers in lists]
            share = float(message["inside"])
        except (KeyError, TypeError, ValueError):
            raise ValueError("the page sent particles that could not be read") from None
        if sum(map(len, arrays)) > _MAX_POINTS:
            raise ValueError(f"the particles of a figure may have at most {_MAX_POINTS:,} points")
        dots, *trails = (tuple(map(tuple, array.tolist())) for array in arrays)
        return cls(share, dots, tuple(trails))

    def draw(self, axes: Any, mesh: Mesh) -> None:
        """Draw the domain, the particles and the trails. The caller sets the limits of the axes."""
        axes.set_facecolor(_OUTSIDE)
        if mesh.dim == 2:
            axes.tripcolor(
                *mesh.points.T,
                mesh.cells,
                np.zeros(len(mesh.points)),
                cmap="Greys",
                vmin=0,
                vmax=1,
                rasterized=True,
            )
        else:
            for left, right in np.sort(mesh.points[mesh.boundary.ravel(), 0]).reshape(-1, 2):
                axes.axvspan(left, right, facecolor="white", edgecolor="0.4")
        x, y, inside = np.reshape(self.dots, (-1, 3)).T
        for (label, colour), chosen in zip(_COLOURS.items(), (inside == 1, inside != 1), strict=True):
            axes.scatter(x[chosen], y[chosen], 5, colour, marker="s", linewidths=0, alpha=0.8, label=label)
        for trail, colour in zip(self.trails, _TRAIL_COLOURS, strict=False):
            points = np.reshape(trail, (-1, 3))
            # A row of NaN after each segment lifts the pen.
            segments = np.stack([points[:-1, :2], points[1:, :2], np.nan * points[1:, :2]], axis=1)
            for leaps, style in ((False, {"linewidth": 0.8}), (True, {"linewidth": 1.5, "linestyle": "--"})):
                axes.plot(*segments[(points[1:, 2] == 1) == leaps].reshape(-1, 2).T, color=colour, **style)
            axes.plot(*points[-1:, :2].T, "o", color=colour)
        axes.legend(
            loc="center left",
            bbox_to_anchor=(1, 0.5),
            frameon=False,
            markerscale=3,
            handletextpad=0,
            fontsize=12,
        )
