"""Move and scale a mesh to fit the problem data, which are centred at the origin with a radius near 1."""

from dataclasses import dataclass

import numpy as np

from fracviz.mesh.mesh import Mesh
from fracviz.runtime.checks import figure

PLACEMENTS = ("auto", "fit", "as-given")

# With these limits, "auto" does not move the unit square or (−1, 1)².
_MIN_RADIUS, _MAX_DISTANCE = 0.4, 1.5


@dataclass(frozen=True)
class Placement:
    """The map x → (x − centre) / radius. It changes the problem, because (−Δ)ˢ is not scale invariant."""

    centre: tuple[float, ...]
    radius: float

    @property
    def description(self) -> str:
        """A sentence that tells the user how the mesh was moved and scaled."""
        centre = [x if abs(x) > 1e-9 * self.radius else 0 for x in self.centre]
        place = ", ".join(figure(x, 6) for x in centre)
        start = (
            f" was moved from ({place}) to the origin and its lengths" if any(centre) else "'s lengths were"
        )
        return f"The mesh{start} divided by {figure(self.radius)}; scale changes the problem."

    def apply(self, mesh: Mesh) -> Mesh:
        """Return the moved and scaled mesh."""
        return Mesh((mesh.points - self.centre) / self.radius, mesh.cells)


def placement(mesh: Mesh, rule: str) -> Placement | None:
    """Return the map that fits the mesh into the unit ball, or None if `rule` leaves the mesh as it is.

    The map moves the centroid of the mesh to the origin.
    """
    boundary_points = mesh.points[np.unique(mesh.boundary)]
    centre = np.average(mesh.centres, axis=0, weights=mesh.volumes)
    radius = float(np.linalg.norm(boundary_points - centre, axis=1).max())
    in_place = radius >= _MIN_RADIUS and np.linalg.norm(boundary_points, axis=1).max() <= _MAX_DISTANCE
    if rule == "as-given" or (rule == "auto" and in_place):
        return None
    centre[np.abs(centre) < 1e-12 * radius] = 0.0
    return Placement(tuple(centre.tolist()), radius)
