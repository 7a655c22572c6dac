"""Prepare a Jupyter notebook, so that a user need not call `pn.extension` or `hv.extension` first."""

from typing import Any
from weakref import WeakSet

import panel as pn

from fracviz.runtime.display import kernel_shell
from fracviz.views.charts.plotting import load_holoviews

# This shows in a saved notebook whose scripts do not run. It is hidden as soon as Bokeh has drawn anything.
_HINT = """<style>body:has([data-root-id] > *) .fracviz-hint { display: none; }</style>
<p class="fracviz-hint">fracviz: run the notebook's cells to see this output.</p>"""

_hinted: WeakSet[Any] = WeakSet()
# This maps the cell whose output holds Panel's scripts to that cell's execution count.
_loaded_by: dict[str, int] = {}


def load_panel() -> None:
    """Load Panel's scripts, unless the user has done so. They are inline, and so need no network."""
    if (shell := kernel_shell()) is None:
        return
    cell, run = shell.parent_header.get("metadata", {}).get("cellId"), shell.execution_count
    # Running that cell again discards its output, and the scripts with it.
    if not pn.extension._loaded or _loaded_by.get(cell, run) != run:
        pn.extension(inline=True)
        _loaded_by.update({cell: run} if cell else {})


def leave_hint(document: object) -> None:
    """Add the hint to the cell's output, once for each document that is displayed."""
    if kernel_shell() and document not in _hinted:
        _hinted.add(document)
        kernel_shell().display_pub.publish({"text/html": _HINT})


def show_holoviews() -> None:
    """Let Panel display HoloViews objects, so that `hv.extension`, which needs the network, is optional.

    Do nothing if the user has already called `hv.extension`.
    """
    if kernel_shell() and not (hv := load_holoviews()).extension._loaded:
        load_panel()
        hv.Store.set_display_hook("html+js", hv.core.Dimensioned, _display)


def is_kernel() -> bool:
    """Return whether this process is a Jupyter kernel."""
    return kernel_shell() is not None


def _display(plot: Any) -> Any:
    leave_hint(pane := pn.pane.HoloViews(plot))
    return pane._repr_mimebundle_()
