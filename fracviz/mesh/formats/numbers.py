"""Read a declared number of values from text or binary data, and raise an error if some are missing."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import Literal

import numpy as np
from numpy.typing import DTypeLike

from fracviz.mesh.formats.found import Array
from fracviz.mesh.formats.refusal import Refusal, truncated

Order = Literal["<", ">", ""]
_TOO_FEW_ENTRIES = "it has fewer entries than it announces"
_LINE = re.compile(rb"\s*(.*)\n?")


class Stream:
    """A reader of numbers that ignores line breaks. If a byte order is given, the data are binary."""

    def __init__(self, content: bytes, order: Order = "", position: int = 0) -> None:
        self.content, self.position = content, position
        self.order: Order = order

    def line(self) -> str:
        """Return the next line that is not blank, or "" at the end of the data."""
        match = _LINE.match(self.content, self.position)
        assert match
        self.position = match.end()
        return match[1].decode(errors="replace").strip()

    def take(self, count: int, dtype: DTypeLike) -> Array:
        """Return the next `count` numbers."""
        kind, left = np.dtype(dtype), len(self.content) - self.position
        if count < 0:
            raise Refusal(f"it announces {count} entries")
        if count * (kind.itemsize if self.order else 1) > left:
            raise truncated(_TOO_FEW_ENTRIES)
        if self.order:
            start, self.position = self.position, self.position + count * kind.itemsize
            return np.frombuffer(self.content, kind.newbyteorder(self.order), count, start).astype(kind)
        size = 32 * (count + 1)  # Splitting all remaining text in every call would take quadratic time.
        while len(words := self._split(size, count)) <= count and size < left:
            size *= 2
        if len(words) < count:
            raise truncated(_TOO_FEW_ENTRIES)
        self.position += min(size, left) - (len(words.pop()) if len(words) > count else 0)
        return numbers(words, kind)

    def _split(self, size: int, count: int) -> list[bytes]:
        return self.content[self.position : self.position + size].split(None, count)

    def one(self, dtype: DTypeLike = "i4") -> int:
        """Return the next integer."""
        return int(self.take(1, dtype)[0])

    def table(self, count: int, width: int, dtype: DTypeLike) -> Array:
        """Return the next `count` rows, each with `width` numbers."""
        return self.take(count * width, dtype).reshape(count, width)

    def finish(self) -> None:
        """Raise a `Refusal` if data remain after the declared entries, because these data would be lost."""
        if self.content[self.position :].strip():
            raise Refusal("it has more entries than it announces; correct the count")


class Rows:
    """A reader of text as rows of words. It skips blank lines and comments that start with #."""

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
        """Return the next `count` rows as lists of words."""
        if not 0 <= count <= len(self):
            raise truncated(_TOO_FEW_ENTRIES)
        self._position += count
        return [line.split() for line in self._lines[self._position - count : self._position]]

    def header(self) -> list[int]:
        """Return the next row as a list of integers."""
        return numbers(self.take(1)[0], np.int64).tolist()

    def table(self, count: int, width: int, dtype: DTypeLike = float) -> Array:
        """Return the first `width` columns of the next `count` rows as numbers."""
        rows = self.take(count)
        short = next((row for row in rows if len(row) < width), None)
        if short and short is rows[-1] and not self:
            raise truncated(_TOO_FEW_ENTRIES)
        if short:
            raise Refusal(f"its line {' '.join(short)[:60]!r} should have {width} numbers")
        return numbers([word for row in rows for word in row[:width]], dtype).reshape(count, width)

    def reflow(self, *tables: tuple[int, int]) -> None:
        """Rearrange the remaining words into tables of these (rows, columns), if they fit exactly."""
        words = " ".join(self._lines[self._position :]).split()
        if len(words) == sum(count * width for count, width in tables):
            remaining = iter(words)
            self._lines[self._position :] = [
                " ".join(islice(remaining, width)) for count, width in tables for _ in range(count)
            ]

    def rest(self) -> list[str]:
        """Return a remark if rows remain after the declared entries, and no remark otherwise."""
        return (
            [f"It has more lines than it announces, so the reader ignored the last {len(self)}."]
            if self
            else []
        )


def numbers(words: Sequence[str] | Sequence[bytes], dtype: DTypeLike = float) -> Array:
    """Convert the words to an array of numbers."""
    try:
        values = np.array(words, float)
    except ValueError:
        values = np.array([number(w if isinstance(w, str) else w.decode(errors="replace")) for w in words])
    if (
        np.dtype(dtype).kind in "iu"
        and (not_integer := ~np.isfinite(values) | (values != values.round())).any()
    ):
        raise Refusal(f"it has {values[not_integer][0]:g} where a whole number should be")
    return values.astype(dtype)


def number(word: str) -> float:
    """Convert a word to a number. Fortran exponents such as 1.5D-3 and 1.5-3 are accepted."""
    try:
        return float(word)
    except ValueError:
        if match := re.fullmatch(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[dD]|(?=[-+]))([-+]?\d+)", word.strip()):
            return float(f"{match[1]}e{match[2]}")
    advice = "; write decimals with a point" if re.fullmatch(r"-?\d+,\d+([eE].*)?", word) else ""
    raise Refusal(f"it has {word.strip()[:40]!r} where a number should be{advice}")
