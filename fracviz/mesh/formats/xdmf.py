"""Read XDMF grids and collections of grids. The arrays may be in the XML, in HDF5 files or in raw files."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element, tostring

import numpy as np

from fracviz.mesh.formats import hdf5
from fracviz.mesh.formats.found import (
    CORNERS,
    Array,
    Blocks,
    Cell,
    Found,
    blocks,
    counted,
    joined,
    joining,
    stacked,
    with_cyclic_quads,
)
from fracviz.mesh.formats.numbers import Order, Stream, numbers
from fracviz.mesh.formats.refusal import BY_PARAVIEW, Refusal, truncated, unread, volume
from fracviz.mesh.formats.source import Source

_SHAPES = {
    **{"polyvertex": "vertex", "polyline": "line", "edge": "line", "polygon": "polygon"},
    **{"triangle": "triangle", "tri": "triangle", "quadrilateral": "quad", "quad": "quad"},
}
# This table gives the shape and the number of nodes for each code in a mixed topology.
# The number 0 means that the file gives the number of nodes after the code.
_MIXED = {
    **{1: ("vertex", 0), 2: ("line", 0), 3: ("polygon", 0), 4: ("triangle", 3), 5: ("quad", 4)},
    **{34: ("line", 3), 35: ("quad", 9), 36: ("triangle", 6), 37: ("quad", 8)},
}


@dataclass(frozen=True)
class _Node:
    """An XML element, with the document in which its references are resolved."""

    element: Element
    root: Element
    source: Source

    def get(self, *names: str, default: str = "") -> str:
        """Return the value of the first of these attributes that the element has, in lower case."""
        return next(filter(None, map(self.element.get, names)), default).lower()

    def children(self, tag: str) -> Iterator["_Node"]:
        """Yield the child elements with this tag.

        An include is opened only when it is reached, so the files of later times may be missing.
        """
        for child in self.element:
            if child.tag.endswith("}include"):
                yield from (node for node in self._included(child) if node.element.tag == tag)
            elif child.tag == tag:
                yield _Node(child, self.root, self.source)._resolved()

    def _included(self, include: Element) -> list["_Node"]:
        source = self.source.beside(include.attrib["href"]) if include.get("href") else self.source
        root = self.root if source is self.source else source.xml()
        pointer = include.get("xpointer")
        return [_Node(e, root, source)._resolved() for e in (_select(root, pointer) if pointer else [root])]

    def _resolved(self) -> "_Node":
        if not (path := self.element.get("Reference")):
            return self
        target = _select(self.root, self.element.text or "" if path == "XML" else path)[0]
        return _Node(target, self.root, self.source)._resolved()


def _select(root: Element, pointer: str) -> list[Element]:
    """Return the elements that an XPointer or XPath expression selects.

    ElementTree does not support element(…) or self:: conditions, so they are handled here.
    """
    path = re.sub(r"^xpointer\((.*)\)$", r"\1", pointer.strip())
    if path.startswith("element("):
        found = [root]
        for step in re.findall(r"\d+", path)[1:]:
            found = found[0][int(step) - 1 : int(step)]
    else:
        tags = re.findall(r"self::(\w+)", path)
        top = Element("top")
        top.append(root)
        found = top.findall("." + re.sub(r"\[self::[^]]*\]", "", path))
        found = [element for element in found if not tags or element.tag in tags]
    if not found:
        raise Refusal(f"its reference {pointer.strip()[:80]} matches no element")
    return found


def read(source: Source) -> Found:
    """Read all grids. If the file has several times, read only the grids of the first time."""
    root = source.xml()
    remarks: list[str] = []
    parts: list[Found] = []
    for domain in _Node(root, root, source).children("Domain"):
        for grid in _leaves(domain, remarks):
            part = _grid(grid)
            # Tags and additional fields are stored as separate grids with the same points.
            same = next((other for other in parts if np.array_equal(other.points, part.points)), None)
            if same:
                _extend(same.cells, part.cells)
            else:
                parts.append(part)
    return joined(parts, *remarks, *joining(len(parts), "grids"))


def _leaves(parent: _Node, remarks: list[str]) -> Iterator[_Node]:
    for grid in parent.children("Grid"):
        if grid.get("GridType") == "subset":
            continue
        single = grid.get("GridType") not in ("collection", "tree") and any(grid.children("Topology"))
        leaves = [grid] if single else list(_leaves(grid, remarks))
        yield from leaves
        if leaves and parent.get("CollectionType") == "temporal":
            steps = [step for step in parent.element if step.tag == "Grid" or step.tag.endswith("}include")]
            shapes = (step.iterfind(".//Geometry/*") if step.tag == "Grid" else [step] for step in steps)
            if len({b"".join(map(tostring, items)) for items in shapes} - {b""}) > 1:
                remarks.append(f"It holds a mesh for each of {len(steps)} times, and the first was read.")
            return


def _extend(cells: Blocks, more: Blocks) -> None:
    for name, table in more.items():
        known = set(map(frozenset, cells.setdefault(name, table[:0]).tolist()))
        cells[name] = np.vstack([cells[name], table[[frozenset(row) not in known for row in table.tolist()]]])


def _grid(grid: _Node) -> Found:
    topology, geometry = next(grid.children("Topology")), next(grid.children("Geometry"), None)
    cells = _cells(topology)
    if geometry is None:
        raise Refusal(f"its grid {grid.element.get('Name', '')!r} has no Geometry")
    kind = geometry.get("GeometryType", "Type", default="xyz")
    arrays = [_array(item) for item in geometry.children("DataItem")]
    if kind in ("x_y", "x_y_z"):
        points = np.column_stack([array.ravel() for array in arrays])
    elif kind in ("x", "xy", "xyz"):
        width = arrays[0].shape[-1] if arrays[0].ndim > 1 and 1 < arrays[0].shape[-1] <= 3 else len(kind)
        points = arrays[0].reshape(-1, width)
    else:
        raise unread(f"XDMF's geometry type {kind.upper()}", BY_PARAVIEW)
    return with_cyclic_quads(counted(points, cells, first=int(topology.get("BaseOffset", default="0"))))


def _cells(topology: _Node) -> Blocks:
    kind = topology.get("TopologyType", "Type")
    name, _, order = kind.partition("_")
    if name.startswith(("tet", "pyr", "wed", "hex", "polyhedron", "3d")) and not name.endswith("mesh"):
        raise volume(name)
    item = next(topology.children("DataItem"), None)
    if name not in (*_SHAPES, "mixed") or topology.get("Order") or (item is None and name != "polyvertex"):
        raise unread(f"an XDMF topology of the type {kind} without a simple list of cells", BY_PARAVIEW)
    if item is None:
        return {}
    values = _array(item, "i8").astype(np.int64)
    if name == "mixed":
        return blocks(_mixed(values.ravel().tolist()))
    shape, listed = _SHAPES[name], values.shape[-1] if values.ndim > 1 else 0
    width = int(
        order
        or topology.get("NodesPerElement")
        or max(CORNERS.get(shape, 0), listed * name.startswith("poly"))
    )
    return stacked([(shape, values.reshape(-1, width))])


def _mixed(values: list[int]) -> Iterator[Cell]:
    position = 0
    while position < len(values):
        code = values[position]
        if code not in _MIXED:
            raise (
                volume("solid")
                if code in (6, 7, 8, 9, 16) or code > 37
                else unread(f"XDMF's cell type {code}")
            )
        shape, count = _MIXED[code]
        start = position + (1 if count else 2)
        position = start + (count or max(values[position + 1], 0))
        if position > len(values):
            raise truncated("its last cell lacks nodes")
        yield shape, values[start:position]


def _array(item: _Node, dtype: str = "") -> Array:
    """Return the numbers of a DataItem.

    If `dtype` is given, it is the type of numbers that are stored in the XML itself, because many programs do
    not declare that type.
    """
    if (kind := item.get("ItemType", default="uniform")) != "uniform":
        raise unread(f"an XDMF DataItem of the type {kind}", BY_PARAVIEW)
    text, form = (item.element.text or "").strip(), item.get("Format", default="xml")
    if form == "hdf":
        name, _, key = text.rpartition(":/") if ":/" in text[2:] else text.rpartition(":")
        with hdf5.opened(item.source.beside(name)) as store:
            if key.strip() not in store:
                raise Refusal(f"{name} does not hold the array {key}; the two files may not belong together")
            return np.asarray(store[key.strip()][()])
    shape = numbers(item.get("Dimensions").split(), int).tolist()
    number = item.get("NumberType", "DataType", default="float")
    stored = {"char": "i1", "uchar": "u1"}.get(number) or number[0] + item.get("Precision", default="4")
    if form == "binary":
        order: Order = ">" if item.get("Endian") == "big" else "<"
        stream = Stream(item.source.beside(text).data, order, int(item.get("Seek", default="0")))
        return stream.take(int(np.prod(shape)), stored).reshape(shape)
    if form != "xml" or len(item.element):
        raise unread("an XDMF DataItem that is neither XML, HDF nor Binary", BY_PARAVIEW)
    stream, shape = Stream(text.encode()), shape or [len(text.split())]
    values = stream.take(int(np.prod(shape)), dtype or stored)
    stream.finish()
    return values.reshape(shape)
