"""Read Nastran bulk data in the small, large and free field formats."""

import re
from collections.abc import Iterator

import numpy as np

from fracviz.mesh.formats import frames
from fracviz.mesh.formats.found import Array, Cell, Found, blocks, numbered
from fracviz.mesh.formats.numbers import number
from fracviz.mesh.formats.refusal import Refusal, unread, volume
from fracviz.mesh.formats.source import Source

# This table gives the shape of each element card and the fields that contain its corners.
_CARDS = {
    name: (shape, fields)
    for names, shape, fields in [
        ("CTRIA3 CTRIA6 CTRIAR CTRIAX CTRAX3 CTRAX6 CPLSTN3 CPLSTN6 CPLSTS3 CPLSTS6", "triangle", (3, 4, 5)),
        ("CTRIAX6", "triangle", (3, 5, 7)),
        ("CQUAD CQUAD4 CQUAD8 CQUAD9 CQUADR CQUADX CQUADX4 CQUADX8 CSHEAR", "quad", (3, 4, 5, 6)),
        ("CPLSTN4 CPLSTN8 CPLSTS4 CPLSTS8", "quad", (3, 4, 5, 6)),
        ("CBAR CBEAM CBEND CROD CTUBE", "line", (3, 4)),
        ("CONROD", "line", (2, 3)),
    ]
    for name in names.split()
}
_MID_NODES = {"CTRIA6": 3, "CQUAD8": 4, "CQUAD9": 5}  # These mid nodes may be left blank.
_VOLUME = re.compile("CTETRA|CPENTA|CHEX|CPYRA")
_UNSUPPORTED = re.compile("CTR|CQ|CTP|CGEN|EGRID|GRID[BG]")
_BULK = re.compile(r"(?im)^[ \t]*BEGIN[ \t]+BULK[ \t]*(\$.*)?$")
_INCLUDE = re.compile(r"""(?im)^[ \t]*INCLUDE[ \t]*(?:'([^']+)'|"([^"]+)"|[ \t](\S+)).*""")


def read(source: Source) -> Found:
    """Read the elements and the grid points. Convert the points to the basic coordinate system."""
    begin_bulk = _BULK.search(source.text)  # Files that are included before BEGIN BULK are not needed.
    text = _expanded(source, source.text[begin_bulk.start() if begin_bulk else 0 :])
    start = _BULK.search(text) or re.search(r"(?im)^[ \t]*(BEGIN[ \t]+BULK|CEND)\b.*", text)
    bulk, *end = re.split(r"(?im)^[ \t]*ENDDATA", text[start.end() if start else 0 :], maxsplit=1)
    model, cells, skipped = _Model(), [], set()
    for card in _cards(bulk):
        if card[0] in _CARDS:
            cells.append(_cell(card))
        elif _VOLUME.match(card[0]):
            raise volume(card[0])
        elif _UNSUPPORTED.match(card[0]):
            raise unread(f"Nastran's {card[0]} cards")
        elif not model.add(card) and card[0].startswith("C"):
            skipped.add(card[0])
    found = numbered([label for label, _ in model.grids], model.points(), blocks(cells))
    if skipped:
        found.remarks.append(f"Its {', '.join(sorted(skipped))} cards were left out.")
    if start and not end:
        found.remarks.append("It has no ENDDATA, so check that the mesh is complete.")
    return found


def _expanded(source: Source, text: str) -> str:
    def included(match: re.Match[str]) -> str:
        other = source.beside("".join(map(str.strip, match[match.lastindex or 0].split("\n"))))
        return _expanded(other, other.text)

    return _INCLUDE.sub(included, text)


