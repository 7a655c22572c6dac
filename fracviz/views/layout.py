"""The HTML, styles and scripts that the served page and the exported ones share."""

import base64
import functools
import posixpath
import re
from collections.abc import Collection
from importlib import resources
from typing import Any

import jinja2
from bokeh.palettes import RdBu11, interp_palette

from fracviz.parameters import PARAMETERS
from fracviz.problems.attempt import STRETCHES
from fracviz.views.cards import ACTIVITY_CARDS, CARDS, MAX_CARDS
from fracviz.views.charts.catalogue import CHARTS
from fracviz.views.fields import FIELD_SETS
from fracviz.views.symbols import GLOSSARY

TITLE = "fracviz: optimal control of the fractional heat equation"

# Blue through white to red: safe under colour blindness, and zero is white.
PALETTE = interp_palette(RdBu11[1:-1], 255)

_RELATIVE_IMPORT = re.compile(r'(?<= from ")(\.[^"]+)(?=";$)', re.MULTILINE)


@functools.cache
def templates() -> jinja2.Environment:
    """Templates by their path in the package, such as "views/web/layout.html"."""
    environment = jinja2.Environment(loader=jinja2.PackageLoader("fracviz", ""), autoescape=True)
    environment.globals.update(
        palette=PALETTE, page_title=TITLE, import_map=import_map, glossary=GLOSSARY, parameters=PARAMETERS
    )
    return environment


def tool_choices(absent: Collection[str] = ()) -> dict[str, Any]:
    """What `web/tools/tools.html` offers, but for the `absent` charts."""
    return {
        "field_sets": {name: title for name, (title, _) in FIELD_SETS.items()},
        "charts": {name: title for name, (title, _) in CHARTS.items() if name not in absent},
        "cards": {name: card for name, card in CARDS.items() if name not in absent},
        "activity_cards": [name for names in ACTIVITY_CARDS.values() for name in names],
        "stretches": STRETCHES,
        "max_cards": MAX_CARDS,
    }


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
        source, imported = module_source(path)
        source += f"//# sourceURL=fracviz/{path}"
        modules[f"fracviz/{path}"] = (
            f"data:text/javascript;base64,{base64.b64encode(source.encode()).decode()}"
        )
        waiting += imported
    return {"imports": modules}


def module_source(path: str) -> tuple[str, list[str]]:
    """A module's text, in which each import is "fracviz/" and a path, and those paths."""
    parts = _RELATIVE_IMPORT.split((resources.files("fracviz") / path).read_text(encoding="utf-8"))
    imported = [posixpath.normpath(f"{posixpath.dirname(path)}/{name}") for name in parts[1::2]]
    parts[1::2] = [f"fracviz/{name}" for name in imported]
    return "".join(parts), imported
