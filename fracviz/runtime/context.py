"""Give a context variable a value for the length of one block."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

_Value = TypeVar("_Value")


@contextmanager
def set_to(variable: ContextVar[_Value], value: _Value) -> Iterator[None]:
    """Set the variable in the calling thread, and restore its earlier value afterwards."""
    before = variable.set(value)
    try:
        yield
    finally:
        variable.reset(before)
