"""The dashboard as Panel components. They work in a notebook, under `panel serve`, and in any Panel layout.

An `Explorer` owns the state. `Controls`, `Stage` and `explorer.chart(name)` show it, and `Dashboard` is the
whole page. docs/dashboard.md has examples.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fracviz.dashboard.controls import Controls
    from fracviz.dashboard.dashboard import Dashboard
    from fracviz.dashboard.explorer import Explorer
    from fracviz.dashboard.stage import Stage

__all__ = ["Controls", "Dashboard", "Explorer", "Stage"]


def __getattr__(name: str) -> Any:
    """Import a component when it is first used.

    The commands import `limits` from this package, and they should not have to wait for Panel to load.
    """
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from fracviz.dashboard import dashboard

    return getattr(dashboard, name)
