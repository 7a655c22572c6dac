"""Output in an encoding that lacks the signs of mathematics, as that of a pipe on Windows does."""

import codecs
import io
import sys
import unicodedata
from collections.abc import Iterable

_HANDLER = "fracviz-spelled-out"
_SPELLINGS = {
    "−": "-", "–": "-", "—": "-", "×": "x", "·": "*", "≤": "<=", "≥": ">=", "≈": "~", "≠": "!=", "∞": "inf",
    "½": "1/2", "⅓": "1/3", "¼": "1/4", "√": "sqrt", "‖": "||", "∂": "d", "▶": ">>", "→": "->", "…": "...",
    "“": '"', "”": '"', "‘": "'", "’": "'", "±": "+-", "λ": "lambda", "\u0304": "_bar",
}  # fmt: skip


def spell_out_what_cannot_be_shown() -> None:
    """Have standard output and error write -0.5 and mu where they cannot write −0.5 and μ."""
    codecs.register_error(_HANDLER, _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def as_shown(rows: Iterable[Iterable[str]]) -> list[list[str]]:
    """A table's cells as standard output will spell them, so that they can be aligned."""
    encoding = sys.stdout.encoding or "utf-8"
    return [[cell.encode(encoding, _HANDLER).decode(encoding) for cell in row] for row in rows]


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(character: str) -> str:
    if character.isascii() or character in _SPELLINGS:
        return _SPELLINGS.get(character, character)
    name, parts = unicodedata.name(character, ""), unicodedata.normalize("NFKD", character)
    if parts != character:  # Accents, and raised or lowered letters.
        mark = {"<super>": "^", "<sub>": "_"}.get(unicodedata.decomposition(character).split()[0], "")
        return mark + "".join(map(_in_ascii, parts))
    if name.startswith("GREEK"):
        return name.split()[-1].title() if character.isupper() else name.split()[-1].lower()
    return "" if unicodedata.combining(character) else character.encode("ascii", "backslashreplace").decode()
