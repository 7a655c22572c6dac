"""Let results display themselves in a notebook without importing the code that draws them.

The drawing code is in a higher layer than the results. So the top-level package registers a function that
imports it, and the results get the module by calling `notebook`.
"""

import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any

_loaders: list[Callable[[], ModuleType]] = []


def register(loader: Callable[[], ModuleType]) -> None:
    """Register the function that imports the display code. It is called only when a result is shown."""
    _loaders.append(loader)


def notebook() -> ModuleType:
    """Return the module that contains the display code."""
    return _loaders[-1]()


def kernel_shell() -> Any:
    """Return IPython's shell if this process is a Jupyter kernel, and else None."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell if hasattr(shell, "kernel") else None
