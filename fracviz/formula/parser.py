"""Read a formula by recursive descent. From loosest to tightest:

    comparison = sum { "<" sum }            a chain such as 0.2 < r < 0.5 needs every link
    sum        = product { "+" product }
    product    = signed { ["*" | "/"] signed }
    signed     = { "-" } power              so −x² is −(x²)
    power      = atom [ "^" signed ]
    atom       = number | name | function atom | "(" comparison ")" | "|" comparison "|"

A form that people read in two ways gets a message, not a guess.
"""

import functools
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from fracviz.formula.tokens import FormulaError, Token, tokenize
from fracviz.formula.tree import COMPARISONS, CONSTANTS, FUNCTIONS, VARIABLES, Node

MAX_NESTING = 24
MAX_TOKENS = 240

_CLOSERS: dict[str | float, str] = {"(": ")", "[": "]", "{": "}"}


@functools.lru_cache(maxsize=256)
def parse(text: str, field: str = "the formula") -> Node:
    """The tree of a formula, or a `FormulaError` that names `field` and points at the mistake.

    >>> float(parse("−2x^2 + |1 - 4|").evaluate({"x": 3.0}))
    -15.0
    """
    try:
        return _Parser(text).formula()
    except FormulaError as error:
        raise FormulaError(error.reason, error.text, error.position, field) from None


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self._tokens, self._index = text, tokenize(text), 0
        self._depth = 0
        self._in_bars = False
        if len(self._tokens) > MAX_TOKENS + 1:
            self._fail(f"a formula may have at most {MAX_TOKENS} symbols", self._tokens[MAX_TOKENS])

    def formula(self) -> Node:
        node = self._comparison()
        if self._next != "":
            self._unexpected()
        return node

    def _comparison(self) -> Node:
        links: list[Node] = []
        left = self._sum()
        while self._next in COMPARISONS:
            if len(links) == 2:
                self._fail("a chain may have two comparisons; multiply further ones, as in (x<1)(y<1)")
            symbol, right = self._take().symbol, self._sum()
            if links and any(node.symbol in COMPARISONS for node in left.walk()):
                self._fail("the middle of a chain cannot hold another comparison")  # It is evaluated twice.
            links.append(Node(symbol, (left, right)))
            left = right
        return Node("*", tuple(links)) if len(links) == 2 else links[0] if links else left

    def _sum(self) -> Node:
        node = self._product()
        while self._next in ("+", "-"):
            node = Node(self._take().symbol, (node, self._product()))
        return node

    def _product(self) -> Node:
        node, divided = self._signed(), False
        while True:
            if self._next in ("*", "/"):
                divided = self._next == "/"
                node = Node(self._take().symbol, (node, self._signed()))
            elif not self._factor_follows():
                return node
            elif divided:
                self._fail("a/bc can mean (a/b)c or a/(bc); add parentheses")
            elif isinstance(self._next, float):
                self._fail("put *, ^ or another sign before this number")
            else:
                node = Node("*", (node, self._power()))

    def _signed(self) -> Node:
        if self._next not in ("+", "-"):
            return self._power()
        with self._nested():
            return Node("negate", (self._signed(),)) if self._take().symbol == "-" else self._signed()

    def _power(self) -> Node:
        base = self._atom()
        if self._next != "^":
            return base
        self._take()
        with self._nested():
            exponent = self._signed()
        bracketed = self._tokens[self._index - 1].symbol in _CLOSERS.values()
        if base.is_constant and not bracketed and self._factor_follows() and self._next not in FUNCTIONS:
            self._fail("e^2t can mean e^(2t) or (e^2)t; add parentheses")
        return Node("^", (base, exponent))

    def _atom(self) -> Node:
        symbol = self._next
        if isinstance(symbol, float) or symbol in VARIABLES or symbol in CONSTANTS:
            return Node(self._take().symbol)
        if symbol in FUNCTIONS:
            with self._nested():
                return self._call()
        if symbol == "|":
            return Node("abs", self._enclosed(1))
        if symbol in _CLOSERS:
            return self._enclosed(1)[0]
        return self._unexpected()

    def _call(self) -> Node:
        name, exponent = str(self._take().symbol), None
        if self._next == "^":  # sin^2(x)
            self._take()
            if not isinstance(self._next, float) or self._next <= 0:
                self._fail(f"this can mean a power or an inverse; write ({name}(x))^n or the inverse's name")
            exponent = Node(self._take().symbol)
        count = FUNCTIONS[name].nin
        if self._next in _CLOSERS:
            arguments = self._enclosed(count)
        else:
            start = self._tokens[self._index]
            arguments = (self._atom(),) if count == 1 and self._next != "" else ()
            runs_on = self._next in ("^", "/") or (self._factor_follows() and self._next not in FUNCTIONS)
            if runs_on or not arguments:
                self._fail(f"put what {name} applies to in parentheses", start)
        node = Node(name, arguments)
        return node if exponent is None else Node("^", (node, exponent))

    def _enclosed(self, count: int) -> tuple[Node, ...]:
        """`count` values with commas between them, in brackets or bars."""
        opening = self._take()
        closer, outer_bars = _CLOSERS.get(opening.symbol, "|"), self._in_bars
        self._in_bars = closer == "|"
        with self._nested():
            values = [self._comparison()]
            while len(values) < count:
                if self._next != ",":
                    self._fail("this function takes two values, with a comma between them")
                self._take()
                values.append(self._comparison())
        if self._next == "":
            self._fail(f"this {opening.symbol} is never closed", opening)
        if self._next != closer:
            self._unexpected()
        self._take()
        self._in_bars = outer_bars
        return tuple(values)

    @property
    def _next(self) -> str | float:
        return self._tokens[self._index].symbol

    def _take(self) -> Token:
        self._index += 1
        return self._tokens[self._index - 1]

    def _factor_follows(self) -> bool:
        symbol = self._next
        if symbol == "|":
            return not self._in_bars
        return isinstance(symbol, float) or symbol in (*VARIABLES, *CONSTANTS, *FUNCTIONS, *_CLOSERS)

    @contextmanager
    def _nested(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > MAX_NESTING:
            self._fail(f"a formula may be nested at most {MAX_NESTING} deep")
        yield
        self._depth -= 1

    def _unexpected(self) -> NoReturn:
        if self._next == ",":
            self._fail("a comma is ambiguous here; write decimals with a point, as in 0.5")
        if self._next == "":
            self._fail("the formula ends where a value should follow")
        self._fail(f"{self._next} is not expected here")

    def _fail(self, reason: str, token: Token | None = None) -> NoReturn:
        raise FormulaError(reason, self._text, (token or self._tokens[self._index]).position)
