"""Make Ctrl-C, `kill` and a closed terminal stop a command cleanly.

Python raises `KeyboardInterrupt` wherever the main thread happens to be. If that is inside a finaliser or a
callback from C, which h5py and Numba use often, the exception is dropped and the work goes on.
"""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

# SIGHUP means that the terminal was closed. On Windows, SIGBREAK does.
_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")

_received: list[int] = []


def stop_signals() -> list[int]:
    """Return the signals that ask a program to stop, except those that are ignored, as under `nohup`."""
    numbers = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
    return [number for number in numbers if signal.getsignal(number) not in (signal.SIG_IGN, None)]


@contextmanager
def as_exceptions() -> Iterator[list[int]]:
    """Turn each stop signal into a `KeyboardInterrupt`. The list holds the signals that have arrived."""

    def stop(number: int, frame: object) -> None:
        _received.append(number)
        # A closing terminal sends its signal twice, and the second must not disturb the clean-up.
        if number == signal.SIGINT or len(_received) == 1:
            raise KeyboardInterrupt

    def report(dropped: Any) -> None:
        if not isinstance(dropped.exc_value, KeyboardInterrupt):
            usual_report(dropped)

    usual_report, sys.unraisablehook = sys.unraisablehook, report
    try:
        with _handled_by(stop):
            yield _received
    finally:
        sys.unraisablehook = usual_report
        _received.clear()


def check() -> None:
    """Raise the `KeyboardInterrupt` of `as_exceptions` again, in case it was dropped."""
    if _received:
        raise KeyboardInterrupt


@contextmanager
def deferred() -> Iterator[None]:
    """Delay stop signals until the end of the block. The block should be short."""
    held: list[int] = []
    try:
        with _handled_by(lambda number, frame: held.append(number)):
            yield
    finally:
        for number in held[:1]:
            signal.raise_signal(number)


@contextmanager
def _handled_by(handler: Callable[[int, Any], None]) -> Iterator[None]:
    """Handle stop signals with `handler`. This does nothing outside the main thread, which receives them."""
    numbers = stop_signals() if threading.current_thread() is threading.main_thread() else []
    before = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield
    finally:
        for number, earlier in before.items():
            signal.signal(number, earlier)
