"""Time the matrix assembly of PyNucleus, if it is installed, on our meshes and with its default settings."""

import importlib.util
from typing import NamedTuple

import numpy as np

from benchmarks.common import isolated, median_seconds, seconds
from fracviz import Mesh

ABSENT = "PyNucleus cannot be imported, so the targets that refer to it are not compared."


class Timing(NamedTuple):
    """These are the measurements for one matrix format."""

    assembly: float
    product: float
    megabytes: float


def available() -> bool:
    """Return whether PyNucleus is installed."""
    return importlib.util.find_spec("PyNucleus_nl") is not None


def fastest_assembly(mesh: Mesh, s: float) -> float | None:
    """Return the assembly time in seconds for the faster matrix format, or None without PyNucleus.

    The dense format is skipped on large meshes. Its cost grows like N², so it is much slower at level 6.
    """
    formats = ("dense", "H2") if len(mesh.interior) < 5000 else ("H2",)
    return min(isolated(peer, mesh, s, kind).assembly for kind in formats) if available() else None


def peer(mesh: Mesh, s: float, kind: str) -> Timing:
    """Assemble the matrix in one format, and return the measurements."""
    from PyNucleus_fem import P1_DoFMap
    from PyNucleus_fem.mesh import mesh2d
    from PyNucleus_nl.kernels import getFractionalKernel

    unknowns = P1_DoFMap(mesh2d(mesh.points.copy(), mesh.cells.astype(np.int32)))
    kernel, matrices = getFractionalKernel(2, s), []
    assembly = seconds(lambda: matrices.append(unknowns.assembleNonlocal(kernel, matrixFormat=kind)))
    x = np.ones(unknowns.num_dofs)
    return Timing(assembly, median_seconds(lambda: matrices[0] * x, 21), matrices[0].getMemorySize() / 1e6)
