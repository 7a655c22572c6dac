"""Warnings that can be passed on: to one visitor's page, or from a worker to its client.

`warnings.catch_warnings` cannot do that, since it holds for all threads at once.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_collector: ContextVar[list[Warning] | None] = ContextVar("collector", default=None)


class InputWarning(UserWarning):
    """Input was used, but changed on the way or read in one of two ways."""


def warn(warning: Warning) -> None:
    """Add it to this thread's collection if there is one. Else warn the caller's caller."""
    if (found := _collector.get()) is None:
        warnings.warn(warning, stacklevel=3)
    else:
        found.append(warning)


@contextmanager
def collected() -> Iterator[list[Warning]]:
    """A list that takes what this thread passes to `warn` meanwhile."""
    found: list[Warning] = []
    before = _collector.set(found)
    try:
        yield found
    finally:
        _collector.reset(before)
