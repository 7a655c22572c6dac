"""Read the legacy VTK format, versions 1.0 to 5.1, both text and binary."""

import re

import numpy as np

from fracviz.mesh.formats.found import Array, Found, counted, lattice, product
from fracviz.mesh.formats.numbers import Stream, numbers
from fracviz.mesh.formats.refusal import BY_PARAVIEW, Refusal, truncated, unread
from fracviz.mesh.formats.source import Source
from fracviz.mesh.formats.vtk_cells import POLYDATA, cut, vtk_blocks

_TYPES = {
    "float": "f4",
    "double": "f8",
    "char": "i1",
    "short": "i2",
    "int": "i4",
    "long": "i8",
    "vtkidtype": "i4",
}
_AXES = ("x_coordinates", "y_coordinates", "z_coordinates")
# The reader skips field data and any other section, such as METADATA, that is not listed here.
_KEYWORD = re.compile(
    rb"(?im)^[ \t]*(points|cells|cell_types|vertices|lines|polygons|triangle_strips|[xyz]_coordinates"
    rb"|dimensions|extent|origin|spacing|aspect_ratio|field|point_data|cell_data)[ \t]+(?=\S)"
)
_HEADER = re.compile(rb"(?im)^[ \t]*(ascii|binary)\s+(?:dataset[ \t]+(\w+)|field\b)")


def read(source: Source) -> Found:
    """Read the points and cells of the dataset."""
    if not (header := _HEADER.search(source.content)) or not header[2]:
        raise Refusal("it is a VTK file with no DATASET, so it holds no mesh")
    binary, dataset = header[1].lower() == b"binary", header[2].decode().upper()
    stream = Stream(source.content, ">" if binary else "", header.end())
    arrays: dict[str, Array] = {}
    lists: dict[str, list[list[int]]] = {}
    while match := _KEYWORD.search(stream.content, stream.position):
        stream.position = match.end()
        key, words = match[1].decode().lower(), stream.line().split()
        if key in ("point_data", "cell_data"):
            if dataset != "UNSTRUCTURED_GRID" or "cell_types" in arrays:
                break
            continue
        if key in arrays or key in lists:
            raise unread(f"more than one {key.upper()} section", "put each dataset in a file of its own")
        if key == "field":
            _skip_field(stream, int(words[1]))
        elif key == "points" or key in _AXES:
            arrays[key] = stream.take(int(words[0]) * (3 if key == "points" else 1), _dtype(words[1]))
        elif key == "cell_types":
            arrays[key] = stream.take(int(words[0]), "i4")
        elif key == "cells" or key in POLYDATA:
            lists[key] = _cell_list(stream, int(words[0]), int(words[1]))
        else:
            arrays[key.replace("aspect_ratio", "spacing")] = numbers(words)
    if len(re.findall(rb"(?im)^# *vtk +DataFile", source.content)) > 1:
        raise unread("several datasets one after another", "put each in a file of its own")
    if dataset in ("STRUCTURED_POINTS", "STRUCTURED_GRID", "RECTILINEAR_GRID"):
        return _structured(arrays)
    if dataset not in ("UNSTRUCTURED_GRID", "POLYDATA"):
        raise unread(f"a VTK dataset of the type {dataset}", BY_PARAVIEW)
    types, rows = arrays.get("cell_types", np.zeros(0)).tolist(), lists.pop("cells", [])
    if len(types) < len(rows):
        raise truncated(f"it has {len(rows)} cells and {len(types)} cell types")
    cells = [*zip(types, rows, strict=True), *((POLYDATA[key], row) for key in lists for row in lists[key])]
    return counted(arrays.get("points", np.zeros(0)).reshape(-1, 3), vtk_blocks(cells))


def _dtype(name: str) -> str:
    if match := re.fullmatch(r"vtktype(u?)(int|float)(\d+)", name.lower()):
        return "".join(match.groups())
    return _TYPES[name.lower().removeprefix("unsigned_").removeprefix("signed_")]


def _skip_field(stream: Stream, count: int) -> None:
    """Skip the arrays of a FIELD section. An array may have the same name as a section, such as Origin."""
    array = re.compile(rb"(?m)^\S+ +\d+ +\d+ +[A-Za-z]\w*[ \t\r]*$")
    for _ in range(count):
        if match := array.search(stream.content, stream.position):
            stream.position = match.end()


def _cell_list(stream: Stream, count: int, size: int) -> list[list[int]]:
    if re.compile(rb"(?i)\s*offsets").match(stream.content, stream.position):  # Version 5.1 added this.
        offsets = stream.take(count, _dtype(stream.line().split()[1]))
        if not (line := re.compile(rb"(?i)connectivity +(\w+).*\n").search(stream.content, stream.position)):
            raise truncated("there is no CONNECTIVITY")
        stream.position = line.end()
        return cut(stream.take(size, _dtype(line[1].decode())), offsets[1:])
    values, rows, start = stream.take(size, "i4").tolist(), [], 0
    while start < size and values[start] >= 0:
        rows.append(values[start + 1 : start + 1 + values[start]])
        start += 1 + values[start]
    if (len(rows), start) != (count, size) or (
        not stream.order and stream.content[stream.position : stream.position + 1].isdigit()
    ):
        raise Refusal(f"its cells do not match the {count} cells of {size} numbers that it announces")
    return rows


def _structured(arrays: dict[str, Array]) -> Found:
    if "extent" in arrays:
        first, sizes = arrays["extent"][::2], arrays["extent"][1::2] - arrays["extent"][::2] + 1
    else:
        first, sizes = np.zeros(3), arrays["dimensions"]
    cells = lattice(sizes)
    if "points" in arrays:
        return counted(arrays["points"].reshape(-1, 3), cells)
    if _AXES[0] in arrays:
        return counted(product([arrays[axis] for axis in _AXES]), cells)
    steps = arrays.get("spacing", np.ones(3))
    starts = arrays.get("origin", np.zeros(3)) + first * steps
    axes = [np.linspace(a, a + (n - 1) * h, int(n)) for a, h, n in zip(starts, steps, sizes, strict=True)]
    return counted(product(axes), cells)
