"""Read the VTK XML formats: datasets with any number of pieces, and files that list such datasets."""

import base64
import lzma
import re
import zlib
from collections.abc import Callable
from typing import Any, Literal
from xml.etree.ElementTree import Element

import numpy as np

from fracviz.mesh.formats.found import Array, Found, counted, joined, joining, lattice, product
from fracviz.mesh.formats.numbers import Stream, numbers
from fracviz.mesh.formats.refusal import BY_PARAVIEW, Refusal, truncated, unread
from fracviz.mesh.formats.source import MAX_BYTES, Source, parsed, plain
from fracviz.mesh.formats.vtk_cells import POLYDATA, cut, vtk_blocks

_LISTS = dict(zip(("Verts", "Lines", "Polys", "Strips"), POLYDATA.values(), strict=True))
_STRUCTURED = ("ImageData", "RectilinearGrid", "StructuredGrid")
_DECOMPRESSORS: dict[str, Callable[[], Any]] = {
    "vtkZLibDataCompressor": zlib.decompressobj,
    "vtkLZMADataCompressor": lzma.LZMADecompressor,
}
_DUPLICATE, _HIDDEN = 1, 32  # These are bits of vtkGhostType.


def read(source: Source, ghosts: bool = True) -> Found:
    """Read all pieces. If the file lists several times, read only the pieces of the first time.

    If `ghosts` is true and there is only one piece, keep its ghost cells. These are copies of the cells of
    neighbouring pieces.
    """
    file = _File(source)
    kind = file.root.get("type", "")
    pieces = list(file.root.iter("Piece"))
    if kind in ("UnstructuredGrid", "PolyData", *_STRUCTURED):
        parts = [_piece(file, kind, piece, ghosts and len(pieces) == 1) for piece in pieces]
        return joined(parts, *joining(len(parts), "pieces"))
    entries = [
        e for e in file.root.iter() if e.tag in ("Piece", "DataSet") and (e.get("Source") or e.get("file"))
    ]
    if not entries or "AMR" in kind:
        raise unread(f"a VTK dataset of the type {kind}", BY_PARAVIEW)
    times = list(dict.fromkeys(entry.get("timestep") for entry in entries))
    names = [e.get("Source") or e.attrib["file"] for e in entries if e.get("timestep") == times[0]]
    remarks = [f"It lists {len(times)} times, and the mesh of the first was read."] if times[1:] else []
    parts = [read(source.beside(name), ghosts and len(names) == 1) for name in names]
    return joined(parts, *remarks, *joining(len(parts), "pieces"))


class _File:
    """A parsed VTK XML file, which can decode its data arrays."""

    def __init__(self, source: Source) -> None:
        self._raw = re.search(rb"<AppendedData[^>]*\braw\b[^>]*>\s*_", source.data)
        if self._raw:  # Raw appended data are not valid XML, so parse only the text before them.
            self.root = parsed(plain(source.data[: self._raw.start()]).decode() + "</VTKFile>")
            self._appended = source.data[self._raw.end() :]
        else:
            self.root = source.xml()
            self._appended = self.root.findtext("AppendedData", "").strip().removeprefix("_").encode()
        offsets = sorted({int(item.attrib["offset"]) for item in self.root.iterfind(".//*[@offset]")})
        self._ends = dict(zip(offsets, [*offsets[1:], None], strict=False))
        self._order: Literal["<", ">"] = ">" if self.root.get("byte_order") == "BigEndian" else "<"

    def array(self, item: Element | None) -> Array:
        """Return the numbers of a DataArray as a 1-D array."""
        if item is None:
            return np.zeros(0, np.int64)
        dtype, form = np.dtype(item.attrib["type"].lower()), item.get("format", "ascii")
        text = " ".join([item.text or "", *(child.tail or "" for child in item)])
        if form == "ascii":
            return numbers(text.split(), dtype)
        data = text.encode()
        if form == "appended":
            start = int(item.attrib["offset"])
            data = self._appended[start : self._ends[start]]
        if form != "appended" or not self._raw:  # The header may be encoded separately from the data.
            data = b"".join(map(base64.b64decode, re.findall(rb"[^=]+=*", data.strip())))
        return np.frombuffer(self._payload(data) if data else b"", dtype.newbyteorder(self._order)).astype(
            dtype
        )

    def _payload(self, data: bytes) -> bytes:
        stream, size = Stream(data, self._order), self.root.get("header_type", "UInt32").lower()
        if not (compressor := self.root.get("compressor")):
            return stream.take(stream.one(size), "u1").tobytes()
        if compressor not in _DECOMPRESSORS:
            raise unread(compressor, "save it again with ZLib or with no compression")
        count, payload = int(stream.take(3, size)[0]), bytearray()
        for length in stream.take(count, size).tolist():
            payload += _DECOMPRESSORS[compressor]().decompress(stream.take(length, "u1").tobytes(), MAX_BYTES)
            if len(payload) >= MAX_BYTES:
                raise Refusal(f"an array has more than the limit of {MAX_BYTES / 1e6:g} MB when unpacked")
        return bytes(payload)


def _piece(file: _File, kind: str, piece: Element, ghosts: bool) -> Found:
    def named(parent: str, name: str) -> Array:
        return file.array(piece.find(f"{parent}/*[@Name='{name}']"))

    item = piece.find("Points/*")
    points = file.array(item).reshape(-1, 3 if item is None else int(item.get("NumberOfComponents") or 3))
    flags = named("CellData", "vtkGhostType").astype(int)
    kept = flags & (_HIDDEN if ghosts else _HIDDEN | _DUPLICATE) == 0
    remarks = ["Cells that it marks as hidden were left out."] if (flags & _HIDDEN).any() else []
    if kind in _STRUCTURED:
        first, last = numbers(piece.attrib["Extent"].split(), int).reshape(3, 2).T
        cells = {name: t[kept] if len(kept) else t for name, t in lattice(last - first + 1).items()}
        if kind == "RectilinearGrid":
            points = product([file.array(axis) for axis in piece.iterfind("Coordinates/*")])
        elif kind == "ImageData":
            indices = product([np.arange(a, b + 1) for a, b in zip(first, last, strict=True)])
            points = _image_points(indices, next(file.root.iter(kind)))
    else:
        rows: list[tuple[int, list[int]]] = []
        for tag in ["Cells"] if kind == "UnstructuredGrid" else _LISTS:
            if count := int(piece.get(f"NumberOf{tag}", 0)):
                nodes = cut(named(tag, "connectivity"), named(tag, "offsets"))
                if len(nodes) < count:
                    raise truncated(f"it announces {count} cells and has {len(nodes)}")
                types = [_LISTS[tag]] * len(nodes) if tag in _LISTS else named(tag, "types").tolist()
                rows += zip(types, nodes, strict=True)
        cells = vtk_blocks(row for k, row in enumerate(rows) if k >= len(kept) or kept[k])
    if cells and len(points) != int(piece.get("NumberOfPoints", len(points))):
        raise Refusal(f"it announces {piece.get('NumberOfPoints')} points and has {len(points)}")
    return counted(points, cells, remarks=remarks)


def _image_points(indices: Array, image: Element) -> Array:
    origin, spacing, direction = (
        numbers(image.get(name, default).split())
        for name, default in [("Origin", "0 0 0"), ("Spacing", "1 1 1"), ("Direction", "1 0 0 0 1 0 0 0 1")]
    )
    return origin + (indices * spacing) @ direction.reshape(3, 3).T
