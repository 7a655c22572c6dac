"""Prepare a Jupyter notebook, so that a user need not call `pn.extension` or `hv.extension` first."""

import sys

import panel as pn

from fracviz.views.charts.plotting import load_holoviews

# This shows in a saved notebook whose scripts do not run. A component that draws hides it.
HINT = """<style>div:has([data-root-id] > *) > .fracviz-hint { display: none; }</style>
<p class="fracviz-hint">fracviz: run this cell to see the dashboard.</p>"""


def in_notebook() -> bool:
    """Return whether this process is a Jupyter kernel."""
    return "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")


def load_panel() -> None:
    """Load Panel's scripts, unless the user has done so. They are inline, and so need no network."""
    if in_notebook() and not pn.extension._loaded:
        pn.extension(inline=True)


def show_holoviews() -> None:
    """Let Panel display HoloViews objects, unless `hv.extension` has run. That would need the network."""
    if in_notebook() and not (hv := load_holoviews()).extension._loaded:
        load_panel()
        hv.Store.set_display_hook(
            "html+js", hv.core.Dimensioned, lambda plot: pn.pane.HoloViews(plot)._repr_mimebundle_()
        )
