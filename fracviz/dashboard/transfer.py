"""Send large packets over the websocket in chunks. Each chunk is confirmed before the next is sent.

A slow connection therefore never has much data queued. Other messages and the server's pings can pass between
the chunks, the page can show progress, and a newer picture can replace one that is still being sent.
`web/transfer.js` is the browser's side.
"""

import struct
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import count
from typing import Any

# These are the kinds of packets, most urgent first, with their names in the progress label.
PACKETS = {
    "scene": "the picture",
    "truth": "the true optimum",
    "figures": "the chart",
    "chart": "the chart",
    "kept": "a copy of the upload",
    "download": "the file",
}

_FIRST_CHUNK_BYTES = 2**19  # A whole scene of the first screen fits into a chunk of this size.
_MIN_CHUNK_BYTES, _MAX_CHUNK_BYTES = 2**16, 2**21
_CHUNK_SECONDS = 0.7
_PROGRESS_DELAY_SECONDS = 0.3  # A transfer that takes less time than this shows no progress.
_MAX_MESSAGE_BYTES = 20 * 2**20  # This is the websocket's own limit for a single message.


@dataclass
class _PendingPacket:
    content: bytes
    queued_at: float
    sent: int = 0


class ChunkSender:
    """Sends packets to one page in chunks. Only the newest packet of each kind is kept."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        # If the client does not confirm chunks, it gets each packet whole and immediately.
        self.confirms = False
        # If this is false, each packet is sent as one chunk, without waiting for a confirmation.
        self.waits = True
        self._clock, self._serials = clock, count()
        self._waiting: dict[str, _PendingPacket] = {}
        self._size = _FIRST_CHUNK_BYTES
        # This holds the length and the sending time of the unconfirmed chunk.
        self._in_flight: tuple[int, float] | None = None

    def next_chunks(self, packets: Mapping[str, bytes]) -> dict[str, bytes]:
        """Queue these packets, and return the chunks to send now, by kind.

        A chunk begins with three little-endian uint32 values: a serial number, the chunk's offset, and the
        length of the whole packet.
        """
        if not self.confirms:
            return dict(packets)
        if not self.waits:
            return {kind: self._header(0, content) + content for kind, content in packets.items()}
        self._waiting |= {kind: _PendingPacket(content, self._clock()) for kind, content in packets.items()}
        if self._in_flight or not self._waiting:
            return {}
        kind = self._most_urgent()
        packet = self._waiting[kind]
        data = packet.content[packet.sent : packet.sent + self._size]
        header = self._header(packet.sent, packet.content)
        packet.sent += len(data)
        if packet.sent == len(packet.content):
            del self._waiting[kind]
        self._in_flight = len(data), self._clock()
        return {kind: header + data}

    def confirm(self) -> None:
        """Record that the last chunk has arrived, and adapt the chunk size to the time that it took."""
        if self._in_flight:
            (length, sent_at), self._in_flight = self._in_flight, None
            ideal_size = length * _CHUNK_SECONDS / max(self._clock() - sent_at, 1e-3)
            # A short chunk says little about the speed of the connection, unless it was slow.
            if length == self._size or (ideal_size < length and length > _MIN_CHUNK_BYTES):
                self._size = int(min(max(ideal_size, _MIN_CHUNK_BYTES), 4 * length, _MAX_CHUNK_BYTES))

    def holds(self, kind: str) -> bool:
        """Return whether part of a packet of this kind still has to be sent."""
        return kind in self._waiting

    @property
    def progress(self) -> dict[str, Any] | None:
        """The progress of the transfer, including the unconfirmed chunk, or None if nothing is waiting."""
        if not self._waiting:
            return None
        kind = self._most_urgent()
        packet = self._waiting[kind]
        label, total = "", len(packet.content)
        if packet.sent and self._clock() - packet.queued_at > _PROGRESS_DELAY_SECONDS:
            label = f"Receiving {PACKETS[kind]}: {packet.sent / 1e6:.1f} of {total / 1e6:.1f} MB"
        return {"label": label, "share": packet.sent / total, "outdated": kind == "scene"}

    def _header(self, offset: int, content: bytes) -> bytes:
        return struct.pack("<III", next(self._serials), offset, len(content))

    def _most_urgent(self) -> str:
        return next(kind for kind in PACKETS if kind in self._waiting)


class Inbox:
    """Joins the chunks of a long message from the browser."""

    def __init__(self) -> None:
        self._text, self._total = "", 0

    def add(self, text: str, offset: int, total: int) -> str | None:
        """Add a chunk. Return the whole message if this was its last chunk, and otherwise None."""
        self._text, self._total = (self._text if offset else "") + text, total
        if max(total, len(self._text)) > _MAX_MESSAGE_BYTES:
            self._text = ""
            raise ValueError(
                f"the browser sent more than the {_MAX_MESSAGE_BYTES // 2**20} MB that are allowed"
            )
        if offset + len(text) < total:
            return None
        whole, self._text = self._text, ""
        return whole

    @property
    def progress(self) -> dict[str, Any] | None:
        """The progress of the upload, or None if no message is being received."""
        if not self._text:
            return None
        share = len(self._text) / self._total
        return {"label": f"Sending the upload: {share:.0%}", "share": share}
