"""Split a formula into numbers, names and signs, accepting the usual spellings of each."""

import math
import re
from dataclasses import dataclass

from fracviz.formula.tree import CONSTANTS, FUNCTIONS, VARIABLES

MAX_LENGTH = 400

_NAMES = {name: name for name in (*FUNCTIONS, *CONSTANTS, *VARIABLES)} | {
    "pi": "π", "theta": "θ", "ϑ": "θ", "ln": "log", "asin": "arcsin", "acos": "arccos", "atan": "arctan",
    "arctan2": "atan2", "sgn": "sign",
}  # fmt: skip
_SIGNS = {sign: sign for sign in "+-*/^()[]{}|,<>≤≥"} | {
    "**": "^", "<=": "≤", ">=": "≥", "−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/", "√": "sqrt",
}  # fmt: skip
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_TOKEN = re.compile(
    r"(?P<space>\s+)"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)"
    r"|(?P<superscript>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)"
    r"|(?P<word>(?i:log10|a(?:rc)?tan2)(?=\s*\()|[A-Za-zπθϑ]+)"
    r"|(?P<sign>\*\*|<=|>=|.)",
    re.DOTALL,
)


class FormulaError(ValueError):
    """A mistake at one place in a formula."""

    def __init__(self, reason: str, text: str, position: int, field: str = "the formula") -> None:
        self.reason, self.text, self.position, self.field = reason, text, position, field
        around = text[max(0, position - 24) : position] + "▶" + text[position : position + 24]
        shown = "".join(character if character.isprintable() else " " for character in around)
        super().__init__(f"{field}: {reason}, at character {position + 1}: {shown}")

    def __reduce__(self) -> tuple[type["FormulaError"], tuple[str, str, int, str]]:
        return FormulaError, (self.reason, self.text, self.position, self.field)


@dataclass(frozen=True)
class Token:
    """A number, or a name or sign in its standard spelling; "" ends the formula."""

    symbol: str | float
    position: int


def tokenize(text: str) -> list[Token]:
    """The tokens of `text`, with the end mark."""
    if len(text) > MAX_LENGTH:
        raise FormulaError(
            f"a formula may have at most {MAX_LENGTH} characters", text[: MAX_LENGTH + 9], MAX_LENGTH
        )
    tokens = []
    for match in _TOKEN.finditer(text):
        piece, start = match.group(), match.start()
        if match.lastgroup == "word":
            tokens += _split_word(piece, text, start)
        elif match.lastgroup in ("number", "superscript"):
            value = float(piece.translate(_SUPERSCRIPTS).replace("−", "-"))
            if not math.isfinite(value):
                raise FormulaError("this number is too large", text, start)
            tokens += [Token("^", start)] * (match.lastgroup == "superscript") + [Token(value, start)]
        elif piece in _SIGNS:
            tokens.append(Token(_SIGNS[piece], start))
        elif match.lastgroup != "space":
            hint = "; type the right-hand side only, and compare with < or >" if piece == "=" else ""
            raise FormulaError(f"{piece!r} has no meaning here{hint}", text, start)
    return [*tokens, Token("", len(text))]


def _split_word(word: str, text: str, start: int) -> list[Token]:
    """Read letters as a product of names, longest first: "pixy" is π·x·y."""
    tokens, done = [], 0
    while done < len(word):
        for end in range(len(word), done, -1):
            # Only T, the final time, differs from its lower case.
            name = _NAMES.get(word[done:end]) or _NAMES.get(word[done:end].lower())
            # An e amid letters is more likely a misspelling, as in "teta", than Euler's number.
            if name and not (name == "e" and end < len(word)):
                break
        else:
            reason = f"{word[:20]!r} is not known; use x, y, r, θ, t, T, π, e or {', '.join(FUNCTIONS)}"
            raise FormulaError(reason, text, start)
        tokens.append(Token(name, start + done))
        done = end
    return tokens
