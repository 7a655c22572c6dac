"""Spell out mathematical symbols that the output's encoding lacks, as happens in a pipe on Windows."""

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
    """Make standard output and standard error write -0.5 and mu if they cannot write −0.5 and μ."""
    codecs.register_error(_HANDLER, _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def as_shown(rows: Iterable[Iterable[str]]) -> list[list[str]]:
    """Return the cells of a table as standard output will print them, so that they can be aligned."""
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
    if parts != character:  # The character has an accent, or is a superscript or a subscript.
        mark = {"<super>": "^", "<sub>": "_"}.get(unicodedata.decomposition(character).split()[0], "")
        return mark + "".join(map(_in_ascii, parts))
    if name.startswith("GREEK"):
        return name.split()[-1].title() if character.isupper() else name.split()[-1].lower()
    return "" if unicodedata.combining(character) else character.encode("ascii", "backslashreplace").decode()
