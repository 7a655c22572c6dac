"""Ticks that span all the data, in order of importance. Whoever draws them keeps those that have room."""

import math
from collections.abc import Iterable

import numpy as np

from fracviz.runtime.arrays import Floats

Ticks = tuple[tuple[float, str], ...]

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def log_ticks(values: Floats) -> Ticks:
    """The round numbers just beyond both ends, then the powers of ten between them, then 2 and 5 times those.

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
    """Mesh sizes or time steps as fractions: both ends, then every fourth, every second and the rest."""
    rising = sorted({float(size) for size in sizes})
    order = sorted(range(len(rising)), key=lambda i: (0 < i < len(rising) - 1, -math.gcd(i, 4)))
    return tuple((rising[i], _fraction(rising[i])) for i in order)


def spaced(ticks: Ticks, room: int) -> list[tuple[float, str]]:
    """For a figure of fixed size: the rising ticks that fit on an axis with room for so many gaps."""
    places = np.array([place for place, _ in ticks])
    places = np.log(places) if (places > 0).all() else places
    kept: list[int] = []
    for index, place in enumerate(places):
        if (np.abs(places[kept] - place) >= np.ptp(places) / room).all():
            kept.append(index)
    return sorted(ticks[index] for index in kept)


def _scientific(digit: int, power: int) -> str:
    factor = f"{digit}×" if digit > 1 else ""
    return f"{factor}10{str(power).translate(_RAISED)}" if power else str(digit)


def _fraction(size: float) -> str:
    return f"1/{1 / size:.0f}" if size < 1 and abs(1 / size - round(1 / size)) < 1e-9 else f"{size:.2g}"
