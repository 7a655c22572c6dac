"""Formulas in files and links, which must open in every later release."""

import re

from fracviz.formula.parser import parse
from fracviz.formula.tokens import DoubtfulProduct, FormulaError

_NEWER_NOTATION = re.compile(r"[\\&_:;]|[A-Za-z)]\.[A-Za-z*/^]")  # Release 0.1 cannot have stored it.


def with_products_spelled_out(text: str) -> str:
    """A stored formula, with a * wherever release 0.1 took for a product what is now refused.

    >>> with_products_spelled_out("x(t) + yy")
    'x*(t) + y*y'
    """
    if _NEWER_NOTATION.search(text):
        return text
    mended = text
    while True:
        try:
            parse(mended)
        except DoubtfulProduct as doubt:
            mended = f"{mended[: doubt.position]}*{mended[doubt.position :]}"
        except FormulaError:
            return text
        else:
            return mended
