"""The fields that can be animated."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fracviz.runtime.arrays import Floats
from fracviz.solution import Solution


@dataclass(frozen=True)
class Animated:
    """A field over time."""

    title: str
    values: Floats  # (K + 1, ·) at the times or (K, ·) on the steps; one row if it stands still.
    on: Literal["vertices", "cells"] = "vertices"
    marks_active: bool = False

    @property
    def limit(self) -> float:
        """The end of a colour scale that holds for all times and has zero in its middle."""
        return float(np.abs(self.values).max())


def optimum(solution: Solution) -> list[Animated]:
    """ū, z̄ and p̄."""
    return [
        Animated("State ū", solution.state),
        Animated("Control z̄", solution.control, "cells", marks_active=True),
        Animated("Adjoint p̄", solution.adjoint),
    ]
