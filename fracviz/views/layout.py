"""The HTML, styles and scripts that the served page and the exported ones share."""

import functools
from collections.abc import Collection
from typing import Any

import jinja2
from bokeh.palettes import RdBu11, interp_palette

from fracviz.parameters import PARAMETERS
from fracviz.problems.attempt import STRETCHES
from fracviz.views.additions import NO_ADDITIONS, Additions
from fracviz.views.card_guide import CARD_GUIDE
from fracviz.views.cards import MAX_CARDS, card_table
from fracviz.views.charts.catalogue import chart_titles
from fracviz.views.fields import FIELD_SETS
from fracviz.views.latex import typeset
from fracviz.views.script import joined
from fracviz.views.symbols import GLOSSARY

TITLE = "fracviz: optimal control of the fractional heat equation"

# The palette goes from blue through white at zero to red. It is suitable for colour-blind readers.
PALETTE = interp_palette(RdBu11[1:-1], 255)


@functools.cache
def templates() -> jinja2.Environment:
    """Return the Jinja environment. Templates are named by their path, such as "views/web/layout.html"."""
    environment = jinja2.Environment(loader=jinja2.PackageLoader("fracviz", ""), autoescape=True)
    glossary = {symbol: typeset(meaning) for symbol, meaning in GLOSSARY.items()}
    environment.globals.update(
        palette=PALETTE, page_title=TITLE, joined=joined, glossary=glossary, parameters=PARAMETERS
    )
    return environment


def tool_choices(absent: Collection[str] = (), additions: Additions = NO_ADDITIONS) -> dict[str, Any]:
    """Return the menu entries for `web/tools/tools.html`, without the charts in `absent`."""
    added = {name: field.title for name, field in additions.fields.items()}
    return {
        "field_sets": {name: title for name, (title, _) in FIELD_SETS.items()} | added,
        "charts": {name: title for name, title in chart_titles(additions).items() if name not in absent},
        "card_groups": _card_groups(absent, additions),
        "stretches": STRETCHES,
        "max_cards": MAX_CARDS,
    }


def _card_groups(absent: Collection[str], additions: Additions) -> dict[str, list[tuple[str, str, str]]]:
    """Return the name, title and explanation of each card, by heading."""
    added = dict.fromkeys(additions.fields, "An added field.") | dict.fromkeys(
        additions.charts, "An added chart."
    )
    table = card_table(additions)
    return {
        heading: [(name, table[name][1], line) for name, line in lines.items() if name not in absent]
        for heading, lines in ({"Added to this dashboard": added} | CARD_GUIDE).items()
        if lines
    }
