"""Describe the sliders and the fixed values of a snapshot or a figure, for `web/sliders.js`."""

from collections.abc import Mapping, Sequence
from typing import Any

from fracviz.forms import spelling
from fracviz.mesh.mesh import Mesh
from fracviz.parameters import PARAMETERS
from fracviz.views.cards import card_table
from fracviz.views.setting import NUMBER_LISTS, VIEW_KEYS, Setting
from fracviz.views.wording import figure


def slider_content(setting: Setting, sliders: Mapping[str, Sequence[float]]) -> dict[str, Any]:
    """Return the sliders, and what `web/address.js` needs to read the file's address."""
    return {
        "sliders": [
            {
                "key": name,
                "name": PARAMETERS[name].label,
                "symbol": PARAMETERS[name].symbol,
                "values": [figure(value) for value in values],
                "texts": [spelling.write(float(value)) for value in values],
                "start": _nearest_index(values, getattr(setting.scenario, name)),
            }
            for name, values in sliders.items()
        ],
        "fixed": _link_texts(setting),
        "names": {"cards": card_table(setting.additions), "numberLists": number_lists()},
    }


def number_lists() -> dict[str, Any]:
    """Return `NUMBER_LISTS` in the form that `views/web/model/look.js` reads."""
    return {key: [*parts.items()] for key, parts in NUMBER_LISTS.items()}


def _link_texts(setting: Setting) -> dict[str, str]:
    """Return the values of the setting as a link would have them. Meshes and Python data have no text."""
    values = {key: getattr(setting, key) for key in VIEW_KEYS} | {"cards": setting.view.cards}
    for prefix, run in zip(("", "pin."), reversed(setting.runs), strict=False):
        values |= {prefix + name: getattr(run, name) for name in spelling.FIELDS}
        values[prefix + "domain"] = "own" if isinstance(run.region, Mesh) else run.region
    return {
        key: spelling.write(value)
        for key, value in values.items()
        if isinstance(value, str | int | float | tuple)
    }


def _nearest_index(values: Sequence[float], current: object) -> int:
    if not isinstance(current, int | float):
        return 0
    # The distance between two infinite bounds is not a number.
    distances = [0 if value == current else abs(value - current) for value in values]
    return distances.index(min(distances))
