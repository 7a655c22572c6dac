"""Read the graphics formats OBJ, OFF, PLY and PLY2. Colours, normals and textures are ignored."""

import re
from typing import Any

import numpy as np

from fracviz.mesh.formats.found import Array, Cell, Found, blocks, counted, face
from fracviz.mesh.formats.numbers import Order, Rows, Stream, numbers
from fracviz.mesh.formats.refusal import Refusal, truncated, unread
from fracviz.mesh.formats.source import Source

# Gmsh writes a higher-order cell as one face that lists all its nodes, with the corners first.
_GMSH_FACES = dict.fromkeys((6, 10, 15, 21), "triangle") | dict.fromkeys((8, 9, 16, 25, 36), "quad")
_PLY_TYPES = {
    **{"char": "i1", "short": "i2", "int": "i4", "float": "f4"},
    **{"uchar": "u1", "ushort": "u2", "uint": "u4", "double": "f8"},
}
_PLY_ORDERS: dict[str, Order] = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
# A scalar property has one type. A list property has two: the type of its length and the type of its values.
_Properties = dict[str, list[str]]


def read_obj(source: Source) -> Found:
    """Read the faces of all objects and groups in an OBJ file."""
    rows, by_gmsh = Rows(source.text.replace("\\\n", " ")), source.content.startswith(b"# Gmsh")
    words: list[str] = []
    cells: list[Cell] = []
    for key, *values in rows.take(len(rows)):
        if key == "v":
            words += [*values, "0", "0"][:3]
        elif key in ("f", "l"):
            nodes = [int(value.partition("/")[0]) for value in values]
            nodes = [node + len(words) // 3 + 1 if node < 0 else node for node in nodes]
            if key == "l":
                cells += [("line", nodes[k : k + 2]) for k in range(len(nodes) - 1)]
            elif len(nodes) < 3:
                raise Refusal("one of its faces has fewer than 3 corners")
            else:
                cells.append(
                    (_GMSH_FACES[len(nodes)], nodes) if by_gmsh and len(nodes) in _GMSH_FACES else face(nodes)
                )
        elif key in ("surf", "call"):
            raise unread(f"OBJ's {key} statement", "export it as a polygon mesh")
    return counted(numbers(words).reshape(-1, 3), blocks(cells), first=1)


def read_off(source: Source) -> Found:
    """Read an OFF file, or a variant such as COFF that has more values on each line."""
    header = re.search(r"(?m)^[ \t]*(?:ST)?C?N?(4?)(n?)OFF[ \t]*(BINARY)?", source.text)
    assert header
    if header[1] or header[3]:
        raise unread("binary OFF or homogeneous coordinates", "save it as plain OFF or as PLY")
    rows = Rows(source.text[header.end() :])
    counts = rows.header()
    if header[2] and len(counts) == 1:
        counts += rows.header()
    dim = counts.pop(0) if header[2] else 3
    if len(rows) != counts[0] + counts[1]:  # Triangles without colours need no line breaks.
        rows.reflow((counts[0], dim), (counts[1], 4))
    points, faces = rows.table(counts[0], dim), rows.take(counts[1])
    return counted(points, blocks(map(_face, faces)), remarks=rows.rest())


def read_ply2(source: Source) -> Found:
    """Read a PLY2 file, which has two counts followed by the same lines as an OFF file."""
    rows = Rows(source.text)
    (vertices,), (faces,) = rows.header(), rows.header()
    points, lines = rows.table(vertices, 3), rows.take(faces)
    # Gmsh lists the extra nodes of a higher-order triangle, but still gives the count as 3.
    cells = blocks(("triangle", row[1:]) if row[0] == "3" else _face(row) for row in lines)
    found = counted(points, cells, remarks=rows.rest())
    if len({node for table in found.cells.values() for node in table.flat}) < len(found.points):
        found.remarks.append("Some points are in no triangle: Gmsh leaves quadrilaterals out of PLY2.")
    return found


def _face(row: list[str]) -> Cell:
    count, *rest = row
    if len(rest) < int(count):
        raise truncated(f"a face announces {count} corners and has {len(rest)}")
    return face(rest[: int(count)])


def read_ply(source: Source) -> Found:
    """Read the vertices and faces of a text or binary PLY file."""
    if not (end := re.search(rb"end_header[ \t]*(\r\n|\n|\r)", source.content)):
        raise truncated("there is no end_header")
    order: Order = ""
    elements: list[tuple[str, int, _Properties]] = []
    for line in source.content[: end.start()].decode(errors="replace").splitlines():
        match line.split():
            case ["format", form, _]:
                order = _PLY_ORDERS[form]
            case ["element", name, count]:
                elements.append((name, int(count), {}))
            case ["property", *types, name]:
                elements[-1][2][name] = [_PLY_TYPES.get(kind, kind) for kind in types if kind != "list"]
    stream = Stream(source.content, order, end.end())
    points: list[Array] = []
    cells: list[Cell] = []
    for name, size, properties in elements:
        if size and (name in ("tristrips", "range_grid") or (name == "vertex" and points)):
            raise unread(f"a PLY element {name} in place of faces", "open it in MeshLab and export it again")
        columns = _columns(stream, size, properties)
        if name == "vertex":
            points = [np.asarray(columns[axis], properties[axis][0]) for axis in "xyz" if axis in columns]
        elif name == "face" and size:
            cells += map(face, columns["vertex_indices" if "vertex_indices" in columns else "vertex_index"])
    if not order:
        stream.finish()
    return counted(np.column_stack(points), blocks(cells))


def _columns(stream: Stream, count: int, properties: _Properties) -> dict[str, Any]:
    if all(len(types) == 1 for types in properties.values()):
        if not stream.order:
            return dict(zip(properties, stream.table(count, len(properties), float).T, strict=True))
        records = stream.take(count, [(name, kind) for name, (kind,) in properties.items()])
        return {name: records[name] for name in properties}
    columns: dict[str, list[Any]] = {name: [] for name in properties}
    for _ in range(count):
        for name, (*length, kind) in properties.items():
            values = stream.take(stream.one(length[0]) if length else 1, kind).tolist()
            columns[name].append(values if length else values[0])
    return columns
