"""Draw a QR code in the terminal. A scanner needs dark modules on a light background."""

import os
import sys
from itertools import zip_longest

import segno

_BLOCKS = " ▄▀█"  # Each character holds two modules, one above the other.
_BLACK_ON_WHITE, _RESET = "\x1b[38;5;16;48;5;231m", "\x1b[0m"  # No colour theme changes these two colours.
_BORDER = 4


def qr_code(link: str) -> str:
    """Return the code as lines of text, for standard output."""
    try:
        _BLOCKS.encode(sys.stdout.encoding or "utf-8")
    except UnicodeEncodeError:
        return "This output has no characters for the QR code. To see the code, press Share on the page.\n"
    dark = [[*map(bool, row)] for row in segno.make(link, micro=False).matrix_iter(border=_BORDER)]
    if _has_colours():
        return "".join(f"{_BLACK_ON_WHITE}{line}{_RESET}\n" for line in _lines(dark))
    light = [[not module for module in row] for row in dark]
    pairs = "".join(f"{left}{right}\n" for left, right in zip(_lines(light), _lines(dark), strict=True))
    return f"{pairs}Scan the left code if the background is dark, and the right code if it is light.\n"


def _lines(filled: list[list[bool]]) -> list[str]:
    return [
        "".join(_BLOCKS[2 * top + bottom] for top, bottom in zip(upper, lower, strict=True))
        for upper, lower in zip_longest(filled[::2], filled[1::2], fillvalue=filled[-1])
    ]


def _has_colours() -> bool:
    understands_codes = "WT_SESSION" in os.environ if os.name == "nt" else os.environ.get("TERM") != "dumb"
    return sys.stdout.isatty() and understands_codes and not os.environ.get("NO_COLOR")
