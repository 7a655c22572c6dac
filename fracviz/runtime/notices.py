"""Warnings that can be collected and forwarded, to one visitor's page or from a worker to its client.

`warnings.catch_warnings` cannot be used for this, because it affects all threads at once.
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
    """A warning that the input was accepted, but was changed or may have been misunderstood.

    The message says what happened. For example, a mesh was moved and scaled, or a formula varies too
    quickly for the time steps.

    Examples
    --------
    >>> from fracviz import Scenario, solve
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", InputWarning)
    ...     solution = solve(Scenario("custom", level=2, steps=4, source="sin(100 t)"))
    >>> print(caught[-1].message)
    The source varies within a step (0.25). Use more time steps.
    """


def warn(warning: Warning) -> None:
    """Add the warning to this thread's `collected` list, or else issue it at the line of the user's call."""
    if (found := _collector.get()) is None:
        frame, level = sys._getframe(), 1
        while frame.f_back and _is_internal(frame):
            frame, level = frame.f_back, level + 1
        warnings.warn(warning, stacklevel=level)
    else:
        found.append(warning)


def _is_internal(frame: FrameType) -> bool:
    return frame.f_globals.get("__name__", "").partition(".")[0] in ("fracviz", "contextlib")


@contextmanager
def collected() -> Iterator[list[Warning]]:
    """Yield a list that collects the warnings that this thread passes to `warn` during the block."""
    found: list[Warning] = []
    with set_to(_collector, found):
        yield found
