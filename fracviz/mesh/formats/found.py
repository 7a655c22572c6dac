"""What a reader found in a file, and the steps that readers share in putting it together."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fracviz.mesh.formats.refusal import Refusal, volume
from fracviz.runtime.arrays import Indices

Array = NDArray[Any]
Blocks = dict[str, Indices]
Cell = tuple[str, Sequence[Any]]  # A shape and its nodes, the corners first.
CORNERS = {"vertex": 1, "line": 2, "triangle": 3, "quad": 4, "pixel": 4}


@dataclass
class Found:
    """Points in the file's own precision, cells by meshio's names for them, and sentences for the user."""

    points: Array
    cells: Blocks
    remarks: list[str] = field(default_factory=list)


def blocks(cells: Iterable[Cell]) -> Blocks:
    """Cells by shape and number of nodes, in the file's order."""
    rows: dict[tuple[str, int], list[Sequence[Any]]] = {}
    for shape, nodes in cells:
        rows.setdefault((shape, len(nodes)), []).append(nodes)
    return stacked((shape, np.array(block, np.int64)) for (shape, _), block in rows.items())


def stacked(tables: Iterable[tuple[str, Array]]) -> Blocks:
    """The same of whole tables of cells, each with its shape."""
    return _concatenated((_name(shape, table.shape[1]), table) for shape, table in tables if len(table))


def _name(shape: str, nodes: int) -> str:
    if shape == "polygon":
        return f"polygon/{nodes}" if nodes > 2 else _name("line" if nodes == 2 else "vertex", nodes)
    if nodes < CORNERS[shape]:
        raise Refusal(f"one of its {shape} cells has only {nodes} nodes")
    return shape if nodes == CORNERS[shape] else f"{shape}{nodes}"


def _concatenated(tables: Iterable[tuple[str, Array]]) -> Blocks:
    parts: dict[str, list[Array]] = {}
    for name, table in tables:
        parts.setdefault(name, []).append(table.astype(np.int64))
    return {name: np.concatenate(tables) for name, tables in parts.items()}


def face(nodes: Sequence[Any]) -> Cell:
    """A cell that is known only by its corners."""
    return {3: "triangle", 4: "quad"}.get(len(nodes), "polygon"), nodes


def numbered(labels: ArrayLike, points: ArrayLike, cells: Blocks, remarks: Iterable[str] = ()) -> Found:
    """The mesh of cells that name their nodes by the nodes' labels."""
    labels, points = np.asarray(labels).astype(np.int64), np.asarray(points)
    distinct, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    if len(distinct) < len(labels) and (moved := (points != points[first[inverse]]).any(axis=1)).any():
        raise Refusal(
            f"node {labels[moved][0]} is given twice, at different places; give each node its own number"
        )
    for table in cells.values():
        if not (known := np.isin(table, distinct)).all():
            raise Refusal(f"a cell refers to node {table[~known][0]}, which the file does not define")
    cells = {name: first[np.searchsorted(distinct, table)] for name, table in cells.items()}
    return Found(points, cells, list(remarks))


def counted(points: Array, cells: Blocks, first: int = 0, remarks: Iterable[str] = ()) -> Found:
    """The mesh of cells that name their nodes by position."""
    return numbered(first + np.arange(len(points)), points, cells, remarks)


def joined(parts: Sequence[Found], *remarks: str) -> Found:
    """One mesh of several. Points that they share stay doubled."""
    sentences = list(dict.fromkeys([*remarks, *(remark for part in parts for remark in part.remarks)]))
    parts = [part for part in parts if part.cells]
    if not parts:
        return Found(np.zeros((0, 2)), {}, sentences)
    width = max(part.points.shape[1] for part in parts)
    points = [np.pad(part.points, ((0, 0), (0, width - part.points.shape[1]))) for part in parts]
    starts = np.cumsum([0, *map(len, points)])
    cells = _concatenated(
        (name, table + start)
        for part, start in zip(parts, starts, strict=False)
        for name, table in part.cells.items()
    )
    return Found(np.concatenate(points), cells, sentences)


def lattice(sizes: Iterable[int]) -> Blocks:
    """The cells of a structured grid with so many points along each axis, the first running fastest."""
    match [int(size) for size in sizes if size > 1]:
        case []:
            return {}
        case [count]:
            return {"line": np.arange(count - 1)[:, None] + np.arange(2)}
        case [across, up]:
            corner = np.arange(across * up).reshape(up, across)[:-1, :-1].reshape(-1, 1)
            return {"quad": corner + np.array([0, 1, across + 1, across])}
    raise volume("hexahedron")


def product(axes: Sequence[Array]) -> Array:
    """The points of a grid with these coordinates along its axes, in the order of `lattice`."""
    return np.stack(np.meshgrid(*axes[::-1], indexing="ij")[::-1], axis=-1).reshape(-1, len(axes))


def untwisted(found: Found) -> Found:
    """FEniCS lists a quadrilateral's corners row by row. Taken as a loop, two of the sides then cross."""
    if "quad" not in found.cells:
        return found
    points = np.pad(found.points.astype(float), ((0, 0), (0, 3 - found.points.shape[1])))
    a, b, c, d = points[found.cells["quad"].T]

    def apart(start: Array, end: Array, one: Array, other: Array) -> Array:
        return (np.cross(end - start, one - start) * np.cross(end - start, other - start)).sum(axis=1) < 0

    if not (apart(b, c, a, d) & apart(a, d, b, c)).all():
        return found
    return Found(found.points, found.cells | {"quad": found.cells["quad"][:, [0, 1, 3, 2]]}, found.remarks)


def joining(count: int, things: str) -> list[str]:
    """The remark on a file of several parts."""
    return [f"Its {count} {things} were joined."] if count > 1 else []


def by_code(table: Mapping[str, Iterable[int]]) -> dict[int, str]:
    """A format's shapes by their codes."""
    return {code: shape for shape, codes in table.items() for code in codes}
