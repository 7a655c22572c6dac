"""Results show themselves in a notebook, but must not depend on the code that draws them.

So they ask here, and the package, which knows all layers, says where that code is.
"""

from collections.abc import Callable
from types import ModuleType

_loaders: list[Callable[[], ModuleType]] = []


def register(loader: Callable[[], ModuleType]) -> None:
    """Name the function that loads the display code. It is called only when a result is shown."""
    _loaders.append(loader)


def notebook() -> ModuleType:
    """The display code."""
    return _loaders[-1]()
