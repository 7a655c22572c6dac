"""Parse a formula by recursive descent. The rules go from the lowest precedence to the highest:

    or_expr    = and_expr { "or" and_expr }
    and_expr   = negation { "and" negation }
    negation   = { "not" } comparison
    comparison = sum { "<" sum }            0.2 < r < 0.5 is true if both comparisons are true
    sum        = product { "+" product }
    product    = signed { ["*" | "/"] signed }
    signed     = { "-" | "¬" } power        so −x² is −(x²)
    power      = atom [ "^" signed ]        between two comparisons, ^ is NumPy's exclusive or
    atom       = number | name | function argument | "frac" atom atom | "(" or_expr ")" | "|" or_expr "|"
    argument   = atom | (number | name) { name }    with no space between the factors, as in sin 2πx

If people can read a notation in two ways, the parser raises an error and does not guess.
"""

import functools
import math
from typing import NoReturn

from fracviz.formula.arguments import check_arguments
from fracviz.formula.cursor import CLOSERS, MAX_NESTING, Cursor
from fracviz.formula.indices import resolve_indices
from fracviz.formula.spellings import COORDINATES
from fracviz.formula.tokens import AmbiguousProduct, FormulaError, Token, tokenize
from fracviz.formula.tree import (
    ARGUMENTS,
    COMPARISONS,
    CONSTANTS,
    FUNCTIONS,
    LOGIC,
    SHORTHANDS,
    VARIABLES,
    Node,
)

__all__ = ["MAX_NESTING", "MAX_TOKENS", "parse"]

MAX_TOKENS = 240

_CALLS = (*FUNCTIONS, *SHORTHANDS)
_VALUE_NAMES = (*VARIABLES, *CONSTANTS)
# Books print these functions as signs, so the rule for sin 2x does not apply: √2x may mean (√2)x.
_PRINTED_AS_SIGNS = ("sqrt", "cbrt", "abs", "floor", "ceil")


@functools.lru_cache(maxsize=256)
def parse(text: str, field: str = "the formula") -> Node:
    """Return the tree of a formula, or raise a `FormulaError` with `field` and the position of the mistake.

    >>> float(parse("−2x^2 + |1 - 4|").evaluate({"x": 3.0}))
    -15.0
    """
    try:
        return _parse(text)
    except FormulaError as error:
        raise type(error)(error.reason, error.text, error.position, field) from None


def _parse(text: str) -> Node:
    """Parse the text, trying each meaning of a vertical bar after a value.

    The bar is first read as the start of an absolute value. If that fails, or gives the absolute value of a
    comparison, then | and || are tried as "or".
    """
    tokens = resolve_indices(tokenize(text), text)
    errors = []
    for or_bars in (0, 1, 2):
        try:
            return _Parser(text, tokens, or_bars).formula()
        except FormulaError as error:
            errors.append(error)
    # The attempt that got furthest is most likely what the user meant.
    raise max(errors, key=lambda error: math.inf if isinstance(error, AmbiguousProduct) else error.position)


