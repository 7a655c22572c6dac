"""Take announced amounts of numbers from text or binary content, and say so when they are not there."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import Literal

import numpy as np
from numpy.typing import DTypeLike

from fracviz.mesh.formats.found import Array
from fracviz.mesh.formats.refusal import Refusal, truncated

Order = Literal["<", ">", ""]
_FEWER = "it has fewer entries than it announces"
_LINE = re.compile(rb"\s*(.*)\n?")


class Stream:
    """Numbers that may be spread over lines in any way. With a byte order they are binary."""

    def __init__(self, content: bytes, order: Order = "", position: int = 0) -> None:
        self.content, self.position = content, position
        self.order: Order = order

    def line(self) -> str:
        """The next line that is not blank, or nothing at the end."""
        match = _LINE.match(self.content, self.position)
        assert match
        self.position = match.end()
        return match[1].decode(errors="replace").strip()

    def take(self, count: int, dtype: DTypeLike) -> Array:
        """The next numbers."""
        kind, left = np.dtype(dtype), len(self.content) - self.position
        if count < 0:
            raise Refusal(f"it announces {count} entries")
        if count * (kind.itemsize if self.order else 1) > left:
            raise truncated(_FEWER)
        if self.order:
            start, self.position = self.position, self.position + count * kind.itemsize
            return np.frombuffer(self.content, kind.newbyteorder(self.order), count, start).astype(kind)
        size = 32 * (count + 1)  # Splitting all the rest each time would take quadratic time.
        while len(words := self._split(size, count)) <= count and size < left:
            size *= 2
        if len(words) < count:
            raise truncated(_FEWER)
        self.position += min(size, left) - (len(words.pop()) if len(words) > count else 0)
        return numbers(words, kind)

    def _split(self, size: int, count: int) -> list[bytes]:
        return self.content[self.position : self.position + size].split(None, count)

    def one(self, dtype: DTypeLike = "i4") -> int:
        """The next whole number."""
        return int(self.take(1, dtype)[0])

    def table(self, count: int, width: int, dtype: DTypeLike) -> Array:
        """The next rows."""
        return self.take(count * width, dtype).reshape(count, width)

    def finish(self) -> None:
        """Refuse entries beyond those announced, which would be lost."""
        if self.content[self.position :].strip():
            raise Refusal("it has more entries than it announces; correct the count")


class Rows:
    """Lines of words, without blank lines and what follows a #."""

    def __init__(self, text: str) -> None:
        self._lines = [line for line in re.sub("#.*", "", text).split("\n") if line.strip()]
        self._position = 0

    def __len__(self) -> int:
        return len(self._lines) - self._position

    @property
    def width(self) -> int:
        """The number of words in the next row."""
        return len(self._lines[self._position].split()) if self else 0

    def take(self, count: int) -> list[list[str]]:
        """The next rows."""
        if not 0 <= count <= len(self):
            raise truncated(_FEWER)
        self._position += count
        return [line.split() for line in self._lines[self._position - count : self._position]]

    def header(self) -> list[int]:
        """The next row, of whole numbers."""
        return numbers(self.take(1)[0], np.int64).tolist()

    def table(self, count: int, width: int, dtype: DTypeLike = float) -> Array:
        """The first columns of the next rows."""
        rows = self.take(count)
        short = next((row for row in rows if len(row) < width), None)
        if short and short is rows[-1] and not self:
            raise truncated(_FEWER)
        if short:
            raise Refusal(f"its line {' '.join(short)[:60]!r} should have {width} numbers")
        return numbers([word for row in rows for word in row[:width]], dtype).reshape(count, width)

    def reflow(self, *tables: tuple[int, int]) -> None:
        """Break the rest into tables of these lengths and widths, if its words fill them exactly."""
        words = " ".join(self._lines[self._position :]).split()
        if len(words) == sum(count * width for count, width in tables):
            stock = iter(words)
            self._lines[self._position :] = [
                " ".join(islice(stock, width)) for count, width in tables for _ in range(count)
            ]

    def rest(self) -> list[str]:
        """The remark on rows beyond those announced."""
        return [f"It has more lines than it announces, and the last {len(self)} went unread."] if self else []


def numbers(words: Sequence[str] | Sequence[bytes], dtype: DTypeLike = float) -> Array:
    """The words as numbers."""
    try:
        values = np.array(words, float)
    except ValueError:
        values = np.array([number(w if isinstance(w, str) else w.decode(errors="replace")) for w in words])
    if np.dtype(dtype).kind in "iu" and (broken := ~np.isfinite(values) | (values != values.round())).any():
        raise Refusal(f"it has {values[broken][0]:g} where a whole number should be")
    return values.astype(dtype)


def number(word: str) -> float:
    """A number, which may have Fortran's exponent: 1.5D-3 or 1.5-3."""
    try:
        return float(word)
    except ValueError:
        if match := re.fullmatch(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[dD]|(?=[-+]))([-+]?\d+)", word.strip()):
            return float(f"{match[1]}e{match[2]}")
    advice = "; write decimals with a point" if re.fullmatch(r"-?\d+,\d+([eE].*)?", word) else ""
    raise Refusal(f"it has {word.strip()[:40]!r} where a number should be{advice}")
