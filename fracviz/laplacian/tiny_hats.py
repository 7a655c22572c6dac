"""Entries between a tiny hat function and a distant one, where the jump formula loses its digits.

The jumps of a hat of radius r take a second difference of the kernel, which at a distance d magnifies
errors by (d/r)². From afar the hat is a point mass, and the difference is the kernel's Laplacian.
"""

import numpy as np
from scipy import sparse

from fracviz.laplacian.jumps import FacetKernel
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, Indices

_TINY = {1: 1e-4, 2: 1e-5}  # By dimension, as a share of the mesh's diameter.
# Either loss needs d/r > 1000, from where the point mass is right to about 1e-7.
_LOSS_IN_ROW = 1e6  # (d/r)²⁻²ˢ, the error against the tiny hat's diagonal entry.
_LOSS_IN_PAIR = 1e9  # d² / (r r′), the error against the kernel, when the other hat is small too.
_HATS_PER_TASK = 64


class TinyHats:
    """The size, mass and centre of mass of each unknown's hat function."""

    def __init__(self, mesh: Mesh, s: float, jumps: sparse.csr_array, kernel: FacetKernel) -> None:
        self._tiny = np.zeros(len(mesh.interior), bool)
        if mesh.diameters.min() >= _TINY[mesh.dim] * kernel.size:
            return
        self._s, self._jumps, self._kernel = s, jumps.T.tocsr(), kernel
        self._ends = mesh.points[mesh.facets]
        corners = mesh.points[mesh.cells]
        radii, masses = np.zeros((2, len(mesh.points)))
        moments = np.zeros(mesh.points.shape)
        np.maximum.at(radii, mesh.cells, mesh.diameters[:, None])
        shares = mesh.volumes[:, None] / (mesh.dim + 1)
        np.add.at(masses, mesh.cells, shares)
        offsets = (corners[:, None] - corners[:, :, None]).sum(axis=2) / (mesh.dim + 2)
        np.add.at(moments, mesh.cells, shares[:, :, None] * offsets)
        self._radii, self._masses = radii[mesh.interior], masses[mesh.interior]
        self._centres = mesh.points[mesh.interior] + moments[mesh.interior] / self._masses[:, None]
        self._tiny = self._radii < _TINY[mesh.dim] * kernel.size

    def mend(self, block: Floats, rows: Indices, columns: Indices) -> None:
        """Overwrite these entries in the block of A that belongs to the given unknowns."""
        for view, own, others in ((block, rows, columns), (block.T, columns, rows)):
            tiny = np.flatnonzero(self._tiny[own])
            if not len(tiny):
                continue
            jumps = self._jumps[others]
            facets = np.unique(jumps.indices)
            jumps = jumps[:, facets]
            for some in np.split(tiny, range(_HATS_PER_TASK, len(tiny), _HATS_PER_TASK)):
                hats = own[some]
                centres, radii, other_radii = (
                    self._centres[hats],
                    self._radii[hats, None],
                    self._radii[others],
                )
                smaller = (radii < other_radii) | ((radii == other_radii) & (hats[:, None] < others))
                gaps = _distances(centres, self._ends[facets])[:, jumps.indices]
                gaps = np.minimum.reduceat(gaps, jumps.indptr[:-1], axis=1)
                lossy = (gaps / radii) ** (2 - 2 * self._s) > _LOSS_IN_ROW
                lossy |= gaps**2 > _LOSS_IN_PAIR * radii * other_radii
                # J holds the outward derivatives, which are minus the hat's Laplacian.
                values = -self._masses[hats, None] * (self._kernel.laplacian(centres, facets) @ jumps.T)
                view[some] = np.where(smaller & lossy, values, view[some])


def _distances(points: Floats, ends: Floats) -> Floats:
    """(P, F) from points to facets, which are given by their ends."""
    offsets, spans = points[:, None] - ends[:, 0], ends[:, -1] - ends[:, 0]
    along = (offsets * spans).sum(axis=2) / np.maximum((spans**2).sum(axis=1), 1e-300)
    return np.asarray(np.linalg.norm(offsets - along.clip(0, 1)[:, :, None] * spans, axis=2))
