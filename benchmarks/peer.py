"""PyNucleus, where it can be imported: its assembly alone, on our meshes, with its default settings."""

import importlib.util
from typing import NamedTuple

import numpy as np

from benchmarks.common import isolated, median_seconds, seconds
from fracviz import Mesh

ABSENT = "PyNucleus cannot be imported, so the targets that refer to it are not compared."


class Timing(NamedTuple):
    """Of one matrix format."""

    assembly: float
    product: float
    megabytes: float


def available() -> bool:
    """Whether the peer is installed."""
    return importlib.util.find_spec("PyNucleus_nl") is not None


def fastest_assembly(mesh: Mesh, s: float) -> float | None:
    """Seconds for the faster of its formats. Dense grows as N², and has long lost at level 6."""
    formats = ("dense", "H2") if len(mesh.interior) < 5000 else ("H2",)
    return min(isolated(peer, mesh, s, kind).assembly for kind in formats) if available() else None


def peer(mesh: Mesh, s: float, kind: str) -> Timing:
    """Assemble in one format."""
    from PyNucleus_fem import P1_DoFMap
    from PyNucleus_fem.mesh import mesh2d
    from PyNucleus_nl.kernels import getFractionalKernel

    unknowns = P1_DoFMap(mesh2d(mesh.points.copy(), mesh.cells.astype(np.int32)))
    kernel, made = getFractionalKernel(2, s), []
    assembly = seconds(lambda: made.append(unknowns.assembleNonlocal(kernel, matrixFormat=kind)))
    x = np.ones(unknowns.num_dofs)
    return Timing(assembly, median_seconds(lambda: made[0] * x, 21), made[0].getMemorySize() / 1e6)
