"""Read the SU2 format, which uses the cell types of VTK."""

import re

import numpy as np

from fracviz.mesh.formats.found import Found, counted, joined, joining
from fracviz.mesh.formats.numbers import Rows
from fracviz.mesh.formats.refusal import unread
from fracviz.mesh.formats.source import Source
from fracviz.mesh.formats.vtk_cells import vtk_blocks

_NODES = {1: 1, 3: 2, 5: 3, 9: 4, 21: 3, 22: 6, 23: 8, 28: 9}


def read(source: Source) -> Found:
    """Read the points and elements of all zones."""
    parts = []
    for zone in re.split(r"(?m)^[ \t]*(?=NDIME *=)", re.sub("%.*", "", source.text))[1:]:
        _, *pieces = re.split(r"(?m)^[ \t]*(\w+) *=(.*)", zone)
        dim, points, cells = int(pieces[1]), np.zeros((0, 2)), []
        for key, value, body in zip(pieces[::3], pieces[1::3], pieces[2::3], strict=True):
            rows = Rows(body)
            if key == "NPOIN":
                if len(points):
                    raise unread("more than one NPOIN in a zone")
                points = rows.table(max(int(value.split()[0]), len(rows)), dim)
            elif key in ("NELEM", "MARKER_ELEMS"):
                cells += [list(map(int, row)) for row in rows.take(max(int(value), len(rows)))]
        # A row may end with the number of the cell, after its nodes.
        typed = ((code, rest[: _NODES.get(code, -1)]) for code, *rest in cells)
        parts.append(counted(points, vtk_blocks(typed)))
    return joined(parts, *joining(len(parts), "zones"))
