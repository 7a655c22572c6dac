"""A variable before a bracket. x(1 − x) is a product, but x[0], x(2) and r(θ) mean something else."""

import re

from fracviz.formula.spellings import COORDINATES
from fracviz.formula.tokens import DoubtfulProduct, Token
from fracviz.formula.tree import VARIABLES

_ODD_INDEX = re.compile(r"\[\[\s*-?\d+\s*\]\]|\[\s*-\d+\s*\]|\{\d+\}")
_COUNTS = ({0}, {1}, {2}, {0, 1}, {1, 2})  # The indices that one formula may use.


def resolve_indices(tokens: list[Token], text: str) -> list[Token]:
    """The tokens, with the components of x replaced by x and y.

    An index 0 or 2 shows where the count begins. Without one, x[1] is y as in Python and C, and x(1) is x
    as in MATLAB.
    """
    found: dict[int, int] = {}  # The index, by the place of its x among the tokens.
    for place in range(len(tokens) - 1):
        name, opener, *rest = tokens[place : place + 4]
        if name.symbol not in VARIABLES or opener.symbol not in ("(", "[", "{"):
            continue
        glued = opener.position == name.end
        if glued and _ODD_INDEX.match(text, opener.position) and tokens[place - 1].symbol != "frac":
            reason = f"this looks like an index, but {COORDINATES}; for a product put * before the bracket"
            raise DoubtfulProduct(reason, text, opener.position)
        if name.typed == "Theta" and glued:
            reason = "write heaviside(…) for the unit step, or theta*(…) for a product with the angle"
            raise DoubtfulProduct(reason, text, opener.position)
        if len(rest) < 2 or rest[1].symbol not in (")", "]"):
            continue
        inner = rest[0].typed
        whole = inner.isascii() and inner.isdigit()
        if whole and name.typed in ("x", "X") and {int(inner), *found.values()} in _COUNTS:
            found[place] = int(inner)
        elif whole or (rest[0].symbol in VARIABLES and glued):
            meaning = f"an index, but {COORDINATES}" if whole else f"a function of {inner}"
            reason = f"this looks like {meaning}; for a product write {name.typed}*{inner}"
            raise DoubtfulProduct(reason, text, opener.position)

    resolved, used = list(tokens), set(found.values())
    for place, index in reversed(found.items()):
        from_zero = 0 in used or (2 not in used and tokens[place + 1].symbol == "[")
        start, end = tokens[place].position, tokens[place + 3].end
        resolved[place : place + 4] = [Token("xy"[index - (not from_zero)], start, text[start:end])]
    return resolved
