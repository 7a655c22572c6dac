"""The callback through which every long computation reports its progress and can be cancelled."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""A callback that receives the name of the current task and its finished fraction. It may raise to cancel."""


class Cancelled(Exception):
    """The exception that a progress callback raises to stop a computation.

    The exception reaches the caller. Stages that were already finished stay in the cache.

    Examples
    --------
    >>> from fracviz import Scenario, solve
    >>> def stop(label, share):
    ...     raise Cancelled
    >>> try:
    ...     solve(Scenario(s=0.123, level=2), progress=stop)
    ... except Cancelled:
    ...     print("The solve was stopped.")
    The solve was stopped.
    """


def silent(label: str, share: float) -> None:
    """Report nothing and never cancel."""


def prefixed(progress: Progress, prefix: str) -> Progress:
    """Return a callback that puts `prefix` before each label and then reports to `progress`."""
    return lambda label, share: progress(f"{prefix}: {label}", share)
