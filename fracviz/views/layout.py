"""The HTML, styles and scripts that the live page and the snapshot share."""

import base64
import functools
import posixpath
import re
from importlib import resources

import jinja2
from bokeh.palettes import RdBu11, interp_palette

from fracviz.views.symbols import GLOSSARY

TITLE = "fracviz: optimal control of the fractional heat equation"

# Blue through white to red: safe under colour blindness, and zero is white.
PALETTE = interp_palette(RdBu11[1:-1], 255)

_RELATIVE_IMPORT = re.compile(r'(?<= from ")(\.[^"]+)(?=";$)', re.MULTILINE)


@functools.cache
def templates() -> jinja2.Environment:
    """Templates by their path in the package, such as "views/web/layout.html"."""
    environment = jinja2.Environment(loader=jinja2.PackageLoader("fracviz", ""), autoescape=True)
    environment.globals.update(palette=PALETTE, page_title=TITLE, import_map=import_map, glossary=GLOSSARY)
    return environment


@functools.cache
def import_map(*entries: str) -> dict[str, dict[str, str]]:
    """JavaScript modules and all that they import, each as a data URL under "fracviz/" and its path.

    So the page needs no build step and no second file. A data URL has no folder, and its relative imports
    are given those names.
    """
    modules: dict[str, str] = {}
    waiting = list(entries)
    while waiting:
        path = waiting.pop()
        if f"fracviz/{path}" in modules:
            continue
        parts = _RELATIVE_IMPORT.split((resources.files("fracviz") / path).read_text(encoding="utf-8"))
        imported = [posixpath.normpath(f"{posixpath.dirname(path)}/{name}") for name in parts[1::2]]
        parts[1::2] = [f"fracviz/{name}" for name in imported]
        source = f"{''.join(parts)}//# sourceURL=fracviz/{path}"
        modules[f"fracviz/{path}"] = (
            f"data:text/javascript;base64,{base64.b64encode(source.encode()).decode()}"
        )
        waiting += imported
    return {"imports": modules}
