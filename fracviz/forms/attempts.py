"""Read and write a student's attempt as text, for links, lessons and command flags.

Moves are separated by "~". A brush move is written as stretch_value_radius_x_y…, and a series of gradient
steps as "i" followed by their number.
"""

import re
from collections.abc import Mapping
from itertools import groupby
from typing import Any

from fracviz.forms import spelling
from fracviz.problems.attempt import IMPROVE, Attempt, BrushMove, Move
from fracviz.runtime.checks import quoted

KEYS = ("attempt", "moves")


def read(texts: Mapping[str, Any], base: Attempt) -> Attempt:
    """Return the attempt that the texts describe. A missing key keeps its value from `base`."""
    for key in KEYS:
        if not isinstance(texts.get(key, ""), str):
            raise ValueError(f"{key} must be a text in quotes, not {quoted(texts[key])}")
    items = filter(None, texts.get("moves", "").strip().split("~"))
    moves = tuple(move for item in items for move in _moves(item)) if "moves" in texts else base.moves
    return Attempt(texts.get("attempt", base.formula), moves)


def write(attempt: Attempt) -> dict[str, str]:
    """Return the attempt as texts by key. Empty texts are left out."""
    items = []
    for move, repeats in groupby(attempt.moves):
        count = len(list(repeats))
        items += (
            [f"{move.stretch}_{spelling.write(move.stroke)}"] * count
            if isinstance(move, BrushMove)
            else [f"i{count}"]
        )
    return {key: text for key, text in zip(KEYS, (attempt.formula, "~".join(items)), strict=True) if text}


def _moves(item: str) -> list[Move]:
    if improvements := re.fullmatch(r"i(\d{0,3})", item):
        return [IMPROVE] * int(improvements[1] or 1)
    entries = item.split("_")
    if len(entries) < 5 or len(entries) % 2 == 0:
        raise ValueError(
            f"each of moves must be stretch_value_radius_x_y…, or i and a count as in i3, not {quoted(item)}"
        )
    stretch: Any = spelling.read_number("each entry of moves", entries[0])
    return [BrushMove(stretch, spelling.read_stroke("moves", "_".join(entries[1:])))]
