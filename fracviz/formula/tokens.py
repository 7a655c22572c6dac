"""Split a formula into numbers, names and signs, accepting the usual spellings of each."""

import difflib
import math
import re
from dataclasses import dataclass

from fracviz.formula.spellings import ADVICE, COMMANDS, KEYWORDS, LIBRARIES, NAMES, RIGHT_HAND_SIDE, SIGNS

MAX_LENGTH = 400

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_ESCAPES = dict(zip("\a\b\f\n\r\t\v", "abfnrtv", strict=True))
_TOKEN = re.compile(
    # Skip LaTeX spaces and delimiters, a final semicolon, a library prefix, and the ":" in x[:, 0].
    rf"(?P<skipped>\s+|\$|\\[ ,;:!()\[\]]|;\s*$|(?i:{'|'.join(LIBRARIES)})\.(?=[A-Za-z])|std::"
    r"|(?<=[(\[]):\s*,|,\s*:(?=[)\]]))"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)"
    r"|(?P<superscript>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)"
    r"|(?P<coordinate>[xX](?:_[12](?![0-9])|_\{[12]\}|[₁₂]|\[\[[12]\]\]))"
    r"|(?P<length>(?:\\\||‖|\\lVert)\s*x\s*(?:\\right)?(?:\\\||‖|\\rVert)|(?:linalg\.)?norm\(\s*x\s*\))"
    r"|(?P<logarithm>\\?log(?:_(?:2|10|\{2\}|\{10\})(?![0-9])|₂|₁₀))"
    r"|\\[dt]?frac\s*(?P<digits>[0-9](?:\s*[0-9])?)"
    r"|\\(?:mathrm|mathit|operatorname|text|textrm)\s*\{\s*(?P<upright>[A-Za-z]+2?)\s*\}"
    # Without a bracket, log2 is the logarithm of 2.
    r"|(?P<word>\\?(?i:log(?:10|2|1p)|exp(?:2|m1)|a(?:rc)?tan2|logical_[a-z]+)(?=\s*(?:\(|\\left))"
    r"|(?:M|DOLFIN)_PI|\\[A-Za-z]+|[A-Za-zπθϑ]+)"
    r"|(?P<sign>\*\*|[<>=!~]=|=[<>]|&&|\.[*/^]|\{,\}|\\[{}|]|.)",
    re.DOTALL,
)
_DEFINITION = re.compile(r"[^<>=!~]*=(?![<>=])|\s*lambda\b[^:]*:")


class FormulaError(ValueError):
    """An error in a formula, with the position at which it was found."""

    def __init__(self, reason: str, text: str, position: int, field: str = "the formula") -> None:
        self.reason, self.text, self.position, self.field = reason, text, position, field
        around = text[max(0, position - 24) : position] + "▶" + text[position : position + 24]
        shown = "".join(character if character.isprintable() else " " for character in around)
        super().__init__(f"{field}: {reason}, at character {position + 1}: {shown}")

    def __reduce__(self) -> tuple[type["FormulaError"], tuple[str, str, int, str]]:
        return type(self), (self.reason, self.text, self.position, self.field)


class AmbiguousProduct(FormulaError):
    """An error for text that looks like a product but usually means something else.

    Inserting * at the position of the error makes the text a product.
    """


@dataclass(frozen=True)
class Token:
    """A number, name or operator in its standard spelling. The symbol "" marks the end of the formula."""

    symbol: str | float
    position: int
    typed: str = ""

    @property
    def end(self) -> int:
        """The position just after the token in the text."""
        return self.position + len(self.typed)


def tokenize(text: str) -> list[Token]:
    """Return the tokens of `text`, followed by the end mark."""
    if len(text) > MAX_LENGTH:
        raise FormulaError(
            f"a formula may have at most {MAX_LENGTH} characters", text[: MAX_LENGTH + 9], MAX_LENGTH
        )
    # Check this first. Otherwise the error for "f(x, y) = …" would say that f is not known.
    if (definition := _DEFINITION.match(text)) and not re.search(r"\\begin|\bif\b", text):
        raise FormulaError(RIGHT_HAND_SIDE, text, definition.end() - 1)
    tokens = []
    for match in _TOKEN.finditer(text):
        kind = str(match.lastgroup)
        piece, start = match[kind], match.start(kind)
        if kind in ("word", "upright"):
            tokens += _word(piece, text, start)
        else:
            tokens += [Token(symbol, start, piece) for symbol in _symbols(kind, piece, text, start)]
    return [*tokens, Token("", len(text))]


