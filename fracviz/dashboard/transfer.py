"""Large things cross the websocket in pieces, each confirmed before the next.

So a slow link never has more than a moment's data queued. Messages and the server's pings pass between
the pieces, progress is known, and a newer picture can replace one that is still on its way.
`web/transfer.js` is the other end.
"""

import struct
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import count
from typing import Any

# In order of urgency, each with its name in the progress label.
PACKETS = {
    "scene": "the picture",
    "truth": "the true optimum",
    "figures": "the chart",
    "chart": "the chart",
    "kept": "a copy of the upload",
    "download": "the file",
}

_FIRST_PIECE = 2**19  # Holds a whole scene of the first screen.
_LEAST_PIECE, _GREATEST_PIECE = 2**16, 2**21
_PIECE_SECONDS = 0.7
_QUIET_SECONDS = 0.3  # A transfer that is quicker shows no progress.
_GREATEST_MESSAGE = 20 * 2**20  # What the websocket would take in one piece.


@dataclass
class _Parcel:
    content: bytes
    begun: float
    sent: int = 0


class ChunkSender:
    """The packets that wait for one page. Of each kind only the newest does."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.confirms = False  # Whether the client does. One that does not gets each packet whole, at once.
        self.waits = True  # Whether to wait for confirmations. If false, each packet is one piece.
        self._clock, self._serials = clock, count()
        self._waiting: dict[str, _Parcel] = {}
        self._size = _FIRST_PIECE
        self._in_flight: tuple[int, float] | None = None  # The piece's length, and when it left.

    def carry(self, packets: Mapping[str, bytes]) -> dict[str, bytes]:
        """Take these packets, and return what is to be sent now, by kind.

        A piece begins with three little-endian uint32: a serial, its offset and the packet's length.
        """
        if not self.confirms:
            return dict(packets)
        if not self.waits:
            return {kind: self._header(0, content) + content for kind, content in packets.items()}
        self._waiting |= {kind: _Parcel(content, self._clock()) for kind, content in packets.items()}
        if self._in_flight or not self._waiting:
            return {}
        kind = self._most_urgent()
        parcel = self._waiting[kind]
        data = parcel.content[parcel.sent : parcel.sent + self._size]
        header = self._header(parcel.sent, parcel.content)
        parcel.sent += len(data)
        if parcel.sent == len(parcel.content):
            del self._waiting[kind]
        self._in_flight = len(data), self._clock()
        return {kind: header + data}

    def confirm(self) -> None:
        """The last piece has arrived. Its time sets the size of the next."""
        if self._in_flight:
            (length, left), self._in_flight = self._in_flight, None
            fitting = length * _PIECE_SECONDS / max(self._clock() - left, 1e-3)
            if length == self._size or (fitting < length and length > _LEAST_PIECE):  # Else it shows little.
                self._size = int(min(max(fitting, _LEAST_PIECE), 4 * length, _GREATEST_PIECE))

    def holds(self, kind: str) -> bool:
        """Whether some of such a packet is yet to be sent."""
        return kind in self._waiting

    @property
    def progress(self) -> dict[str, Any] | None:
        """For the page's status: how far the transfer will be when the piece in flight has arrived."""
        if not self._waiting:
            return None
        kind = self._most_urgent()
        parcel = self._waiting[kind]
        label, total = "", len(parcel.content)
        if parcel.sent and self._clock() - parcel.begun > _QUIET_SECONDS:
            label = f"Receiving {PACKETS[kind]}: {parcel.sent / 1e6:.1f} of {total / 1e6:.1f} MB"
        return {"label": label, "share": parcel.sent / total, "outdated": kind == "scene"}

    def _header(self, offset: int, content: bytes) -> bytes:
        return struct.pack("<III", next(self._serials), offset, len(content))

    def _most_urgent(self) -> str:
        return next(kind for kind in PACKETS if kind in self._waiting)


class Inbox:
    """Joins the pieces of a long message from the browser."""

    def __init__(self) -> None:
        self._text, self._total = "", 0

    def add(self, text: str, offset: int, total: int) -> str | None:
        """The whole message, once this is its last piece."""
        self._text, self._total = (self._text if offset else "") + text, total
        if max(total, len(self._text)) > _GREATEST_MESSAGE:
            self._text = ""
            raise ValueError(
                f"the browser sent more than the {_GREATEST_MESSAGE // 2**20} MB that are allowed"
            )
        if offset + len(text) < total:
            return None
        whole, self._text = self._text, ""
        return whole

    @property
    def progress(self) -> dict[str, Any] | None:
        """For the page's status."""
        if not self._text:
            return None
        share = len(self._text) / self._total
        return {"label": f"Sending the upload: {share:.0%}", "share": share}
