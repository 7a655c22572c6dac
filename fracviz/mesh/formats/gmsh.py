"""Read the Gmsh formats 1 to 4.1, both text and binary."""

import re
from collections.abc import Iterator

import numpy as np
from meshio.gmsh import gmsh_to_meshio_type

from fracviz.mesh.formats.found import CORNERS, Array, Cell, Found, blocks, numbered, stacked
from fracviz.mesh.formats.numbers import Order, Rows, Stream
from fracviz.mesh.formats.refusal import BY_GMSH, Refusal, truncated, unread, volume
from fracviz.mesh.formats.source import Source

# Add the higher-order cells without interior nodes, which meshio does not list.
_TYPES = gmsh_to_meshio_type | {
    code: f"{shape}{corners * order}"
    for shape, corners, codes in [
        ("triangle", 3, (20, 22, 24, 52, 53, 54, 55, 56)),
        ("quad", 4, (39, 40, 41, 57, 58, 59, 60, 61)),
    ]
    for order, code in enumerate(codes, start=3)
}
_NODES, _ELEMENTS = ("Nodes", "ParametricNodes", "NOD"), ("Elements", "ELM")
_HEADING = re.compile(rb"\$(\w+)[ \t\r]*\n")


def read(source: Source) -> Found:
    """Read all node and element sections of the file."""
    version, size = 1.0, "u8"
    order: Order = ""
    nodes: list[Array] = [np.zeros((0, 4))]
    tables: list[tuple[str, Array]] = []
    partitions: dict[int, set[int]] = {}
    seen, partitions_in_file = set(), set()
    for name, body in _sections(source.content):
        seen.add(name)
        stream = Stream(body, order)
        if name == "MeshFormat":
            words = stream.line().split()
            version, size = float(words[0]), f"u{words[2]}" if words[1] == "1" else "u8"
            order = "" if words[1] == "0" else "<" if body[stream.position] else ">"
            if not 1 <= version < 4.2:
                raise unread(f"version {words[0]} of Gmsh's format", BY_GMSH + " of version 4.1")
        elif name in _NODES:
            old = version < 4
            nodes += [_old_nodes(stream, version, name)] if old else _nodes(stream, version, size)
        elif name in _ELEMENTS and version < 4:
            cells = blocks(_old_binary_cells(stream, version) if order else _old_cells(body, version))
            tables += [(name.rstrip("0123456789"), table) for name, table in cells.items()]
        elif name in _ELEMENTS:
            for entity, shape, table in _cells(stream, version, size):
                tables.append((shape, table))
                partitions_in_file |= partitions.get(entity, set()) if CORNERS[shape] > 2 else set()
        elif name == "PartitionedEntities":
            partitions = _partitions(stream, version, size)
    if seen.isdisjoint(_ELEMENTS):
        if seen & {"NodeData", "ElementData", "ElementNodeData"}:
            raise Refusal(
                "it holds Gmsh's values on a mesh, but no elements; open the file of the mesh itself"
            )
        raise Refusal("it has no $Elements section; mesh it in 2D in Gmsh, and save it again")
    table = np.concatenate(nodes)
    found = numbered(table[:, 0], table[:, 1:], stacked(tables))
    if len(partitions_in_file) == 1 < (total := len(set().union(*partitions.values()))):
        found.remarks.append(
            f"It holds one of {total} partitions. To get all of them, save the mesh with "
            "Mesh.PartitionSplitMeshFiles = 0."
        )
    return found


def _sections(content: bytes) -> Iterator[tuple[str, bytes]]:
    position = 0
    while heading := _HEADING.search(content, position):
        name = heading[1].decode()
        mark = ("$END" if name in ("NOD", "ELM") else "$End") + name
        end = content.find(mark.encode(), heading.end())
        if end >= 0:
            yield name, content[heading.end() : end]
        elif name in (*_NODES, *_ELEMENTS, "MeshFormat", "Entities"):
            raise truncated(f"there is no {mark}")
        position = end + len(mark) if end >= 0 else heading.end()


def _type(code: int) -> tuple[str, int]:
    """Return the shape and the number of nodes of an element type."""
    if code not in _TYPES:
        raise unread(f"Gmsh's element type {code}", "mesh a surface with triangles or quadrilaterals")
    shape = _TYPES[code].rstrip("0123456789")
    if shape not in CORNERS:
        raise volume(_TYPES[code])
    return shape, int(_TYPES[code].removeprefix(shape) or CORNERS[shape])