def _symbols(kind: str, piece: str, text: str, start: int) -> list[str | float]:
    match kind:
        case "number" | "superscript":
            value = float(piece.translate(_SUPERSCRIPTS).replace("−", "-"))
            if not math.isfinite(value):
                raise FormulaError("this number is too large", text, start)
            return ["^", value] if kind == "superscript" else [value]
        case "coordinate":
            return ["y" if {"2", "₂"} & set(piece) else "x"]
        case "length":
            return ["r"]
        case "logarithm":
            return ["log2" if {"2", "₂"} & set(piece) else "log10"]
        case "digits":  # \frac12 means 1/2.
            return ["frac", *(float(digit) for digit in piece if digit.isdigit())]
        case "sign" if piece in SIGNS:
            return [SIGNS[piece]]
        case "sign":
            advice = _lost_backslash(text, start + 1) or ADVICE.get(piece)
            if piece == "_":
                advice = _subscript_advice(text[:start])
            shown = f"'{piece}'" if piece.isprintable() else repr(piece)
            reason = f"{shown} has no meaning here"
            raise FormulaError(f"{reason}; {advice}" if advice else reason, text, start)
    return []


def _word(word: str, text: str, start: int) -> list[Token]:
    """Split a word into a product of names, trying the longest name first: "pixy" is π·x·y."""
    if word.startswith("\\"):
        name = word[1:]
        if name not in COMMANDS and name not in NAMES:
            raise _unknown(word, text, start)
        return [Token(symbol, start, word) for symbol in COMMANDS.get(name, (NAMES.get(name, ""),))]
    if word.lower() in KEYWORDS:
        return [Token(word.lower(), start, word)]
    if word.lower() in ("xx", "yy", "rr", "tt") and "T" not in word:
        reason = f"{word} often names a grid; write {word[0]} for the variable, or {word[0]}^2 for its square"
        raise AmbiguousProduct(reason, text, start + 1)
    if word == "Re":
        raise AmbiguousProduct(
            "all values are real, so leave Re out; for a product write r*e", text, start + 1
        )
    tokens, done = [], 0
    while done < len(word):
        for end in range(len(word), done, -1):
            # Case does not matter, except that T is the final time and t is the time.
            symbol = NAMES.get(word[done:end]) or NAMES.get(word[done:end].lower())
            # An e before other letters, as in "teta", is probably a typing error and not Euler's number.
            if symbol and not (symbol == "e" and end < len(word)):
                break
        else:
            raise _unknown(word, text, start)
        tokens.append(Token(symbol, start + done, word[done:end]))
        done = end
    return tokens


def _unknown(word: str, text: str, start: int) -> FormulaError:
    name = word.lstrip("\\")
    advice = f"if it is LaTeX, write \\{word}" if word in COMMANDS else _lost_backslash(text, start)
    advice = ADVICE.get(name) or advice
    if not advice:
        similar = difflib.get_close_matches(name.lower(), NAMES, 1, 0.75) if len(name) > 2 else []
        advice = "use x, y, r, θ, t, T, π, e and functions such as sin, exp, log, sqrt, abs, max or heaviside"
        advice = f"the nearest name is {similar[0]}" if similar else advice
    return FormulaError(f"'{word[:20]}' is not known; {advice}", text, start)


def _lost_backslash(text: str, start: int) -> str | None:
    r"""Return advice if a LaTeX command at `start` seems to have lost its backslash, and None otherwise.

    Python and JSON turn the \f of \frac into a control character. At the start of the text, that character
    may also have been stripped as white space.
    """
    rest = re.split(r"[^A-Za-z]", text[start:])[0]
    letters = _ESCAPES.get(text[start - 1], "") if start else "ft"
    for command in (letter + rest for letter in letters):
        if len(rest) > 1 and (command in COMMANDS or (start and command in NAMES)):
            return f"the backslash of \\{command} was read as an escape; double it, or use a raw string"
    return None


def _subscript_advice(before: str) -> str:
    if before.endswith("log"):
        return "write other bases as log(x)/log(3)"
    if before.endswith(("1", ")")):
        return "an indicator is a comparison, such as (r<0.5), and a positive part is max(x, 0)"
    return "only x_1 and x_2 have subscripts; type the value of a constant"
