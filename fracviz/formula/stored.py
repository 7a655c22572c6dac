"""Keep the formulas in old files and links valid in every later release."""

import re

from fracviz.formula.parser import parse
from fracviz.formula.tokens import AmbiguousProduct, FormulaError

_NEWER_NOTATION = re.compile(r"[\\&_:;]|[A-Za-z)]\.[A-Za-z*/^]")  # Release 0.1 did not accept these.


def with_products_spelled_out(text: str) -> str:
    """Insert * wherever release 0.1 read a product that the parser now refuses as ambiguous.

    >>> with_products_spelled_out("x(t) + yy")
    'x*(t) + y*y'
    """
    if _NEWER_NOTATION.search(text):
        return text
    repaired = text
    while True:
        try:
            parse(repaired)
        except AmbiguousProduct as error:
            repaired = f"{repaired[: error.position]}*{repaired[error.position :]}"
        except FormulaError:
            return text
        else:
            return repaired
