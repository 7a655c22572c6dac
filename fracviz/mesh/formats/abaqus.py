"""Read Abaqus and CalculiX input files, including parts, instances and cells outside any part."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from fracviz.mesh.formats import frames
from fracviz.mesh.formats.found import Array, Cell, Found, blocks, joined, joining, numbered
from fracviz.mesh.formats.numbers import numbers
from fracviz.mesh.formats.refusal import Refusal, truncated, unread, volume
from fracviz.mesh.formats.source import Source

# In an element's name, the digit after the family gives the number of nodes or, for beams, the order.
_SURFACE = re.compile(
    r"(?:CPE|CPS|CPEG|CG?AX|DCC?2D|DCC?AX|AC2D|ACAX|EMC2D|COH2D|COHAX|WARP2D|S?F?M3D|R3D|D?S|STRI)([34689])\w*"
)
_LINE = re.compile(
    r"(?:T[23]D|DCC?1D|AC1D|R2D|RB[23]D|RAX|MG?AX|F2D)([23])\w*|(?:B|PIPE)[23]([123])\w*|D?SAX([12])\w*"
)
_VOLUME = re.compile(r"(D|DC|A|E|EM)?C3D|SC\d|CSS|CCL|COH3D|GK3D|Q3D|F3D")
_POINTLIKE = re.compile(r"MASS|ROTARYI|SPRING|DASHPOT|CONN|DCOUP|D?GAP|HEATCAP|JOINT|ITS")
_GENERATORS = {"NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "IMPORT", "SYMMETRICMODELGENERATION"}
_EXPAND_ADVICE = (
    "import it into Abaqus/CAE and write the input file again, which lists every node and element"
)


@dataclass
class _Keyword:
    name: str
    options: dict[str, str]
    lines: list[str] = field(default_factory=list)

    def table(self, width: int) -> Array:
        """Return the data lines as a table of numbers. Blank fields become zero."""
        rows = ([*line.split(","), *[""] * width][:width] for line in self.lines)
        return numbers([word.strip() or "0" for row in rows for word in row]).reshape(-1, width)


@dataclass
class _Scope:
    """A part, an instance or the rest of the file. Each scope has its own node numbers."""

    nodes: list[Array] = field(default_factory=list)
    cells: list[Cell] = field(default_factory=list)
    system: _Keyword | None = None

    def mesh(self) -> Found:
        table = np.concatenate([np.zeros((0, 4)), *self.nodes]) if self.cells else np.zeros((0, 4))
        return numbered(table[:, 0], table[:, 1:], blocks(self.cells))


def read(source: Source) -> Found:
    """Read all instances at their positions or, if there are no instances, all parts."""
    scope = outside = _Scope()
    parts: dict[str, _Scope] = {}
    instances: list[tuple[_Keyword, _Scope]] = []
    remarks = []
    keywords = _keywords(source)
    for keyword in keywords:
        match keyword.name:
            case "PART":
                name = keyword.options.get("NAME", "")
                scope = parts.setdefault(
                    next((n for n in parts if n.upper() == name.upper()), name), _Scope()
                )
            case "INSTANCE":
                instances.append((keyword, scope := _Scope()))
            case "ENDPART" | "ENDINSTANCE":
                scope = outside
            case "SYSTEM":
                scope.system = keyword
            case "NODE":
                scope.nodes.append(_nodes(keyword, scope.system))
            case "ELEMENT" if _POINTLIKE.match(kind := keyword.options.get("TYPE", "").upper()):
                remarks.append(f"Its {kind} elements have no area and were left out.")
            case "ELEMENT":
                scope.cells += _cells(keyword)
            case name if name in _GENERATORS:
                raise unread(f"*{name}", _EXPAND_ADVICE)
            case name if name.startswith("ELEMENT_"):
                raise unread(f"LS-DYNA's *{name}")
    names = [keyword.name for keyword in keywords]
    for name in ("Part", "Instance", "Assembly"):
        if names.count(name.upper()) > names.count(f"END{name.upper()}"):
            raise truncated(f"there is no *End {name}")
    if not instances:
        meshes = [part.mesh() for part in parts.values() if part.cells]
        return joined([*meshes, outside.mesh()], *joining(len(meshes), "parts"), *remarks)
    meshes = [_instance(keyword, own, parts) for keyword, own in instances]
    if len(instances) > 1 or instances[0][0].lines:
        remarks.append(
            f"{len(meshes)} instances were put in place." if meshes[1:] else "Its instance was put in place."
        )
    used = {keyword.options["PART"].upper() for keyword, _ in instances}
    unused = [name for name, part in parts.items() if part.cells and name.upper() not in used]
    remarks += [f"Part {name} has no instance and was left out." for name in unused]
    return joined([*meshes, outside.mesh()], *remarks)


def _lines(source: Source) -> Iterator[str | _Keyword]:
    """Yield the keywords and data lines. Replace each reference to a file with the lines of that file."""
    lines = (line for line in map(str.strip, source.text.split("\n")) if line and not line.startswith("**"))
    line = next(lines, "")
    while line:
        following = next(lines, "")
        if not line.startswith("*"):
            yield line
        elif line.endswith(",") and re.match(r"[A-Za-z][^,]*=", following):
            following = line + following
        else:
            name, *pairs = re.findall(r'(?:"[^"]*"|[^,])+', line[1:]) or [""]
            options = {
                _word(key): value.strip().strip('"') for key, _, value in (p.partition("=") for p in pairs)
            }
            if _word(name) != "INCLUDE":
                yield _Keyword(_word(name), options)
            if "INPUT" in options and _word(name) in ("INCLUDE", "NODE", "ELEMENT"):
                yield from _lines(source.beside(options["INPUT"]))
        line = following


def _word(text: str) -> str:
    return "".join(text.split()).upper()


def _keywords(source: Source) -> list[_Keyword]:
    keywords = [_Keyword("", {})]
    for line in _lines(source):
        if isinstance(line, _Keyword):
            keywords.append(line)
        else:
            keywords[-1].lines.append(line)
    return keywords


def _nodes(keyword: _Keyword, system: _Keyword | None) -> Array:
    if any("<" in line for line in keyword.lines):
        raise unread("*PARAMETER values as coordinates", _EXPAND_ADVICE)
    table = keyword.table(4)
    points, kind = table[:, 1:], keyword.options.get("SYSTEM", "R").upper()
    if kind != "R":
        points = {"C": frames.cylindrical(points), "S": frames.spherical(*points.T)}[kind]
    if system and system.lines:
        first, *second = system.table(6)
        origin, along = first[:3], first[3:] - first[:3]
        if second:
            points = points @ frames.axes(along, second[0][:3] - origin)
        elif len(system.lines[0].rstrip(", ").split(",")) > 3:  # The z-axis stays as it is.
            points = points @ frames.axes(along * [1, 1, 0], np.cross([0, 0, 1], along))
        points = points + origin
    return np.column_stack([table[:, 0], points])


def _type(kind: str) -> tuple[str, int]:
    """Return the shape and the number of nodes of an element type."""
    if match := _SURFACE.fullmatch(kind):
        return "triangle" if match[1] in "36" else "quad", int(match[1])
    if match := _LINE.fullmatch(kind):
        return "line", int(match[1]) if match[1] else 3 if "2" in (match[2], match[3]) else 2
    raise volume(kind) if _VOLUME.match(kind) else unread(f"Abaqus elements of the type {kind or '(none)'}")


def _cells(keyword: _Keyword) -> Iterator[Cell]:
    kind = keyword.options.get("TYPE", "").upper()
    shape, count = _type(kind)
    # Gmsh writes cells of order 3 and higher with the type name of the linear cell.
    higher = {3: lambda p: ((p + 1) * (p + 2) // 2, 3 * p), 4: lambda p: ((p + 1) ** 2, 4 * p)}.get(count)
    counts = {count, *(n for order in range(3, 11) for n in (higher(order) if higher else ()))}
    row: list[str] = []
    for k, line in enumerate(keyword.lines, start=1):
        words = line.replace(",", " ").split()
        row += words
        if len(row) <= count or (len(words) == 16 and line.endswith(",") and k < len(keyword.lines)):
            continue
        if shape != "line" and len(row) - 1 not in counts:
            raise Refusal(f"its element {row[0]} has {len(row) - 1} nodes, and the type {kind} has {count}")
        if not row[1].isdigit():
            raise unread("elements that name the nodes of an instance", "define them in a part")
        yield shape, [row[1], row[3], row[2]] if (shape, count) == ("line", 3) else row[1:]
        row = []
    if row:
        raise truncated(f"its element {row[0]} has fewer than the {count} nodes of its type")


def _instance(keyword: _Keyword, own: _Scope, parts: dict[str, _Scope]) -> Found:
    if "PART" not in keyword.options:
        raise unread("an instance from an earlier analysis")
    name = keyword.options["PART"]
    part = next((part for key, part in parts.items() if key.upper() == name.upper()), None)
    if part is None:
        raise Refusal(f"it has an instance of the part {name}, which it does not define")
    found = _Scope(part.nodes + own.nodes, part.cells + own.cells).mesh()
    if keyword.lines:
        shift, *rotations = keyword.table(7)
        found.points = found.points + shift[:3]
        if rotations and rotations[0][6]:
            found.points = frames.turned(found.points, rotations[0][:3], rotations[0][3:6], rotations[0][6])
    return found
