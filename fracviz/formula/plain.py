"""Write a formula as ASCII text with explicit operators. Parsing the text gives the same tree again."""

import re

from fracviz.formula.parser import parse
from fracviz.formula.tree import COMPARISONS, Node

_SUM, _PRODUCT, _SIGNED, _POWER, _ATOM = range(5)
_ASCII: dict[str | float, str] = {"π": "pi", "θ": "theta", "≤": "<=", "≥": ">="}


def plain(node: Node, least: int = _SUM) -> str:
    r"""Return the formula as text, in parentheses if the node's precedence is below `least`.

    >>> from fracviz.formula.parser import parse
    >>> plain(parse(r"\frac{x[0]}{2} \sin(\pi t)"))
    'x/2*sin(pi*t)'
    """
    text, precedence = _text_and_precedence(node)
    return f"({text})" if precedence < least else text


def written(formula: str) -> str:
    """Return a formula as it was understood, with the signs of printed mathematics."""
    signs = {"*": " · ", "-": "−", "theta": "θ", "pi": "π"}
    return re.sub(r"[*-]|\b(?:theta|pi)\b", lambda found: signs[found[0]], plain(parse(formula)))


def _text_and_precedence(node: Node) -> tuple[str, int]:
    symbol, children = node.symbol, node.children
    if isinstance(symbol, float):
        return repr(symbol).removesuffix(".0"), _SIGNED if symbol < 0 else _ATOM
    name = _ASCII.get(symbol, symbol)
    if not children:
        return name, _ATOM
    first, last = children[0], children[-1]
    if symbol in COMPARISONS or symbol in ("and", "or"):
        return f"({plain(first)} {name} {plain(last)})", _ATOM
    match symbol:
        case "+" | "-":
            return f"{plain(first)} {name} {plain(last, _PRODUCT)}", _SUM
        case "*" | "/":
            return f"{plain(first, _PRODUCT)}{name}{plain(last, _POWER)}", _PRODUCT
        case "negate":
            return f"-{plain(first, _POWER)}", _SIGNED
        case "^":
            sign = "**" if first.is_condition and last.is_condition else "^"  # ^ would be read as xor.
            return f"{plain(first, _ATOM)}{sign}{plain(last, _ATOM)}", _POWER
        case "xor":
            return f"logical_xor({plain(first)}, {plain(last)})", _ATOM
        case "not":
            return f"(not {plain(first)})", _ATOM
    return f"{name}({', '.join(map(plain, children))})", _ATOM
