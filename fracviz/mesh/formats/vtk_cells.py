"""Convert the VTK cell types, which the legacy VTK, VTK XML and SU2 formats use."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from fracviz.mesh.formats.found import Array, Blocks, Cell, blocks, by_code
from fracviz.mesh.formats.refusal import Refusal, truncated, unread, volume

_EMPTY, _POLYLINE, _STRIP, _PIXEL, _QUADRATIC_POLYGON = 0, 4, 6, 8, 36
POLYDATA = {"vertices": 2, "lines": _POLYLINE, "polygons": 7, "triangle_strips": _STRIP}
_SHAPES = by_code(
    {
        "vertex": (1, 2),
        "line": (3, 21, 35, 68, 75),
        "triangle": (5, 22, 34, 69, 76),
        "quad": (9, 23, 28, 30, 70, 77),
        "polygon": (7,),
    }
)
_VOLUMES = by_code(
    {
        "tetra": (10, 24, 71, 78),
        "hexahedron": (11, 12, 25, 29, 33, 72, 79),
        "wedge": (13, 15, 16, 26, 31, 32, 73, 80),
        "pyramid": (14, 27, 37, 74, 81),
        "polyhedron": (41, 42),
    }
)


def vtk_blocks(cells: Iterable[tuple[int, list[int]]]) -> Blocks:
    """Group cells into blocks. Each cell is given by its VTK type code and its nodes."""
    return blocks(cell for code, nodes in cells for cell in _basic_cells(code, nodes))


def _basic_cells(code: int, nodes: list[int]) -> Iterator[Cell]:
    if code in _SHAPES:
        yield _SHAPES[code], nodes
    elif code == _POLYLINE:
        yield from (("line", pair) for pair in pairwise(nodes))
    elif code == _STRIP:
        triples = (nodes[k : k + 3] for k in range(len(nodes) - 2))
        # A strip turns a corner by repeating a node.
        yield from (("triangle", triple) for triple in triples if len(set(triple)) == 3)
    elif code == _PIXEL:
        yield "pixel", nodes
    elif code == _QUADRATIC_POLYGON:
        yield "polygon", nodes[: len(nodes) // 2]
    elif code in _VOLUMES:
        raise volume(_VOLUMES[code])
    elif code != _EMPTY:
        raise unread(f"VTK's cell type {code}", "apply ParaView's Triangulate filter and save it as .vtu")


def cut(connectivity: Array, ends: Array) -> list[list[int]]:
    """Split the connectivity array into one list of nodes per cell, at the offsets `ends`."""
    nodes, bounds = connectivity.tolist(), [0, *ends.tolist()]
    if bounds[-1] > len(nodes):
        raise truncated("its cells have fewer nodes than it announces")
    if bounds != sorted(bounds) or bounds[-1] < len(nodes):
        raise Refusal("the offsets of its cells do not match their nodes")
    return [nodes[start:end] for start, end in pairwise(bounds)]
