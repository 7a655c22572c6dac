"""Typeset a formula as MathML. The markup uses only the symbols of the tree, never the typed text."""

from html import escape

from fracviz.formula.tree import COMPARISONS, LOGIC, Node

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_PRECEDENCE = {"+": _SUM, "-": _SUM, "negate": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}


def mathml(node: Node) -> str:
    """Return the formula as a <math> element."""
    return f"<math>{_markup(node)}</math>"


def _markup(node: Node, min_precedence: int = _SUM) -> str:
    """Return one MathML element, in parentheses if the node's precedence is below `min_precedence`."""
    symbol = node.symbol
    if isinstance(symbol, float):
        digits, _, exponent = f"{symbol:.15g}".replace("-", "−").partition("e")
        markup, precedence = f"<mn>{digits}</mn>", _SUM if symbol < 0 else _ATOM
        if exponent:
            power = exponent.lstrip("+0").replace("−0", "−")
            markup, precedence = _row(markup, _sign("×"), f"<msup><mn>10</mn><mn>{power}</mn></msup>"), _SUM
    else:
        markup, precedence = _operation(symbol, node.children), _PRECEDENCE.get(symbol, _ATOM)
    return _fenced(markup) if precedence < min_precedence else markup


def _operation(symbol: str, children: tuple[Node, ...]) -> str:
    if not children:
        return f"<mi>{symbol}</mi>"
    first, last = children[0], children[-1]
    if symbol in ("+", "-"):
        return _row(_markup(first), _sign(symbol.replace("-", "−")), _markup(last, _PRODUCT))
    if symbol in COMPARISONS:
        return _fenced(_condition(Node(symbol, children)), "[]")
    if symbol in LOGIC:
        word = f'<mo lspace="0.3em" rspace="0.3em">{symbol}</mo>'
        left = "" if symbol == "not" else _condition(first)
        return _fenced(_row(left, word, _condition(last)), "[]")
    match symbol:
        case "negate":
            return _row(_sign("−"), _markup(first, _PRODUCT))
        case "*":
            left = _markup(first, _SUM if first.symbol == "negate" else _PRODUCT)
            return _row(left, _sign("·"), _markup(last, _PRODUCT))
        case "/":
            return f"<mfrac>{_markup(first)}{_markup(last)}</mfrac>"
        case "^":
            return f"<msup>{_markup(first, _ATOM)}{_markup(last)}</msup>"
        case "sqrt":
            return f"<msqrt>{_markup(first)}</msqrt>"
        case "cbrt":
            return f"<mroot>{_markup(first)}<mn>3</mn></mroot>"
        case "abs":
            return _fenced(_markup(first), "||")
    return _row(f"<mi>{symbol}</mi>", _fenced(_sign(",").join([_markup(child) for child in children])))


def _condition(node: Node) -> str:
    """Return the markup of an operand of "and", "or" or "not". A comparison needs no brackets there."""
    if node.symbol not in COMPARISONS:
        return _markup(node)
    return _row(_markup(node.children[0]), _sign(str(node.symbol)), _markup(node.children[1]))


def _row(*parts: str) -> str:
    return f"<mrow>{''.join(parts)}</mrow>"


def _sign(sign: str) -> str:
    return f"<mo>{escape(sign)}</mo>"


def _fenced(markup: str, fences: str = "()") -> str:
    return _row(_sign(fences[0]), markup, _sign(fences[1]))
