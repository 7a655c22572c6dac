"""Check the number of a function's arguments, and detect commas that may be decimal commas."""

import itertools

from fracviz.formula.cursor import CLOSERS, DECIMAL_COMMA, Cursor
from fracviz.formula.tokens import Token
from fracviz.formula.tree import ARGUMENTS, Node

_COUNTS = {1: "one value", 2: "two values", 3: "three values"}
_ADVICE = {"log": "; write other bases as log(x)/log(3)", "arctan": "; the angle of (x, y) is atan2(y, x)"}


def check_arguments(cursor: Cursor, function: Token, values: list[Node], commas: list[Token]) -> None:
    """Raise a `FormulaError` if the number of arguments is wrong or a comma may be a decimal comma.

    The cursor must be just after the last argument.
    """
    name = str(function.symbol)
    least, most = ARGUMENTS.get(name, (1, 1))
    decimal = next(filter(cursor.may_be_decimal, commas), None)
    if len(values) > most and decimal:
        cursor.fail(DECIMAL_COMMA + _ADVICE.get(name, ""), decimal)
    if len(values) > most or (len(values) < least and cursor.next in CLOSERS.values()):
        count = _COUNTS[least] + ("" if most == least else " or two" if most == 2 else " or more")
        surplus = commas[int(most) - 1] if len(values) > most else None
        cursor.fail(f"{function.typed} takes {count}, not {len(values)}{_ADVICE.get(name, '')}", surplus)
    if len(values) > least and decimal and _has_ambiguous_comma(cursor.text, values, commas):
        cursor.fail(f"{DECIMAL_COMMA}, or put a space after the comma", decimal)


def _has_ambiguous_comma(text: str, values: list[Node], commas: list[Token]) -> bool:
    """Return whether a comma between the arguments may be a decimal comma.

    This is true for max(x, 0,5y), max(x,0,5) and heaviside(t-0,5), but not for max(x^2,0,y) or max(1,2,3).
    """
    if len(values) == 2:
        return values[1] != Node(0.0)
    numbers = [isinstance(value.symbol, float) for value in values]
    spaced = any(text[comma.position + 1].isspace() for comma in commas)
    return spaced or (not all(numbers) and any(map(all, itertools.pairwise(numbers))))
