"""Detect the format of a file from its content. The suffix is used only if the content is not enough."""

import re
from collections.abc import Iterable
from itertools import islice
from pathlib import PurePath
from typing import NamedTuple

from fracviz.mesh.formats import foreign
from fracviz.mesh.formats.foreign import FOREIGN, UnsupportedFormat
from fracviz.mesh.formats.source import bare

HDF5_MARK = b"\x89HDF\r\n\x1a\n"
_HEAD_BYTES = 20_000
_LONG_HEAD_BYTES = 5_000_000  # A signature may come after long comments.


class Kind(NamedTuple):
    """A file format that fracviz can read."""

    name: str
    suffixes: str
    signature: bytes = b""


# Each signature is a regular expression in which ^ matches at every line start.
KINDS = {
    kind.name: kind
    for kind in (
        Kind("legacy VTK", ".vtk", rb"\A\s*(?i:# *vtk +DataFile)"),
        Kind("PLY", ".ply", rb"\A\s*ply\s+(format|comment)"),
        Kind("VTK XML", ".vtu .vtp .vts .vtr .vti .pvtu .pvtp .pvd .vtm", rb"<VTKFile\b"),
        Kind("XDMF", ".xdmf .xmf", rb"<Xdmf\b"),
        Kind("FEniCS XML", ".xml", rb"<dolfin\b"),
        Kind("Gmsh", ".msh", rb"^[ \t]*\$(MeshFormat|NOD)[ \t\r]*$"),
        Kind(
            "Medit",
            ".mesh .meshb",
            rb"^[ \t]*(MeshVersionFormatted|Dimension\s+\d\s+Vertices)"
            rb"|\A(\0\0\0)?\x01\0\0\0[\x01-\x04]\0\0\0\x03",
        ),
        Kind("OFF", ".off", rb"\A(\s*#.*\n)*+\s*(ST)?C?N?4?n?OFF(?![A-Za-z])"),
        Kind("STL", ".stl", rb"\A\s*(?i:solid\b.*+\s+(facet|endsolid))"),
        Kind("Netgen", ".vol", rb"^mesh3d[ \t]*$"),
        Kind("UNV", ".unv", rb"\A\s*-1[ \t]*\n\s*\d+[ \t]*\n"),
        Kind("Exodus", ".e .exo .ex2", rb"\ACDF[\x01\x02\x05]"),
        Kind("Fluent", "", rb"\A\s*\(\d+\s"),
        Kind("WKT", ".wkt", rb"\A\s*TIN\b"),
        Kind("SU2", ".su2", rb"^[ \t]*NDIME *="),
        Kind("Kratos", ".mdpa", rb"^[ \t]*Begin (Nodes|ModelPartData)"),
        Kind("PERMAS", ".post .dato", rb"^\$(ENTER COMPONENT|STRUCTURE\s+\$COOR)"),
        Kind("Abaqus", ".inp", rb"^[ \t]*\*(?i:heading|node|element|include|part)[ \t]*(,|$)"),
        Kind("Nastran", ".bdf .nas .fem", rb"^(?i:[ \t]*BEGIN +BULK|GRID\*?[ \t,]+\d|CEND\b|INCLUDE +')"),
        Kind("Tecplot", ".dat .tec", rb"^[ \t]*(?i:VARIABLES\s*=|ZONE\b[\s,]*\w+ *=)"),
        Kind("OBJ", ".obj", rb"^[ \t]*v[ \t]+[-+.\d]\S*+[ \t]+[-+.\d]"),
        Kind("FLAC3D", ".f3grid", rb"^G[ \t]+\d+[ \t]+[-+.\d]"),
        Kind("FreeFEM", ""),
        Kind("UCD", ".ucd .avs"),
        Kind("Triangle .node", ".node"),
        Kind("Triangle .ele", ".ele"),
        Kind("PLY2", ".ply2"),
        Kind("UGRID", ".ugrid"),
        Kind("MED", ".med .rmed"),
        Kind("H5M", ".h5m"),
        Kind("HMF", ".hmf"),
    )
}
# An HDF5 file stores the names of its groups as plain text, so a search of its bytes finds them.
_IN_HDF5: dict[bytes, Kind | UnsupportedFormat] = {
    b"ENS_MAA": KINDS["MED"],
    b"CGNSLibraryVersion": foreign.CGNS,
    b"VTKHDF": foreign.VTKHDF,
    b"num_el_blk": KINDS["Exodus"],
    b"elemtypes": KINDS["H5M"],
    b"0.1-alpha": KINDS["HMF"],
}


