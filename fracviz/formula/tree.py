"""Define the expression tree of a formula, and evaluate it."""

import functools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import erf

VARIABLES = ("x", "y", "r", "θ", "t", "T")
CONSTANTS = {"π": np.pi, "e": np.e}


def _indicator(test: np.ufunc) -> Callable[[Any, Any], Any]:
    # Keep NaN, so that a comparison does not hide an undefined value.
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, test(a, b))


_UNARY = (
    "sin cos tan sinh cosh tanh arcsin arccos arctan arcsinh arccosh arctanh exp expm1 log log2 log10 log1p"
)
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in f"{_UNARY} sqrt cbrt abs sign floor ceil hypot mod clip".split()},
    "erf": erf,
    "atan2": np.arctan2,
    "min": lambda *values: functools.reduce(np.minimum, values),
    "max": lambda *values: functools.reduce(np.maximum, values),
    "heaviside": lambda value, at_zero=0.5: np.heaviside(value, at_zero),
    "where": lambda test, yes, no: np.where(np.isnan(test), np.nan, np.where(test, yes, no)),
}
# These functions are rewritten as other operations, so that the search for poles can find their divisors.
SHORTHANDS: dict[str, Callable[..., "Node"]] = {
    "pow": lambda base, exponent: Node("^", (base, exponent)),
    "square": lambda base: Node("^", (base, Node(2.0))),
    "exp2": lambda exponent: Node("^", (Node(2.0), exponent)),
    "cot": lambda angle: _reciprocal("tan", angle),
    "sec": lambda angle: _reciprocal("cos", angle),
    "csc": lambda angle: _reciprocal("sin", angle),
    "coth": lambda value: _reciprocal("tanh", value),
    "sech": lambda value: _reciprocal("cosh", value),
    "logical_and": lambda *tests: Node("and", tests),
    "logical_or": lambda *tests: Node("or", tests),
    "logical_xor": lambda *tests: Node("xor", tests),
    "logical_not": lambda test: Node("not", (test,)),
}
# These are the minimum and maximum numbers of arguments. All other functions take exactly one.
ARGUMENTS = {
    **dict.fromkeys(("atan2", "hypot", "mod", "pow", "logical_and", "logical_or", "logical_xor"), (2, 2)),
    **dict.fromkeys(("min", "max"), (2, math.inf)),
    **dict.fromkeys(("where", "clip"), (3, 3)),
    "heaviside": (1, 2),
}

COMPARISONS = {
    "<": _indicator(np.less),
    "≤": _indicator(np.less_equal),
    ">": _indicator(np.greater),
    "≥": _indicator(np.greater_equal),
}
LOGIC: dict[str, Callable[..., Any]] = {
    "and": _indicator(np.logical_and),
    "or": _indicator(np.logical_or),
    "xor": _indicator(np.logical_xor),
    "not": lambda test: 1 - test,
}

JUMPING = {*COMPARISONS, *LOGIC, "θ", "atan2", "ceil", "floor", "heaviside", "mod", "sign", "where"}

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "negate": np.negative,
    **FUNCTIONS,
    **COMPARISONS,
    **LOGIC,
}


@dataclass(frozen=True)
class Node:
    """An operation on the child nodes. A node without children is a number, a constant or a variable."""

    symbol: str | float
    children: tuple["Node", ...] = ()

    def walk(self) -> Iterator["Node"]:
        """Yield this node and all its descendants."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(node.children)

    @property
    def is_constant(self) -> bool:
        """Whether the expression contains no variable."""
        return not any(node.symbol in VARIABLES for node in self.walk())

    @property
    def is_condition(self) -> bool:
        """Whether the expression is built from comparisons, so that its value is 0 or 1."""
        if self.symbol == "*":
            return all(child.is_condition for child in self.children)
        return self.symbol in COMPARISONS or self.symbol in LOGIC

    def evaluate(self, variables: Mapping[str, Any]) -> Any:
        """Evaluate the expression with NumPy broadcasting. An undefined value becomes NaN or infinite."""
        with np.errstate(all="ignore"):
            return self._value({**CONSTANTS, **variables})

    def _value(self, names: Mapping[str, Any]) -> Any:
        if isinstance(self.symbol, float):
            return self.symbol
        if not self.children:
            return names[self.symbol]
        return _OPERATIONS[self.symbol](*[child._value(names) for child in self.children])


def _reciprocal(function: str, value: Node) -> Node:
    return Node("/", (Node(1.0), Node(function, (value,))))
