"""Read the model part files of Kratos Multiphysics (.mdpa)."""

import re

import numpy as np

from fracviz.mesh.formats.found import Cell, Found, blocks, numbered
from fracviz.mesh.formats.numbers import Rows
from fracviz.mesh.formats.refusal import truncated, volume
from fracviz.mesh.formats.source import Source


def read(source: Source) -> Found:
    """Read all blocks of nodes, elements, conditions and geometries."""
    text = re.sub("//.*", "", source.text)
    nodes, cells = [np.zeros((0, 4))], []
    for start in re.finditer(r"(?m)^[ \t]*Begin (Nodes|Elements|Conditions|Geometries)\b(.*)", text):
        if (end := text.find(f"End {start[1]}", start.end())) < 0:
            raise truncated(f"there is no End {start[1]}")
        rows = Rows(text[start.end() : end])
        if start[1] == "Nodes":
            nodes.append(rows.table(len(rows), 4))
        else:
            skipped = 1 if start[1] == "Geometries" else 2
            cells += [_cell(start[1], start[2].strip(), row[skipped:]) for row in rows.take(len(rows))]
    table = np.concatenate(nodes)
    return numbered(table[:, 0], table[:, 1:], blocks(cells))


def _cell(block: str, name: str, nodes: list[str]) -> Cell:
    """Infer the shape of a cell from its type name and its number of nodes.

    Each Kratos application defines its own names. Most names include the dimension and the number of nodes.
    """
    if len(nodes) < 3 or re.search("Line(?!ar)|Beam|Truss", name) or (block == "Conditions" and "2D" in name):
        return "line" if nodes[1:] else "vertex", nodes
    surface = block == "Conditions" or re.search("2D|Triangle|Quadrilateral|Shell|Membrane", name)
    if not surface and len(nodes) > 3:
        raise volume(name)
    return "triangle" if len(nodes) in (3, 6, 10, 15) else "quad", nodes