def identify(name: str, content: bytes) -> Kind | UnsupportedFormat:
    """Return the format of a file. The content must already be normalised by `source.plain`."""
    suffix = PurePath(bare(name)).suffix
    every: list[Kind | UnsupportedFormat] = [*FOREIGN, *KINDS.values()]
    hint = next((kind for kind in every if suffix in kind.suffixes.split()), None)
    if content.startswith(HDF5_MARK):
        inside = next((kind for word, kind in _IN_HDF5.items() if word in content), foreign.HDF5)
        return hint if hint and hint in _IN_HDF5.values() else inside
    if len(content) == 84 + 50 * int.from_bytes(content[80:84], "little"):
        return KINDS["STL"]
    start = content[:_HEAD_BYTES]
    found = _by_signature(every, start) or _by_first_rows(content, hint)
    if found := found or _by_signature(KINDS.values(), content[:_LONG_HEAD_BYTES]):
        return found
    if isinstance(hint, UnsupportedFormat):
        return hint
    if hint is None:
        return UnsupportedFormat(
            "neither its content nor its suffix is that of a known mesh format; "
            "export the mesh as Gmsh (.msh) or VTK (.vtu)"
        )
    if hint.name == "UGRID" or (hint.name in ("STL", "FLAC3D") and b"\0" in start):  # They have no signature.
        return hint
    return UnsupportedFormat(
        f"it is not in {hint.name} format, as its suffix suggests, nor in another that is known; "
        "export the mesh as Gmsh (.msh) or VTK (.vtu)"
    )


def _by_signature(
    kinds: Iterable[Kind | UnsupportedFormat], content: bytes
) -> Kind | UnsupportedFormat | None:
    """Return the format whose signature occurs first. A later match may be part of a title or a comment."""
    matches = {kind: re.search(kind.signature, content, re.MULTILINE) for kind in kinds if kind.signature}
    starts = {kind: match.start() for kind, match in matches.items() if match}
    return min(starts, key=starts.__getitem__, default=None)


def _by_first_rows(content: bytes, hint: Kind | UnsupportedFormat | None) -> Kind | UnsupportedFormat | None:
    """Detect a format that contains only numbers, using the lengths of the first two rows."""
    lines = islice(re.finditer(rb"(?m)^[ \t]*([^#\s][^#\n]*)", content), 2)
    rows = [line[1].replace(b",", b" ").split() for line in lines]
    if len(rows) < 2 or not all(word.isdigit() and len(word) < 12 for word in rows[0]):
        return None
    if isinstance(hint, UnsupportedFormat) and not hint.signature:  # Such a file also contains only numbers.
        return hint
    header, width = [int(word) for word in rows[0]], len(rows[1])
    match header:
        case [_, _, _, _, _] if width in (3, 4):
            return KINDS["UCD"]
        case [_, 2 | 3 as dim, _, 0 | 1] if width > dim:
            return KINDS["Triangle .node"]
        case [_, 3 | 4 | 6 | 10 as corners, _] if width > corners and all(map(bytes.isdigit, rows[1][:4])):
            return KINDS["Triangle .ele"]
        case [_, _, _] if width in (3, 4):
            return KINDS["FreeFEM"]
        case [_] if width == 1:
            return KINDS["PLY2"]
        case [_] if hint == KINDS["Medit"]:
            return foreign.NETGEN_NEUTRAL
        case [_, _, _, _, _, _, _]:
            return KINDS["UGRID"]
    return hint if isinstance(hint, Kind) and hint.name.startswith("Triangle") else None
