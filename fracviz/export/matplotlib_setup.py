"""Make figures independent of the user's Matplotlib settings, and escape the user's text."""

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style

# Many publishers reject the Type 3 fonts that Matplotlib embeds by default. Type 42 is TrueType.
_STYLE: list[Any] = ["default", {"pdf.fonttype": 42}]

# Only h^p and u_d are typeset. A user's formula cannot match, because h and u_d are not valid names in it.
_POWER_OF_H = re.compile(r"(?<![\w\\])h\^(?:\(([\w +.½]*)\)|(\d+(?:\.\d+)?))")

_lock = threading.RLock()  # Matplotlib's settings, fonts and parser are shared between threads.


@contextmanager
def own_style() -> Iterator[None]:
    """Use Matplotlib's defaults inside the block, whatever a matplotlibrc file or the user has set."""
    with _lock, matplotlib.style.context(_STYLE):
        yield


def typeset(text: str) -> str:
    """Return the text for Matplotlib. Dollar signs stay text, and only h^p and u_d become mathematics."""
    raised = _POWER_OF_H.sub(
        lambda power: f"h$^{{{power[1] or power[2]}}}$".replace(" ", ""), text.replace("$", r"\$")
    )
    return re.sub(r"(?<![\w\\])u_d\b", "$u_d$", raised)
