"""Progress and cancellation enter every long computation as one callback."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with what is being done and the finished share of that. It raises to cancel."""


class Cancelled(Exception):
    """Raised by a progress callback to abandon the work."""


def silent(label: str, share: float) -> None:
    """Report nothing and never cancel."""


def prefixed(progress: Progress, prefix: str) -> Progress:
    """Report to `progress` under a heading."""
    return lambda label, share: progress(f"{prefix}: {label}", share)
