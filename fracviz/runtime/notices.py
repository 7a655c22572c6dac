"""Warnings that can be passed on: to one visitor's page, or from a worker to its client.

`warnings.catch_warnings` cannot do that, since it holds for all threads at once.
"""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

from fracviz.runtime.context import set_to

_collector: ContextVar[list[Warning] | None] = ContextVar("collector", default=None)


class InputWarning(UserWarning):
    """Input was used, but changed on the way or read in one of two ways."""


def warn(warning: Warning) -> None:
    """Add it to this thread's collection if there is one. Else warn at the user's own line."""
    if (found := _collector.get()) is None:
        frame, level = sys._getframe(), 1
        while frame.f_back and _is_ours(frame):
            frame, level = frame.f_back, level + 1
        warnings.warn(warning, stacklevel=level)
    else:
        found.append(warning)


def _is_ours(frame: FrameType) -> bool:
    return frame.f_globals.get("__name__", "").partition(".")[0] in ("fracviz", "contextlib")


@contextmanager
def collected() -> Iterator[list[Warning]]:
    """A list that takes what this thread passes to `warn` meanwhile."""
    found: list[Warning] = []
    with set_to(_collector, found):
        yield found
