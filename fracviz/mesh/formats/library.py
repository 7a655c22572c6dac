"""Read the remaining formats with meshio, after checking for data that meshio would silently lose."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from fracviz.mesh.formats.found import CORNERS, Found, counted, stacked
from fracviz.mesh.formats.refusal import BY_PARAVIEW, Refusal, truncated, unread, volume
from fracviz.mesh.formats.source import Source, bare


def _stl(source: Source) -> bytes:
    data = source.data
    size = 84 + 50 * int.from_bytes(data[80:84], "little")
    if len(data) == size or b"\0" in source.content:
        if len(data) < size:
            raise truncated("it has fewer triangles than it announces")
        if data[size:].strip(b"\0\r\n\x1a "):
            raise Refusal("it has more triangles than it announces, or is not an STL file")
        return data[:size]
    text = source.content.lower()
    if text.rfind(b"endsolid") < text.rfind(b"facet normal"):
        raise truncated("there is no endsolid")
    lines = re.findall(rb"(?m)^[ \t]*(facet|vertex)\b(.*)", text)
    if [key for key, _ in lines] != [b"facet", b"vertex", b"vertex", b"vertex"] * (len(lines) // 4):
        raise Refusal("one of its facets does not have three corners")
    # Replace the normals with zeros. They are not needed, and some programs omit them or write nan.
    return b"solid\n" + b"".join(b"0 0 0\n" if key == b"facet" else rest + b"\n" for key, rest in lines)


def _netgen(source: Source) -> bytes:
    """Keep only the needed sections. New Netgen releases add sections, which meshio refuses to read."""
    _, *pieces = re.split(rb"(?m)^([a-z]\w*)[ \t]*\n", re.sub(rb"#.*\n", b"\n", source.content))
    sections = [(name, body.strip()) for name, body in zip(pieces[::2], pieces[1::2], strict=True)]
    names = [name for name, _ in sections]
    if names.count(b"points") > 1:
        raise unread("several meshes one after another", "put each in a file of its own")
    flat = any(name.startswith(b"surfaceelements") and body != b"0" for name, body in sections)
    wanted = (b"dimension", b"points", b"volumeelements", b"surfaceelements" if flat else b"edgesegments")
    kept = [(name, body) for name, body in sections if name.startswith(wanted)]
    for name, body in kept:
        if name != b"dimension" and body.count(b"\n") < int(body.split()[0]):
            raise truncated(f"it has fewer {name.decode()} than it announces")
    return b"mesh3d\n" + b"".join(b"%s\n%s\n" % section for section in kept)


def _fluent(source: Source) -> bytes:
    if all(re.search(rb"\((20|30)?%d *\( *[1-9a-f]" % index, source.content) for index in (12, 13)):
        raise unread("Fluent's way of giving cells by their faces", BY_PARAVIEW)
    return source.content


def _permas(source: Source) -> bytes:
    blocks = re.findall(rb"(?im)^[ \t]*\$COOR(.*)", source.content)
    if len(blocks) > 1 or re.search(rb"(?i)CYL|SPH|RSYS", b"".join(blocks)):
        raise unread("several PERMAS $COOR blocks, or a local coordinate system")
    return re.sub(rb"(?m)^[ \t]+|^!.*\n", b"", source.content)


def _wkt(source: Source) -> bytes:
    if source.content.count(b"TIN") > 1:
        raise unread("more than one TIN", "put each in a file of its own")
    if source.content.count(b"(") > source.content.count(b")"):
        raise truncated("a bracket is not closed")
    return source.content


def _exodus(source: Source) -> bytes:
    if source.confined:  # The netCDF library opens files from C, where Python cannot check them.
        raise Refusal(f"Exodus files cannot be uploaded; {BY_PARAVIEW}")
    return source.data


FORMATS: dict[str, tuple[Any, Callable[[Source], bytes]]] = {
    "STL": (meshio.stl, _stl),
    "Netgen": (meshio.netgen, _netgen),
    "Fluent": (meshio.ansys, _fluent),
    "PERMAS": (meshio.permas, _permas),
    "WKT": (meshio.wkt, _wkt),
    "Exodus": (meshio.exodus, _exodus),
    "FLAC3D": (meshio.flac3d, lambda source: source.content),
    "UGRID": (meshio.ugrid, lambda source: source.content),
}


def read(source: Source, kind: str, scratch: Path) -> Found:
    """Read a file in one of the `FORMATS` with meshio."""
    module, checked = FORMATS[kind]
    # A binary UGRID file gives its byte order only in its name, as in a.lb8.ugrid.
    path = scratch / "".join(
        ["mesh", *re.findall(r"\.l?[br][48]l?(?=\.ugrid$)", bare(source.path.name)), ".copy"]
    )
    path.write_bytes(checked(source))
    try:
        with np.errstate(over="ignore"):  # meshio first reads the text of an STL file as a binary count.
            mesh = module.read(str(path))
    except ImportError as error:
        raise Refusal(
            f"reading {kind} files needs the package {error.name}; install it, or {BY_PARAVIEW}"
        ) from None
    tables = [(block.type.rstrip("0123456789"), np.asarray(block.data)) for block in mesh.cells if len(block)]
    for shape, _ in tables:
        if shape not in CORNERS:
            raise volume(shape)
    return counted(np.asarray(mesh.points), stacked(tables))
