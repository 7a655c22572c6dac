"""Detect the format of a file and call the reader for that format."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from fracviz.mesh.formats import (
    abaqus,
    fenics,
    gmsh,
    hdf5,
    kratos,
    library,
    medit,
    nastran,
    su2,
    surfaces,
    tables,
    tecplot,
    unv,
    vtk_legacy,
    vtk_xml,
    xdmf,
)
from fracviz.mesh.formats.foreign import UnsupportedFormat
from fracviz.mesh.formats.found import Found
from fracviz.mesh.formats.kinds import identify
from fracviz.mesh.formats.refusal import EXPORT, Refusal
from fracviz.mesh.formats.source import Source

READERS: dict[str, Callable[[Source], Found]] = {
    "Gmsh": gmsh.read,
    "legacy VTK": vtk_legacy.read,
    "VTK XML": vtk_xml.read,
    "XDMF": xdmf.read,
    "FEniCS XML": fenics.read,
    "Medit": medit.read,
    "FreeFEM": tables.read_freefem,
    "Triangle .node": partial(tables.read_triangle, nodes=True),
    "Triangle .ele": partial(tables.read_triangle, nodes=False),
    "UCD": tables.read_ucd,
    "Abaqus": abaqus.read,
    "Nastran": nastran.read,
    "Tecplot": tecplot.read,
    "SU2": su2.read,
    "UNV": unv.read,
    "Kratos": kratos.read,
    "OBJ": surfaces.read_obj,
    "OFF": surfaces.read_off,
    "PLY": surfaces.read_ply,
    "PLY2": surfaces.read_ply2,
    "MED": hdf5.read_med,
    "H5M": hdf5.read_h5m,
    "HMF": hdf5.read_hmf,
}


def read(source: Source, scratch: Path) -> Found:
    """Return the points and cells of a file, or raise a `Refusal`. Temporary files go into `scratch`."""
    if not source.content.strip():
        raise Refusal("it is empty")
    kind = identify(source.path.name, source.content)
    if isinstance(kind, UnsupportedFormat):
        raise Refusal(kind.cause)
    try:
        found = (
            READERS[kind.name](source) if kind.name in READERS else library.read(source, kind.name, scratch)
        )
    except Refusal:
        raise
    except MemoryError:
        raise Refusal("reading it takes too much memory") from None
    except (Exception, SystemExit) as error:  # The fault may be in the file or in the reader.
        detail = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        detail = f" ({detail[:120]})" if detail else ""
        raise Refusal(
            f"it seems to be in {kind.name} format, but could not be read{detail}; {EXPORT}"
        ) from None
    if not found.cells:
        raise Refusal(
            f"it is in {kind.name} format, but holds no triangles or other cells; mesh it in 2D first"
        )
    return found
