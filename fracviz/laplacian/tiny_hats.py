"""Recompute the entries of A between a tiny hat function and a distant one.

The jump formula is inaccurate for these entries. The jumps of a hat function of radius r form a second
difference of the kernel, which magnifies errors by (d/r)² at the distance d. So we treat the tiny hat
function as a point mass, and replace the second difference by the Laplacian of the kernel.
"""

import numpy as np
from scipy import sparse

from fracviz.laplacian.jumps import FacetKernel
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, Indices

_TINY = {1: 1e-4, 2: 1e-5}  # For each dimension, a hat is tiny if r / (mesh diameter) is below this value.
# An entry is recomputed if its errors are magnified by more than one of the next two limits.
# Both cases imply d/r > 1000, where the relative error of the point mass is only about 1e-7.
_LOSS_IN_ROW = 1e6  # This limits (d/r)²⁻²ˢ, the factor relative to the diagonal entry of the tiny hat.
_LOSS_IN_PAIR = 1e9  # This limits d² / (r r′), the factor relative to the kernel if both hats are small.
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
        """Overwrite the inaccurate entries in `block`, which holds A for the given rows and columns."""
        for view, own, others in ((block, rows, columns), (block.T, columns, rows)):
            tiny = np.flatnonzero(self._tiny[own])
            if not len(tiny):
                continue
            jumps = self._jumps[others]
            facets = np.unique(jumps.indices)
            jumps = jumps[:, facets]
            for chunk in np.split(tiny, range(_HATS_PER_TASK, len(tiny), _HATS_PER_TASK)):
                hats = own[chunk]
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
                view[chunk] = np.where(smaller & lossy, values, view[chunk])


def _distances(points: Floats, ends: Floats) -> Floats:
    """Return the (P, F) distances from P points to F facets, which are given by their end points."""
    offsets, spans = points[:, None] - ends[:, 0], ends[:, -1] - ends[:, 0]
    along = (offsets * spans).sum(axis=2) / np.maximum((spans**2).sum(axis=1), 1e-300)
    return np.asarray(np.linalg.norm(offsets - along.clip(0, 1)[:, :, None] * spans, axis=2))
