"""Read the Tecplot text format, with any number of ordered and finite-element zones."""

import re
from dataclasses import dataclass

import numpy as np

from fracviz.mesh.formats.found import (
    CORNERS,
    Array,
    Blocks,
    Found,
    counted,
    joined,
    joining,
    lattice,
    stacked,
)
from fracviz.mesh.formats.numbers import Stream, number
from fracviz.mesh.formats.refusal import BY_PARAVIEW, unread, volume
from fracviz.mesh.formats.source import Source

_SHAPES = {"LINESEG": "line", "TRIANGLE": "triangle", "QUADRILATERAL": "quad"}
_RECORD = re.compile(
    r"(?m)^[ \t]*(TITLE|VARIABLES|ZONE|TEXT|GEOMETRY|FILETYPE|(?:DATASET|VAR)AUXDATA|CUSTOMLABELS)\b"
)
_OPTION = re.compile(r'[\s,]*(?:AUXDATA\s+)?([A-Z][\w.]*)\s*=\s*("(?:[^"\\]|\\.)*"|\([^)]*\)|[^\s,]+)')


@dataclass
class _Zone:
    columns: dict[int, Array]  # The keys are the numbers of the variables, counted from 1.
    cells: Blocks
    time: float | None


def read(source: Source) -> Found:
    """Read all zones. If the file has several times, read only the zones of the first time."""
    _, *pieces = _RECORD.split(re.sub(r"(?m)^[ \t]*#.*", "", source.text.upper()))
    names: list[str] = []
    zones: list[_Zone] = []
    for record, body in zip(pieces[::2], pieces[1::2], strict=True):
        if record == "VARIABLES":
            names = [name.strip("\"'") for name in re.findall(r"\"[^\"]*\"|'[^']*'|[^\s,=]+", body)]
        elif record == "ZONE":
            if not names:
                raise unread(
                    "Tecplot zones without names for their columns", 'add a line such as VARIABLES = "X" "Y"'
                )
            zones.append(_zone(body, len(names), zones))
    axes = [
        next(
            (
                k
                for k, name in enumerate(names, 1)
                if re.fullmatch(rf"(COORDINATE)?{axis}(\s*[\[(].*)?", name)
            ),
            0,
        )
        for axis in "XYZ"
    ]
    remarks = []
    if not axes[0]:
        axes = [1, 2][: len(names)]
        remarks.append(f"It has no variable X, so {' and '.join(names[:2])} were taken as the coordinates.")
    if len(times := list(dict.fromkeys(zone.time for zone in zones if zone.time is not None))) > 1:
        zones = [zone for zone in zones if zone.time in (None, times[0])]
        remarks.append(f"It holds {len(times)} times, and the mesh of the first was read.")
    parts = [counted(np.column_stack([zone.columns[k] for k in axes if k]), zone.cells) for zone in zones]
    return joined(parts, *remarks, *joining(len(parts), "zones"))


def _zone(body: str, variables: int, earlier: list[_Zone]) -> _Zone:
    options, position = {}, 0
    while option := _OPTION.match(body, position):
        options[option[1]], position = option[2].strip('"'), option.end()
    values = body[position:].replace(",", " ")
    if "*" in values:
        values = re.sub(r"(\d+)\*(\S+)", lambda run: f"{run[2]} " * int(run[1]), values)
    stream = Stream(values.encode())

    # The default packing depends on the Tecplot release, so infer it from the first line.
    default_packing = "POINT" if len(values.strip().partition("\n")[0].split()) == variables else "BLOCK"
    packing = options.get("F") or options.get("DATAPACKING") or default_packing
    kind = (options.get("ET") or options.get("ZONETYPE") or "ORDERED").removeprefix("FE")
    if kind == "ORDERED" and packing.startswith("FE"):  # Infer the cell type from the last cell.
        corners = len(values.strip().rpartition("\n")[2].split())
        kind = {2: "LINESEG", 3: "TRIANGLE", 8: "BRICK"}.get(corners, "QUADRILATERAL")
    if kind == "ORDERED":
        sizes = [int(options.get(axis, 1)) for axis in "IJK"]
        if "I" not in options:
            raise unread("a Tecplot zone that gives neither its size I nor its type of element")
        cells, nodes = lattice(sizes), int(np.prod(sizes))
        count = sum(map(len, cells.values()))
    elif kind in _SHAPES:
        nodes, count = (int(options.get(name) or options[name[0]]) for name in ("NODES", "ELEMENTS"))
    elif kind in ("TETRAHEDRON", "BRICK", "POLYHEDRON"):
        raise volume(kind.lower())
    else:
        raise unread(f"Tecplot zones of the type {kind}", BY_PARAVIEW)

    columns = {
        k: earlier[int(zone or 0) - 1].columns[k]
        for group, zone in re.findall(r"\[([^]]*)\](?:\s*=\s*(\d+))?", options.get("VARSHARELIST", ""))
        for k in _members(group)
    }
    columns |= {k: earlier[-1].columns[k] for k in _members(options.get("D", ""))}
    columns |= {k: np.zeros(nodes) for k in _members(options.get("PASSIVEVARLIST", ""))}
    own = [k for k in range(1, variables + 1) if k not in columns]
    if packing.endswith("POINT"):
        columns |= zip(own, stream.table(nodes, len(own), float).T, strict=True)
    else:
        centred = _members(" ".join(re.findall(r"\[([^]]*)\]\s*=\s*CELL", options.get("VARLOCATION", ""))))
        centred += range(int(options.get("NV", variables)) + 1, variables + 1)
        columns |= {k: stream.take(count if k in centred else nodes, float) for k in own}

    if "CONNECTIVITYSHAREZONE" in options or "FECONNECT" in options.get("D", ""):
        cells = earlier[int(options.get("CONNECTIVITYSHAREZONE", 0)) - 1].cells
    elif kind != "ORDERED":
        cells = stacked([(_SHAPES[kind], stream.table(count, CORNERS[_SHAPES[kind]], int) - 1)])
    if "FACENEIGHBORCONNECTIONS" not in options:
        stream.finish()
    return _Zone(columns, cells, number(options["SOLUTIONTIME"]) if "SOLUTIONTIME" in options else None)


def _members(text: str) -> list[int]:
    """Return the numbers in a set such as [1, 3-5]."""
    return [k for a, b in re.findall(r"(\d+)(?:\s*-\s*(\d+))?", text) for k in range(int(a), int(b or a) + 1)]
