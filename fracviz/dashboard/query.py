"""Decode the query of a link, whether a program wrote it or a person typed it.

A program writes a space as + and escapes all other special characters. A person who types + or && in a
formula means these operators.
"""

import re
from urllib.parse import unquote_to_bytes

from fracviz.forms.spelling import FIELDS, stored_formula
from fracviz.formula.parser import parse
from fracviz.formula.plain import plain
from fracviz.formula.stored import with_products_spelled_out
from fracviz.formula.tokens import FormulaError
from fracviz.runtime.checks import quoted
from fracviz.runtime.notices import InputWarning, warn
from fracviz.scenario import MAY_BE_FORMULAS

PINNED = "pin."

_BEFORE_A_KEY = re.compile(r"&+(?!&)(?=[\w.-]*(?:=|&|$))")
_ENCODED = re.compile(r"(?:[\w.~,+-]|%(?!20))*", re.ASCII)
# Browsers do not escape ( ) * / [ ^ { |, so an escaped one suggests that a program wrote the link.
_ENCODERS_ESCAPE = re.compile(r"%(?:2[89AF]|5[BE]|7[BC])", re.IGNORECASE)
# Only escapes of ( ) * / are certain evidence, because some mail programs escape [ ^ { | too.
_SURE_ESCAPE = re.compile(r"%2[89AF]", re.IGNORECASE)
_SIGN_THEN_PLUS = re.compile(r"(?:^|[-+*/^(,<>=])\+")
_FACTOR_ONE = re.compile(r"-?1\+")  # "1+x" is a sum, because nobody writes the product "1 x".


def decode(query: str) -> dict[str, str]:
    """Return the query's values by key. Warn with an `InputWarning` if a formula is ambiguous."""
    raw: dict[str, str] = {}
    for part in _BEFORE_A_KEY.split(query):
        for pair in [part] if _holds_a_formula(part.partition("=")[0]) else filter(None, part.split("&")):
            key, _, value = pair.partition("=")
            raw[_unescaped(key.replace("+", " "))] = value
    places = [FIELDS.index(key) for key in raw if key in FIELDS]
    in_order = places == sorted(places)  # The page writes the fields in this order.
    return {
        key: _formula(key, value, in_order and not key.endswith("attempt"))
        if _holds_a_formula(key)
        else _other(value)
        for key, value in raw.items()
        if not key.startswith("bokeh-")
    }


def _holds_a_formula(key: str) -> bool:
    return key.removeprefix(PINNED) in (*MAY_BE_FORMULAS, "attempt")


def _other(raw: str) -> str:
    # A + is a space, except in a number such as 1e+3.
    return _unescaped(re.sub(r"(?<![\d.][eE])\+", " ", raw))


def _formula(key: str, raw: str, in_order: bool) -> str:
    """Decode a formula, in which a + may be a space or a sum.

    Release 0.1 wrote spaces as +. Any text that it could have written keeps its old meaning.
    """
    spaced, summed = _unescaped(raw.replace("+", " ")), _unescaped(raw)
    encoded, escaped = bool(_ENCODED.fullmatch(raw)), bool(_ENCODERS_ESCAPE.search(raw))
    may_be_stored = encoded and (escaped or in_order)
    if _may_be_a_sum(raw, summed):
        product = with_products_spelled_out(spaced)
        if not encoded or not _parses(product) or (_FACTOR_ONE.match(raw) and not escaped):
            return summed
        if not _SURE_ESCAPE.search(raw):
            reading, other = (product, "%2B for a sum") if may_be_stored else (summed, "* for a product")
            explanation = f"{key} was read as {quoted(plain(parse(reading)))}; write {other}"
            warn(InputWarning(f"In a link + can stand for a space, and {explanation}."))
        if not may_be_stored:
            return summed
    return stored_formula(key, spaced) if may_be_stored else spaced


def _may_be_a_sum(raw: str, summed: str) -> bool:
    """Return whether the + signs can mean sums.

    They cannot if the text also has an escaped plus sign, or if they follow an operator, as in x+-+y.
    """
    has_plus = bool(re.search(r"\+(?!-)", raw))
    return has_plus and "%2b" not in raw.lower() and not _SIGN_THEN_PLUS.search(summed) and _parses(summed)


def _parses(text: str) -> bool:
    try:
        parse(text)
    except FormulaError:
        return False
    return True


def _unescaped(raw: str) -> str:
    # Tornado passes bytes that were not escaped as Latin-1.
    return unquote_to_bytes(raw.encode("latin-1", "replace")).decode(errors="replace")