def _rows(body: bytes, width: int = 0) -> Rows:
    """Return the rows of a section that has a count followed by one line for each entry."""
    rows = Rows(body.decode(errors="replace"))
    count = rows.header()[0]
    if width and len(rows) != count:
        rows.reflow((count, width))
    if len(rows) < count:
        raise truncated(f"it announces {count} entries and has {len(rows)}")
    return rows


def _old_nodes(stream: Stream, version: float, name: str) -> Array:
    """Return the nodes of a file before version 4. Each row has a tag and three coordinates."""
    if not stream.order:
        rows = _rows(stream.content, width=4)
        return rows.table(len(rows), 4)
    count, record = int(stream.line()), np.dtype([("tag", "i4"), ("point", "f8", 3)])
    if version < 3 and name == "Nodes":
        records = stream.take(count, record)
    else:
        records = np.empty(count, record)
        for k in range(count):
            records[k] = stream.take(1, record)[0]
            # Skip the node's entity and its parametric coordinates.
            dim = stream.take(2, "i4")[0] % 3 if version < 3 else stream.one() and stream.one()
            stream.take(int(dim), "f8")
    stream.finish()
    return np.column_stack([records["tag"], records["point"]])


def _old_cells(body: bytes, version: float) -> Iterator[Cell]:
    rows = _rows(body)
    for row in rows.take(len(rows)):
        shape, count = _type(int(row[1]))
        start = 5 if version < 2 else 3 + int(row[2]) if version < 3 else 4
        if len(row) < start + count:
            raise Refusal(f"its element {row[0]} has fewer than the {count} nodes of its type")
        yield shape, row[-count:] if version < 3 else row[start : start + count]


def _old_binary_cells(stream: Stream, version: float) -> Iterator[Cell]:
    left = int(stream.line())
    while left > 0:
        if version < 3:
            code, count, tags = stream.take(3, "i4").tolist()
            shape, nodes = _type(code)
            rows = stream.table(count, 1 + tags + nodes, "i4")[:, -nodes:].tolist()
        else:
            _, code, _, length = stream.take(4, "i4").tolist()
            shape, nodes = _type(code)
            rows = [stream.take(length, "i4")[:nodes].tolist()]
        yield from ((shape, row) for row in rows)
        left -= len(rows)
    stream.finish()


def _entities(stream: Stream, version: float, size: str) -> Iterator[tuple[int, int, int, int]]:
    """Yield the header of each block as (dimension, entity, code, number of entries).

    For elements, the code is the element type. For nodes, it says whether they are parametric.
    """
    for _ in range(stream.take(2 if version < 4.1 else 4, size)[0]):
        dim, entity, code = stream.take(3, "i4").tolist()
        if version < 4.1:
            dim, entity = entity, dim
        yield dim, entity, code, stream.one(size)
    stream.finish()


def _nodes(stream: Stream, version: float, size: str) -> Iterator[Array]:
    for dim, _, parametric, count in _entities(stream, version, size):
        width = 3 + dim * bool(parametric)
        if version >= 4.1:
            yield np.column_stack([stream.take(count, size), stream.table(count, width, "f8")[:, :3]])
        elif stream.order:
            records = stream.take(count, [("tag", "i4"), ("point", "f8", width)])
            yield np.column_stack([records["tag"], records["point"][:, :3]])
        else:
            yield stream.table(count, 1 + width, "f8")[:, :4]


def _cells(stream: Stream, version: float, size: str) -> Iterator[tuple[int, str, Array]]:
    for _, entity, code, count in _entities(stream, version, size):
        if count:
            shape, nodes = _type(code)
            yield entity, shape, stream.table(count, 1 + nodes, "i4" if version < 4.1 else size)[:, 1:]


def _partitions(stream: Stream, version: float, size: str) -> dict[int, set[int]]:
    """Return the set of partitions for each surface tag."""
    stream.one(size)
    stream.take(2 * stream.one(size), "i4")
    surfaces = {}
    for dim, count in enumerate(stream.take(4, size).tolist()[:3]):
        for _ in range(count):
            tag, partitions = int(stream.take(3, "i4")[0]), stream.take(stream.one(size), "i4")
            stream.take(3 if dim == 0 and version >= 4.1 else 6, "f8")
            for _ in range(2 if dim else 1):  # Skip the physical groups and the bounding entities.
                stream.take(stream.one(size), "i4")
            if dim == 2:
                surfaces[tag] = set(partitions.tolist())
    return surfaces
