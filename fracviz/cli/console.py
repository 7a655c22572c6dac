"""Print progress to standard error, so that standard output contains only the result."""

import sys
import time
from contextlib import suppress

from fracviz.runtime import interrupts


class Console:
    """A console updates one progress line on a terminal. In a file or a pipe it prints a line every 2 s."""

    def __init__(self) -> None:
        self._is_terminal = sys.stderr.isatty()
        self._interval = 0.1 if self._is_terminal else 2.0
        self._next_update = time.monotonic() + 0.5

    def progress(self, label: str, share: float) -> None:
        """Report the progress of the solver, and stop the solver if the user has interrupted it."""
        interrupts.check()
        if time.monotonic() >= self._next_update:
            self._next_update = time.monotonic() + self._interval
            line = f"{label} {share:.0%}" if share else label
            print(
                f"\r\x1b[K{line[:79]}" if self._is_terminal else line,
                end="" if self._is_terminal else "\n",
                file=sys.stderr,
                flush=True,
            )

    def say(self, text: str, result: bool = True) -> None:
        """Clear the progress line, and print the text. A result goes to standard output."""
        if self._is_terminal:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
        print(text, file=sys.stdout if result else sys.stderr, flush=True)

    def remark(self, text: str) -> None:
        """Print a message to standard error."""
        with suppress(OSError):  # The terminal may have been closed.
            self.say(text, result=False)
