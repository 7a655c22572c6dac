"""Choose axis ticks that span the data, most important first. The renderer keeps the ticks that fit."""

import math
from collections.abc import Iterable

import numpy as np

from fracviz.runtime.arrays import Floats

Ticks = tuple[tuple[float, str], ...]

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def log_ticks(values: Floats) -> Ticks:
    """Return the ticks of a logarithmic axis, most important first.

    The round numbers just outside the data come first. The powers of ten between them follow, and then 5 and
    2 times those powers.

    >>> [label for _, label in log_ticks(np.array([0.007, 0.15]))]
    ['0.005', '0.2', '0.01', '0.1', '0.05', '0.02']
    """
    low, high = float(values.min()), float(values.max())
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 1)
    digits = (1, 2, 5) if high < 1e4 * low else (1,)
    rounded = {float(f"{digit}e{power}"): (digit, power) for power in powers for digit in digits}
    first, last = max(x for x in rounded if x <= low), min(x for x in rounded if x >= high and x > low)
    inner = [x for x in rounded if first < x < last]
    inner.sort(key=lambda x: ((1, 5, 2).index(rounded[x][0]), -math.gcd(rounded[x][1], 8)))
    plain = first >= 1e-4 and last <= 1e5
    return tuple((x, f"{x:,g}" if plain else _scientific(*rounded[x])) for x in (first, last, *inner))


def size_ticks(sizes: Iterable[float]) -> Ticks:
    """Return ticks that show mesh sizes or time steps as fractions.

    Both ends come first, then every fourth size, then every second size, and then the rest.
    """
    rising = sorted({float(size) for size in sizes})
    order = sorted(range(len(rising)), key=lambda i: (0 < i < len(rising) - 1, -math.gcd(i, 4)))
    return tuple((rising[i], _fraction(rising[i])) for i in order)


def spaced(ticks: Ticks, room: int) -> list[tuple[float, str]]:
    """Return the ticks that are at least 1/`room` of the axis apart, in increasing order."""
    places = np.array([place for place, _ in ticks])
    places = np.log(places) if (places > 0).all() else places
    kept: list[int] = []
    for index, place in enumerate(places):
        if (np.abs(places[kept] - place) >= np.ptp(places) / room).all():
            kept.append(index)
    return sorted(ticks[index] for index in kept)


def _scientific(digit: int, power: int) -> str:
    factor = f"{digit}×" if digit > 1 else ""
    return f"{factor}10{str(power).translate(_SUPERSCRIPTS)}" if power else str(digit)


def _fraction(size: float) -> str:
    return f"1/{1 / size:.0f}" if size < 1 and abs(1 / size - round(1 / size)) < 1e-9 else f"{size:.2g}"
