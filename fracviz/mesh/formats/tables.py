"""Read the formats that consist of rows of numbers: FreeFEM, Triangle and UCD."""

import re
from pathlib import PurePath

from fracviz.mesh.formats.foreign import POLY
from fracviz.mesh.formats.found import Cell, Found, blocks, counted, numbered, stacked
from fracviz.mesh.formats.numbers import Rows
from fracviz.mesh.formats.refusal import Refusal, unread, volume
from fracviz.mesh.formats.source import Source, bare

_UCD = {"pt": "vertex", "line": "line", "tri": "triangle", "quad": "quad"}


def read_freefem(source: Source) -> Found:
    """Read a FreeFEM mesh: the counts, and then labelled vertices, triangles and boundary edges."""
    rows = Rows(source.text)
    vertices, triangles, edges = rows.header()
    points = rows.table(vertices, rows.width)[:, :-1]
    cells = rows.take(triangles)
    rows.take(edges)
    if widths := {len(row) for row in cells} - {4}:
        raise volume("tetra") if widths == {5} else Refusal("a triangle is not three vertices and a label")
    return counted(points, blocks(("triangle", row[:3]) for row in cells), 1, rows.rest())


def read_triangle(source: Source, nodes: bool) -> Found:
    """Read a pair of .node and .ele files. `nodes` says whether the source is the .node file."""
    stem = PurePath(re.sub(r"(?i)\.gz$", "", source.path.name)).stem
    if nodes and not bare(source.path.name).endswith(".node"):
        rows = Rows(source.text)
        if len(rows) > 1 + rows.header()[0]:  # Segments follow the points, so this is a .poly file.
            raise Refusal(POLY.cause)
    other = stem + (".ele" if nodes else ".node")
    try:
        pair = (source, source.beside(other))[:: 1 if nodes else -1]
    except Refusal:
        held = "points" if nodes else "cells"
        raise Refusal(f"it holds only the {held} of a Triangle mesh; {other} must come with it") from None
    points, cells = (Rows(file.text.replace(",", " ")) for file in pair)
    (count, dim, *_), (triangles, corners, *_) = [*points.header(), 2], [*cells.header(), 3]
    if corners not in (3, 6):
        raise volume("tetra")
    table = points.table(count, 1 + dim)
    block = stacked([("triangle", cells.table(triangles, 1 + corners, int)[:, 1:])])
    return numbered(table[:, 0], table[:, 1:], block, points.rest() + cells.rest())


def read_ucd(source: Source) -> Found:
    """Read the UCD format of AVS, which deal.II also reads and writes."""
    rows = Rows(source.text)
    vertices, count, *data = rows.header()
    table = rows.table(vertices, rows.width)
    cells = blocks(map(_ucd_cell, rows.take(count)))
    return numbered(table[:, 0], table[:, 1:], cells, [] if any(data) else rows.rest())


def _ucd_cell(row: list[str]) -> Cell:
    if len(row) < 4:
        raise Refusal(f"its cell {row[0]} has no nodes")
    kind = row[2].lower().removesuffix("2")
    if kind not in _UCD:
        raise (
            volume(kind) if kind in ("tet", "hex", "prism", "pyr") else unread(f"cells of the type {row[2]}")
        )
    return _UCD[kind], row[3:]
