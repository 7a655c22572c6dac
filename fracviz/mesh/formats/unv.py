"""Read I-DEAS universal files (UNV), which Salome and Gmsh write."""

import re
from collections.abc import Iterator

import numpy as np

from fracviz.mesh.formats.found import CORNERS, Cell, Found, blocks, by_code, numbered
from fracviz.mesh.formats.numbers import numbers
from fracviz.mesh.formats.refusal import BY_GMSH, truncated, unread, volume
from fracviz.mesh.formats.source import Source

_SHAPES = by_code(
    {
        "line": (11, 21, 22, 23, 24, 31, 32),
        "triangle": (41, 42, 43, 51, 52, 53, 61, 62, 63, 72, 73, 74, 81, 82, 91, 92, 93),
        "quad": (44, 45, 46, 54, 55, 56, 64, 65, 66, 71, 75, 76, 84, 85, 94, 95, 96),
    }
)
_LINEAR = (11, 21, 22, 31, 41, 44, 51, 54, 61, 64, 71, 74, 81, 84, 91, 94)


def read(source: Source) -> Found:
    """Read all datasets of nodes (2411 and 781) and of elements (2412)."""
    pieces = re.split(r"(?m)^ {0,4}-1[ \t]*\n", source.text)
    if len(pieces) % 2 == 0 or pieces[-1].strip():
        raise truncated("its last dataset has no closing -1")
    nodes = [np.zeros((0, 7))]
    cells: list[Cell] = []
    for code, _, body in (piece.strip().partition("\n") for piece in pieces[1::2]):
        if code.strip() in ("2411", "781"):
            nodes.append(numbers(body.upper().replace("D", "E").split()).reshape(-1, 7))
        elif code.strip() == "2412":
            cells += _cells(numbers(body.split(), int).tolist())
        elif code.strip() in ("15", "71", "780"):
            raise unread(f"the older UNV dataset {code.strip()}")
    table = np.concatenate(nodes)
    return numbered(table[:, 0], table[:, 4:], blocks(cells))


def _cells(values: list[int]) -> Iterator[Cell]:
    position = 0
    while position < len(values):
        code, count = values[position + 1], values[position + 5]
        if code not in _SHAPES:
            raise volume("solid") if 101 <= code <= 118 else unread(f"UNV's element type {code}", BY_GMSH)
        shape = _SHAPES[code]
        start = position + (9 if shape == "line" else 6)
        position = start + max(count, 0)
        nodes = values[start:position]
        # UNV lists the nodes in order around the cell. For higher-order cells, Gmsh may instead use the
        # code of the linear cell and list the corners first.
        step = 1 if code in _LINEAR else count // CORNERS[shape] if shape != "line" else count - 1
        corners = nodes[::step][: CORNERS[shape]]
        yield shape, corners + [node for k, node in enumerate(nodes) if k % step or k >= step * len(corners)]
