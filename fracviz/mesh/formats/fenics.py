"""Read the XML format of legacy FEniCS (DOLFIN)."""

from xml.etree.ElementTree import Element

from fracviz.mesh.formats.found import CORNERS, Found, blocks, joined, joining, numbered, with_cyclic_quads
from fracviz.mesh.formats.numbers import numbers
from fracviz.mesh.formats.refusal import Refusal, truncated, unread, volume
from fracviz.mesh.formats.source import Source

_SHAPES = {"interval": "line", "triangle": "triangle", "quadrilateral": "quad"}


def read(source: Source) -> Found:
    """Read all meshes in the file, and ignore their markers."""
    parts = [_mesh(mesh) for mesh in source.xml().iter("mesh") if mesh.find("vertices") is not None]
    if not parts:
        raise Refusal("it is a FEniCS file that holds no mesh; open the .xml of the mesh itself")
    return joined(parts, *joining(len(parts), "meshes"))


def _mesh(mesh: Element) -> Found:
    vertices, cells = _entries(mesh, "vertices"), _entries(mesh, "cells")
    for kind in {cell.tag for cell in cells} - set(_SHAPES):
        raise volume(kind) if kind.endswith("hedron") else unread(f"cells of the type {kind}")
    axes = "xyz"[: int(mesh.get("dim", 3))]
    points = numbers([vertex.get(axis, "0") for vertex in vertices for axis in axes]).reshape(-1, len(axes))
    shapes = [_SHAPES[cell.tag] for cell in cells]
    rows = (
        (s, [cell.attrib[f"v{k}"] for k in range(CORNERS[s])]) for s, cell in zip(shapes, cells, strict=True)
    )
    return with_cyclic_quads(
        numbered([int(vertex.attrib["index"]) for vertex in vertices], points, blocks(rows))
    )


def _entries(mesh: Element, tag: str) -> list[Element]:
    entries = sorted(mesh.iterfind(f"{tag}/*"), key=lambda entry: int(entry.attrib["index"]))
    if len(entries) < (count := sum(int(parent.get("size", 0)) for parent in mesh.iterfind(tag))):
        raise truncated(f"it announces {count} {tag} and has {len(entries)}")
    return entries
