"""Read the Medit format, both text and binary. FreeFEM, BAMG, Mmg and Gmsh also write this format."""

import re
from collections.abc import Iterator

import numpy as np

from fracviz.mesh.formats.found import CORNERS, Array, Found, counted, stacked
from fracviz.mesh.formats.numbers import Stream
from fracviz.mesh.formats.refusal import unread, volume
from fracviz.mesh.formats.source import Source

_SHAPES = {"edges": "line", "triangles": "triangle", "quadrilaterals": "quad", "quadrangles": "quad"}
_CELLS = re.compile(f"({'|'.join(_SHAPES)})([pq]\\d)?")
_VOLUMES = re.compile(r"(tetrah?edra|hexah?edra|prisms|pyramids|pentahedra|polyhedra)([pq]\d)?")
_UNSUPPORTED = re.compile(r"polygons|(triangles|quadrilaterals)[pq]\dordering")
# This table gives the name and the number of nodes per cell for the code of each binary section.
_CODES = {
    **{5: ("edges", 2), 25: ("edges", 3), 92: ("edges", 4), 93: ("edges", 5)},
    **{6: ("triangles", 3), 24: ("triangles", 6), 90: ("triangles", 10), 91: ("triangles", 15)},
    **{
        7: ("quadrilaterals", 4),
        27: ("quadrilaterals", 9),
        88: ("quadrilaterals", 16),
        89: ("quadrilaterals", 25),
    },
    **{8: ("tetrahedra", 4), 30: ("tetrahedra", 10), 9: ("prisms", 6), 49: ("pyramids", 5)},
    **{10: ("hexahedra", 8), 33: ("hexahedra", 27)},
}
_DIMENSION, _VERTICES, _END = 3, 4, 54


def read(source: Source) -> Found:
    """Read the vertices and all sections of cells."""
    binary = b"\0" in source.content[:4]
    tables = list(_binary(source.content) if binary else _text(source.content))
    points = [table for name, table in tables if name == "vertices"]
    if len(points) > 1:
        raise unread("more than one Vertices section", "put each mesh in a file of its own")
    cells = stacked((_SHAPES[name], table) for name, table in tables if name != "vertices")
    return counted(points[0] if points else np.zeros((0, 2)), cells, first=1)


def _text(content: bytes) -> Iterator[tuple[str, Array]]:
    content = re.sub(rb'"[^"]*"|#.*', b"", content).lower()
    _, *pieces = re.split(rb"(?<!\S)(?!nan\b|inf\b)([a-z]\S*)", content)
    names, dim, real = [name.decode() for name in pieces[::2]], 3, "f8"
    for name, body in zip(names, pieces[1::2], strict=True):
        stream = Stream(body)
        if name == "meshversionformatted":
            real = "f4" if stream.one() < 2 else "f8"
        elif name == "dimension":
            dim = stream.one()
        elif _VOLUMES.fullmatch(name) and stream.one():
            raise volume(name)
        elif _UNSUPPORTED.fullmatch(name):
            raise unread(f"Medit's section {name.capitalize()}")
        elif (cells := _CELLS.fullmatch(name)) or name == "vertices":
            count, width = stream.one(), 1 + (CORNERS[_SHAPES[cells[1]]] if cells else dim)
            # Gmsh may write second-order cells or a third coordinate without declaring them.
            rows = [row for row in body[stream.position :].split(b"\n") if row.strip()]
            if 0 < len(rows) <= count and sum(len(row.split()) for row in rows) != count * width:
                lengths = {len(row.split()) for row in rows[:-1] or rows}
                width = max(width, *lengths) if len(lengths) == 1 else width
            table = stream.table(count, width, "i8" if cells else "f8")[:, :-1]
            stream.finish()
            yield (cells[1], table) if cells else (name, table[:, :3].astype(real))


def _binary(content: bytes) -> Iterator[tuple[str, Array]]:
    stream = Stream(content, "<" if content[0] else ">", position=4)
    version, dim = stream.one(), 3
    real, integer = "f4" if version < 2 else "f8", "i4" if version < 4 else "i8"
    while stream.position != len(content) and (code := stream.one()) != _END:
        following = stream.one("i4" if version < 3 else "i8")
        if code == _DIMENSION:
            dim = stream.one()
        elif code == _VERTICES:
            yield (
                "vertices",
                stream.take(stream.one(integer), [("point", real, dim), ("label", integer)])["point"],
            )
        elif code in _CODES:
            name, nodes = _CODES[code]
            table = stream.table(stream.one(integer), nodes + 1, integer)[:, :-1]
            if name in _SHAPES:
                yield name, table
            elif len(table):
                raise volume(name)
        elif following < stream.position:
            raise unread(f"a binary Medit section with the code {code}", "save it as text (.mesh)")
        else:
            stream.position = following
