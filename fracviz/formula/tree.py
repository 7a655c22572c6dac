"""What a formula means: its tree, and the tree's values."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

VARIABLES = ("x", "y", "r", "θ", "t", "T")
CONSTANTS = {"π": np.pi, "e": np.e}

_UNARY = "sin cos tan sinh cosh tanh arcsin arccos arctan exp log log10 sqrt abs sign floor ceil"
FUNCTIONS: dict[str, np.ufunc] = {name: getattr(np, name) for name in _UNARY.split()}
FUNCTIONS |= {"min": np.minimum, "max": np.maximum, "atan2": np.arctan2}


def _indicator(compare: np.ufunc) -> Callable[[Any, Any], Any]:
    # A comparison must not hide a value that is not a number.
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, compare(a, b))


COMPARISONS = {
    "<": _indicator(np.less),
    "≤": _indicator(np.less_equal),
    ">": _indicator(np.greater),
    "≥": _indicator(np.greater_equal),
}

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "negate": np.negative,
    **FUNCTIONS,
    **COMPARISONS,
}


@dataclass(frozen=True)
class Node:
    """An operation on its children or, with none, a number, constant or variable."""

    symbol: str | float
    children: tuple["Node", ...] = ()

    def walk(self) -> Iterator["Node"]:
        """This node and all below it."""
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting.extend(node.children)

    @property
    def is_constant(self) -> bool:
        """Whether it has no variable."""
        return not any(node.symbol in VARIABLES for node in self.walk())

    def evaluate(self, variables: Mapping[str, Any]) -> Any:
        """The value, by NumPy's broadcasting. Where there is none it is NaN or infinite."""
        with np.errstate(all="ignore"):
            return self._value({**CONSTANTS, **variables})

    def _value(self, names: Mapping[str, Any]) -> Any:
        if isinstance(self.symbol, float):
            return self.symbol
        if not self.children:
            return names[self.symbol]
        return _OPERATIONS[self.symbol](*[child._value(names) for child in self.children])
