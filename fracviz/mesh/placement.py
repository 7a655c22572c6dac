"""Bring a mesh to where the problems' data live: about the origin, with a radius of about one."""

from dataclasses import dataclass

import numpy as np

from fracviz.mesh.mesh import Mesh
from fracviz.runtime.checks import figure

PLACEMENTS = ("auto", "fit", "as-given")

_LEAST_RADIUS, _GREATEST_REACH = 0.4, 1.5  # "auto" leaves the unit square and (−1, 1)² where they are.


@dataclass(frozen=True)
class Placement:
    """The map x → (x − centre) / radius. It changes the problem, since (−Δ)ˢ has a scale."""

    centre: tuple[float, ...]
    radius: float

    @property
    def description(self) -> str:
        """The map in words."""
        centre = [x if abs(x) > 1e-9 * self.radius else 0 for x in self.centre]
        place = ", ".join(figure(x, 6) for x in centre)
        start = (
            f" was moved from ({place}) to the origin and its lengths" if any(centre) else "'s lengths were"
        )
        return f"The mesh{start} divided by {figure(self.radius)}; scale changes the problem."

    def apply(self, mesh: Mesh) -> Mesh:
        """The mesh after the map."""
        return Mesh((mesh.points - self.centre) / self.radius, mesh.cells)


def placement(mesh: Mesh, rule: str) -> Placement | None:
    """The map that fits the mesh into the unit ball about its centroid, or None to leave it."""
    outline = mesh.points[np.unique(mesh.boundary)]
    centre = np.average(mesh.points[mesh.cells].mean(axis=1), axis=0, weights=mesh.volumes)
    radius = float(np.linalg.norm(outline - centre, axis=1).max())
    in_place = radius >= _LEAST_RADIUS and np.linalg.norm(outline, axis=1).max() <= _GREATEST_REACH
    if rule == "as-given" or (rule == "auto" and in_place):
        return None
    centre[np.abs(centre) < 1e-12 * radius] = 0.0
    return Placement(tuple(centre.tolist()), radius)
