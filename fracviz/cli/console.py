"""Progress on standard error, so that standard output holds the result alone."""

import sys
import time
from contextlib import suppress

from fracviz.runtime import interrupts


class Console:
    """One changing line on a terminal; elsewhere, a line now and then."""

    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._interval = 0.1 if self._live else 2.0
        self._due = time.monotonic() + 0.5

    def progress(self, label: str, share: float) -> None:
        """The callback for the solver."""
        interrupts.check()
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + self._interval
            line = f"{label} {share:.0%}" if share else label
            print(
                f"\r\x1b[K{line[:79]}" if self._live else line,
                end="" if self._live else "\n",
                file=sys.stderr,
                flush=True,
            )

    def say(self, text: str, result: bool = True) -> None:
        """Print a result, or a remark, in place of the progress line."""
        if self._live:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
        print(text, file=sys.stdout if result else sys.stderr, flush=True)

    def remark(self, text: str) -> None:
        """Print what is not part of the result."""
        with suppress(OSError):  # The terminal may have been closed.
            self.say(text, result=False)
