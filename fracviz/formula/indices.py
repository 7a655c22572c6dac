"""Interpret a bracket after a variable: x(1 − x) is a product, but x[0], x(2) and r(θ) are not."""

import re

from fracviz.formula.spellings import COORDINATES
from fracviz.formula.tokens import AmbiguousProduct, Token
from fracviz.formula.tree import VARIABLES

_UNSUPPORTED_INDEX = re.compile(r"\[\[\s*-?\d+\s*\]\]|\[\s*-\d+\s*\]|\{\d+\}")
_INDEX_SETS = ({0}, {1}, {2}, {0, 1}, {1, 2})  # One formula may use one of these sets.


def resolve_indices(tokens: list[Token], text: str) -> list[Token]:
    """Return the tokens with the components of x, such as x[0] and x[1], replaced by x and y.

    If the formula has the index 0, indices start at 0. If it has the index 2, they start at 1. Otherwise x[1]
    is y, as in Python and C, and x(1) is x, as in MATLAB.
    """
    found: dict[int, int] = {}  # This maps the position of each x in `tokens` to its index.
    for place in range(len(tokens) - 1):
        name, opener, *rest = tokens[place : place + 4]
        if name.symbol not in VARIABLES or opener.symbol not in ("(", "[", "{"):
            continue
        adjacent = opener.position == name.end
        if (
            adjacent
            and _UNSUPPORTED_INDEX.match(text, opener.position)
            and tokens[place - 1].symbol != "frac"
        ):
            reason = f"this looks like an index, but {COORDINATES}; for a product put * before the bracket"
            raise AmbiguousProduct(reason, text, opener.position)
        if name.typed == "Theta" and adjacent:
            reason = "write heaviside(…) for the unit step, or theta*(…) for a product with the angle"
            raise AmbiguousProduct(reason, text, opener.position)
        if len(rest) < 2 or rest[1].symbol not in (")", "]"):
            continue
        inner = rest[0].typed
        is_integer = inner.isascii() and inner.isdigit()
        if is_integer and name.typed in ("x", "X") and {int(inner), *found.values()} in _INDEX_SETS:
            found[place] = int(inner)
        elif is_integer or (rest[0].symbol in VARIABLES and adjacent):
            meaning = f"an index, but {COORDINATES}" if is_integer else f"a function of {inner}"
            reason = f"this looks like {meaning}; for a product write {name.typed}*{inner}"
            raise AmbiguousProduct(reason, text, opener.position)

    resolved, used = list(tokens), set(found.values())
    for place, index in reversed(found.items()):
        from_zero = 0 in used or (2 not in used and tokens[place + 1].symbol == "[")
        start, end = tokens[place].position, tokens[place + 3].end
        resolved[place : place + 4] = [Token("xy"[index - (not from_zero)], start, text[start:end])]
    return resolved
