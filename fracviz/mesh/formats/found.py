"""Define the result of a reader, and the functions that the readers use to build it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fracviz.mesh.formats.refusal import Refusal, volume
from fracviz.runtime.arrays import Indices

Array = NDArray[Any]
Blocks = dict[str, Indices]
Cell = tuple[str, Sequence[Any]]  # A cell is a shape and a list of nodes, with the corners first.
CORNERS = {"vertex": 1, "line": 2, "triangle": 3, "quad": 4, "pixel": 4}


@dataclass
class Found:
    """The points and cells that a reader found, with remarks for the user.

    The points keep the precision of the file. The keys of `cells` are meshio's names for the cell types.
    """

    points: Array
    cells: Blocks
    remarks: list[str] = field(default_factory=list)


def blocks(cells: Iterable[Cell]) -> Blocks:
    """Group cells by shape and number of nodes, keeping the order of the file."""
    rows: dict[tuple[str, int], list[Sequence[Any]]] = {}
    for shape, nodes in cells:
        rows.setdefault((shape, len(nodes)), []).append(nodes)
    return stacked((shape, np.array(block, np.int64)) for (shape, _), block in rows.items())


def stacked(tables: Iterable[tuple[str, Array]]) -> Blocks:
    """Group whole tables of cells by shape and number of nodes. Each table is given with its shape."""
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
    """Return the cell with these corners, choosing the shape from their number."""
    return {3: "triangle", 4: "quad"}.get(len(nodes), "polygon"), nodes


def numbered(labels: ArrayLike, points: ArrayLike, cells: Blocks, remarks: Iterable[str] = ()) -> Found:
    """Build a mesh from cells that refer to their nodes by label."""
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
    """Build a mesh from cells that refer to their nodes by position, counted from `first`."""
    return numbered(first + np.arange(len(points)), points, cells, remarks)


def joined(parts: Sequence[Found], *remarks: str) -> Found:
    """Join several meshes into one. Points that the meshes have in common are not merged."""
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
    """Return the cells of a structured grid with `sizes` points per axis. The first axis varies fastest."""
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
    """Return the points of a grid with these coordinates on its axes, in the order that `lattice` uses."""
    return np.stack(np.meshgrid(*axes[::-1], indexing="ij")[::-1], axis=-1).reshape(-1, len(axes))


def with_cyclic_quads(found: Found) -> Found:
    """Reorder the corners of quadrilaterals that are listed row by row, as FEniCS lists them.

    Such a list is recognised because two sides cross when the corners are connected in the given order.
    """
    if "quad" not in found.cells:
        return found
    points = np.pad(found.points.astype(float), ((0, 0), (0, 3 - found.points.shape[1])))
    a, b, c, d = points[found.cells["quad"].T]

    def on_opposite_sides(start: Array, end: Array, one: Array, other: Array) -> Array:
        return (np.cross(end - start, one - start) * np.cross(end - start, other - start)).sum(axis=1) < 0

    if not (on_opposite_sides(b, c, a, d) & on_opposite_sides(a, d, b, c)).all():
        return found
    return Found(found.points, found.cells | {"quad": found.cells["quad"][:, [0, 1, 3, 2]]}, found.remarks)


def joining(count: int, things: str) -> list[str]:
    """Return a remark that says how many parts were joined, or no remark for a single part."""
    return [f"Its {count} {things} were joined."] if count > 1 else []


def by_code(table: Mapping[str, Iterable[int]]) -> dict[int, str]:
    """Invert a table of type codes per shape, so that it gives the shape for each code."""
    return {code: shape for shape, codes in table.items() for code in codes}
