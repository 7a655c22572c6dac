"""The HTML, styles and scripts that the live page and the snapshot share."""

import functools
from importlib import resources

import jinja2
from bokeh.palettes import RdBu11, interp_palette

TITLE = "fracviz: optimal control of the fractional heat equation"

# Blue through white to red: safe under colour blindness, and zero is white.
PALETTE = interp_palette(RdBu11[1:-1], 255)


@functools.cache
def templates() -> jinja2.Environment:
    """Templates by their path in the package, such as "views/web/layout.html"."""
    environment = jinja2.Environment(loader=jinja2.PackageLoader("fracviz", ""), autoescape=True)
    environment.globals.update(palette=PALETTE, page_title=TITLE, module=_module)
    return environment


@functools.cache
def _module(path: str) -> str:
    """A JavaScript module that imports nothing, as a script that can share the others' scope."""
    return (resources.files("fracviz") / path).read_text(encoding="utf-8").replace("\nexport ", "\n")