def _cards(bulk: str) -> Iterator[list[str]]:
    """Yield the name and fields of each card, including its continuation lines.

    Blank fields are appended, so that callers can index optional fields.
    """
    card: list[str] = []
    for raw in bulk.upper().split("\n"):
        line = raw.partition("$")[0].rstrip().expandtabs()
        if not line or line.startswith(("#", "//")):
            continue
        if re.match(r"\s*BEGIN\b", line):
            raise unread(f"superelements or other sections ({line.strip()[:30]})")
        free = "," in line[:72]
        name = (line.partition(",")[0] if free else line[:8]).strip()
        count = 4 if "*" in name else 8
        if free:
            fields = line.split(",")[1:]
            if len(fields) == count + 1 and not re.fullmatch(r"\s*-?[\d.][-+.\dED]*\s*", fields[-1]):
                fields.pop()  # The last field is a continuation mark.
        else:
            fields = [line[k : k + 64 // count] for k in range(8, 72, 64 // count)]
        fields = [field.strip() for field in fields] + [""] * (count - len(fields))
        if name.startswith("=") or any(field.startswith(("=", "*(")) for field in fields):
            raise unread("Nastran's replication of cards (=)")
        if re.match(r"(GRID|CTRIA|CQUAD|CORD)\w*\*? +[^ *]", name):
            raise Refusal(f"its line {line.strip()[:40]!r} has neither commas nor fields of 8 columns")
        if name[:1] in ("", "+", "*"):
            card += fields if card else []
        else:
            if card:
                yield card + [""] * 12
            card = [name.rstrip("* "), *fields]
    if card:
        yield card + [""] * 12


def _cell(card: list[str]) -> Cell:
    shape, fields = _CARDS[card[0]]
    corners, mid_nodes = [card[k] for k in fields], card[fields[-1] + 1 :][: _MID_NODES.get(card[0], 0)]
    if not all(corners):
        raise Refusal(f"its {card[0]} {card[1]} has fewer than {len(corners)} corners")
    return shape, corners + mid_nodes if all(node.strip("0") for node in mid_nodes) else corners


class _Model:
    """The grid points and coordinate systems of a file. They may refer to each other in any order."""

    def __init__(self) -> None:
        self.grids: list[tuple[int, list[str]]] = []
        self._default = 0
        self._systems: dict[int, list[str]] = {}
        self._frames: dict[int, tuple[Array, Array] | None] = {}

    def add(self, card: list[str]) -> bool:
        """Store the card if it is a GRID, GRDSET or CORD card, and return whether it was stored."""
        if card[0] == "GRID":
            self.grids.append((int(card[1]), card[2:6]))
        elif card[0] == "GRDSET":
            self._default = int(card[2] or 0)
        elif card[0].startswith("CORD"):
            self._systems[int(card[1])] = card
            if card[0].startswith("CORD1") and card[5]:  # The card defines a second system.
                self._systems[int(card[5])] = [card[0], *card[5:]]
        else:
            return False
        return True

    def points(self, grids: list[tuple[int, list[str]]] | None = None) -> Array:
        """Return the given grid points, or by default all of them, in the basic coordinate system."""
        rows = [fields for _, fields in (self.grids if grids is None else grids)]
        systems = np.array([int(row[0] or self._default) for row in rows])
        points = _vectors([word for row in rows for word in row[1:]])
        for system in np.unique(systems).tolist():
            points[systems == system] = self._basic(system, points[systems == system])
        return points

    def _basic(self, system: int, points: Array) -> Array:
        if system == 0:
            return points
        if system not in self._systems:
            raise Refusal(f"it refers to the coordinate system {system}, which it does not define")
        card = self._systems[system]
        if system not in self._frames:
            self._frames[system] = None
            self._frames[system] = self._frame(card)
        if (frame := self._frames[system]) is None:
            raise Refusal(f"its coordinate system {system} is defined in terms of itself")
        if card[0].endswith("C"):
            points = frames.cylindrical(points)
        elif card[0].endswith("S"):
            points = frames.spherical(points[:, 0], points[:, 2], 90 - points[:, 1])
        return frame[0] + points @ frame[1]

    def _frame(self, card: list[str]) -> tuple[Array, Array]:
        """Return the origin and the axes of a coordinate system.

        The card gives three points: the origin, a point on the z-axis and a point in the xz-plane.
        """
        if not re.fullmatch("CORD[12][RCS]", card[0]):
            raise unread(f"Nastran's {card[0]} cards")
        if card[0].startswith("CORD2"):
            a, b, c = self._basic(int(card[2] or 0), _vectors(card[3:12]))
        else:
            grids = dict(self.grids)
            a, b, c = self.points([(int(label), grids[int(label)]) for label in card[2:5]])
        return a, frames.axes(b - a, c - a)[[1, 2, 0]]


def _vectors(words: list[str]) -> Array:
    return np.array([number(word or "0") for word in words], float).reshape(-1, 3)