class _Parser(Cursor):
    def __init__(self, text: str, tokens: list[Token], or_bars: int) -> None:
        """Start a parser that reads `or_bars` vertical bars after a value as "or". With 0, no bars do."""
        super().__init__(text, tokens)
        self._or_bars = or_bars
        self._in_bars = False
        self._ambiguous_bar: int | None = None  # This is the position of a factor such as |x>0|.
        self._unbracketed_xors: list[Node] = []  # These exclusive ors have no brackets around them.
        if len(tokens) > MAX_TOKENS + 1:
            self.fail(f"a formula may have at most {MAX_TOKENS} symbols", tokens[MAX_TOKENS])

    def formula(self) -> Node:
        node = self._or_expr()
        if self.next != "":
            self.unexpected()
        if self._ambiguous_bar is not None:
            reason = "as “or”, | needs a comparison on each side; for an absolute value, put * before the bar"
            raise AmbiguousProduct(reason, self.text, self._ambiguous_bar)
        return node

    def _or_expr(self) -> Node:
        node = self._and_expr()
        while self.next == "or" or self._bars_mean_or():
            sign = self.take()
            if sign.symbol == "|" and self._or_bars == 2:
                self.take()
            node = self._logical(Node("or", (node, self._and_expr())), sign)
        return node

    def _and_expr(self) -> Node:
        node = self._negation()
        while self.next == "and":
            sign = self.take()
            node = self._logical(self._joined("and", node, self._negation()), sign)
        return node

    def _negation(self) -> Node:
        if self.next != "not":
            return self._comparison()
        sign = self.take()
        with self.nested():
            return self._logical(Node("not", (self._negation(),)), sign)

    def _logical(self, node: Node, sign: Token) -> Node:
        """Return the node if all its operands are conditions, and refuse it otherwise.

        Programming languages disagree about logic on numbers other than 0 and 1.
        """
        if not all(child.is_condition for child in node.children):
            self.fail(f"{sign.typed} needs comparisons, as in x (x>0 and (y>0 or not r<0.5))", sign)
        return node

    def _comparison(self) -> Node:
        comparisons: list[Node] = []
        left = self._sum()
        while self.next in COMPARISONS:
            if len(comparisons) == 2:
                self.fail("a chain may have at most two comparisons; for more, multiply as in (x<1)(y<1)")
            symbol, right = self.take().symbol, self._sum()
            if comparisons and any(node.symbol in COMPARISONS for node in left.walk()):
                # The middle term is evaluated twice, so nested chains would take exponential time.
                self.fail("the middle term of a chain of comparisons cannot contain another comparison")
            comparisons.append(Node(symbol, (left, right)))
            left = right
        if len(comparisons) == 2:
            return Node("*", tuple(comparisons))
        return comparisons[0] if comparisons else left

    def _sum(self) -> Node:
        node = self._product()
        while self.next in ("+", "-"):
            node = Node(self.take().symbol, (node, self._product()))
        return node

    def _product(self) -> Node:
        node, divided = self._signed(), False
        while True:
            if self.next in ("*", "/"):
                divided = self.next == "/"
                node = self._joined(self.take().symbol, node, self._signed())
            elif not self._factor_follows():
                return node
            elif divided:
                self.fail("a/bc can mean (a/b)c or a/(bc); add parentheses")
            elif isinstance(self.next, float):
                advice = f"; {COORDINATES}" if self.at(-1).symbol == "x" and self.next in (0, 1, 2) else ""
                self.fail("put *, ^ or another sign before this number" + advice)
            else:
                node = self._joined("*", node, self._implicit_factor())

    def _joined(self, symbol: str | float, left: Node, right: Node) -> Node:
        """Combine two operands. As in NumPy, "and" and * on conditions come before an exclusive or."""
        if symbol != "/" and left.is_condition and right.is_condition:
            if any(left is node for node in self._unbracketed_xors):
                return self._xor(left.children[0], self._joined(symbol, left.children[1], right))
            if any(right is node for node in self._unbracketed_xors):
                return self._xor(self._joined(symbol, left, right.children[0]), right.children[1])
        return Node(symbol, (left, right))

    def _xor(self, left: Node, right: Node) -> Node:
        self._unbracketed_xors.append(Node("xor", (left, right)))
        return self._unbracketed_xors[-1]

    def _implicit_factor(self) -> Node:
        """Parse a factor that has no multiplication sign before it, such as the x in 2x."""
        start = self.at(0)
        after_integer = self.at(-1).typed.isdigit() and self.at(-2).symbol != "^"
        factor = inner = self._power()
        if start.symbol == "frac" and after_integer and _is_common_fraction(factor):
            self.fail("this can be a mixed number or a product; put + or * before the fraction", start)
        while start.symbol == "|" and inner.symbol == "abs":
            inner = inner.children[0]
            if inner.is_condition:
                self._ambiguous_bar = start.position
        return factor

    def _signed(self) -> Node:
        if self.next not in ("+", "-", "¬"):
            return self._power()
        with self.nested():
            sign, node = self.take(), self._signed()
        if sign.symbol == "¬":
            return self._logical(Node("not", (node,)), sign)
        return Node("negate", (node,)) if sign.symbol == "-" else node

    def _power(self) -> Node:
        base = self._atom()
        if self.next != "^":
            return base
        sign = self.take()
        with self.nested():
            exponent = self._signed()
        if sign.typed == "^" and base.is_condition and exponent.is_condition:
            return self._xor(base, exponent)
        bracketed = self.at(-1).symbol in CLOSERS.values()
        if base.is_constant and not bracketed and self._factor_follows() and self.next not in _CALLS:
            self.fail("e^2t can mean e^(2t) or (e^2)t; add parentheses")
        return Node("^", (base, exponent))

    def _atom(self) -> Node:
        symbol = self.next
        if _is_value(self.at(0)):
            return Node(self.take().symbol)
        if symbol in _CALLS:
            with self.nested():
                return self._call()
        if symbol == "frac":
            self.take()
            with self.nested():
                return Node("/", (self._atom(), self._atom()))
        if symbol == "|":
            doubled, inner = self.at(1).symbol == "|", self._enclosed()
            is_norm = doubled and inner == (Node("abs", (Node("x"),)),)  # ||x||
            return Node("r") if is_norm else Node("abs", inner)
        if symbol in CLOSERS:
            return self._enclosed()[0]
        return self.unexpected()

    def _call(self) -> Node:
        function, exponent = self.take(), None
        name = str(function.symbol)
        braced = self.at(3).symbol == "{"
        if name == "sqrt" and self.next == "[" and (braced or function.typed == r"\sqrt"):
            degree, radicand = self._atom(), self._atom()
            root = Node("^", (radicand, Node("/", (Node(1.0), degree))))
            return Node("cbrt", (radicand,)) if degree == Node(3.0) else root
        if self.next == "^":  # sin^2(x)
            self.take()
            start = self.at(0)
            exponent = self._atom() if isinstance(self.next, float) or self.next == "{" else Node(0.0)
            if not isinstance(exponent.symbol, float) or exponent.symbol <= 0:
                advice = f"write ({name}(x))^n or the inverse's name"
                self.fail(f"this can mean a power or an inverse; {advice}", start)
        arguments = self._enclosed(function) if self.next in CLOSERS else (self._bare_argument(name),)
        node = SHORTHANDS[name](*arguments) if name in SHORTHANDS else Node(name, arguments)
        if node.symbol in LOGIC:
            self._logical(node, function)
        return node if exponent is None else Node("^", (node, exponent))

    def _bare_argument(self, name: str) -> Node:
        """Parse an argument that has no parentheses, as in cos πt. Refuse it if its end is not clear."""
        start = self.at(0)
        if self.next == "" or ARGUMENTS.get(name, (1,))[0] > 1:
            self.fail(f"{name} needs parentheses, as in {name}(…)")
        # In log2x, exp2x and atan2x, the number may be a part of the function's name.
        number_in_name = (
            name in ("log", "exp", "arctan") and isinstance(self.next, float) and self.next_is_adjacent()
        )
        may_be_product = _is_value(start) and name not in _PRINTED_AS_SIGNS and not number_in_name
        node, is_product = self._atom(), False
        while may_be_product and self.next in _VALUE_NAMES and self.next_is_adjacent():
            node, is_product = Node("*", (node, self._atom())), True
        # Stored formulas rely on sin x*y = sin(x)*y and sin x√y = sin(x)√y. After a product the rule is
        # stricter, because people read sin 2π*x and sin 2π√x as one sine.
        clear_ends = set(_CALLS) - set(_PRINTED_AS_SIGNS) if is_product else set(_CALLS)
        if (
            self.next in ("^", "/")
            or (self._factor_follows() and self.next not in clear_ends)
            or (is_product and self.next == "*" and self.at(1).symbol not in clear_ends)
        ):
            self._refuse_bare_argument(name, start)
        return node

    def _refuse_bare_argument(self, name: str, start: Token) -> NoReturn:
        """Raise an error that shows the shortest and the longest reading of the argument, in parentheses."""
        short_end = self.at(-1).end
        while _is_value(self.at(0)) or (self.next in ("^", "/", "*") and _is_value(self.at(1))):
            self.take()
        head, tail = self.text[start.position : short_end], self.text[short_end : self.at(-1).end] or " …"
        if len(head + tail) > 40 or not (head + tail).isprintable():
            head, tail = "x", "*y"
        advice = f"add parentheses, as in {name}({head}{tail}) or {name}({head}){tail}"
        self.fail(f"it is not clear where the argument of {name} ends; {advice}", start)

    def _enclosed(self, function: Token | None = None) -> tuple[Node, ...]:
        """Parse one value in brackets or bars. If `function` is given, parse its list of arguments."""
        opening = self.take()
        closer, outer_bars = CLOSERS.get(opening.symbol, "|"), self._in_bars
        self._in_bars = closer == "|"
        with self.nested():
            values = self._arguments(function) if function else (self._or_expr(),)
        if self.next == "":
            doubled = closer == "|" and outer_bars
            advice = "; as “or”, || needs a comparison on each side" if doubled else ""
            self.fail(f"this {opening.typed} is never closed{advice}", opening)
        if self.next != closer:
            self.unexpected()
        self.take()
        self._in_bars = outer_bars
        self._unbracketed_xors = [
            node for node in self._unbracketed_xors if not any(node is value for value in values)
        ]
        return values

    def _arguments(self, function: Token) -> tuple[Node, ...]:
        if function.symbol in ("min", "max") and self.list_follows():  # max([x, y])
            return self._enclosed(function)
        values, commas = [self._or_expr()], []
        while self.next == ",":
            commas.append(self.take())
            values.append(self._or_expr())
        check_arguments(self, function, values, commas)
        return tuple(values)

    def _bars_mean_or(self) -> bool:
        ahead = [self.at(offset).symbol for offset in range(self._or_bars)]
        return set(ahead) == {"|"} and not self._in_bars

    def _factor_follows(self) -> bool:
        symbol = self.next
        if symbol == "|":
            return not self._in_bars and not self._bars_mean_or()
        return _is_value(self.at(0)) or symbol in (*_CALLS, *CLOSERS, "frac")


def _is_value(token: Token) -> bool:
    return isinstance(token.symbol, float) or token.symbol in _VALUE_NAMES


def _is_common_fraction(node: Node) -> bool:
    return node.symbol == "/" and all(isinstance(child.symbol, float) for child in node.children)
