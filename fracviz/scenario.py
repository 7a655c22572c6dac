"""The single description of a run. Widgets, links and command flags are views of it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fracviz.mesh.mesh import Mesh
from fracviz.problems.catalogue import PROBLEMS, Data
from fracviz.runtime.arrays import Floats, frozen
from fracviz.runtime.checks import choice, number, whole_number

DEFAULT_LEVEL: Any = None
"""Stands for level 4 on a built-in domain, and for level 0, the mesh itself, on a `Mesh`."""

_LARGEST = 1e12  # Of finite bounds, so that their squares stay far from overflow.


@dataclass(frozen=True)
class Scenario:
    """Minimise ½‖u − u_d‖² + (μ/2)‖z‖² subject to ∂ₜu + (−Δ)ˢu = f + z and lower ≤ z ≤ upper.

    Frozen, hashable and validated: bad input raises a `ValueError` that names the field.
    docs/python.md lists the fields and what each allows.

    >>> Scenario(s=0.25, level=5).step_count
    14
    >>> Scenario(mu=0)
    Traceback (most recent call last):
    ValueError: mu must be a number from 1e-08 to 1e+08, not 0
    """

    problem: str = "I"
    s: float = 0.75
    mu: float = 0.1
    lower: float = -0.5
    upper: float = 0.5
    level: int = DEFAULT_LEVEL
    steps: int | None = None
    T: float = 1.0
    domain: str | Mesh = "disc"

    def __post_init__(self) -> None:
        own_mesh = isinstance(self.domain, Mesh)
        level = (0 if own_mesh else 4) if self.level is None else self.level
        checked = {
            "problem": choice("problem", self.problem, tuple(PROBLEMS)),
            "s": number("s", self.s, 0.01, 0.99),
            "mu": number("mu", self.mu, 1e-8, 1e8),
            "lower": _bound("lower", self.lower, -math.inf),
            "upper": _bound("upper", self.upper, math.inf),
            "level": whole_number("level", level, 0 if own_mesh else 1, 12),
            "steps": None if self.steps is None else whole_number("steps", self.steps, 1, 100_000),
            "T": number("T", self.T, 1e-3, 100),
            "domain": self.domain if own_mesh else choice("domain", self.domain, ("disc",)),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.lower > self.upper:
            raise ValueError(
                f"lower must not exceed upper, but lower is {self.lower:g} and upper is {self.upper:g}"
            )

    @property
    def expected_rate(self) -> float:
        """γ = min{1, s + ½}, the theorem's rate for the control."""
        return min(1.0, self.s + 0.5)

    @property
    def step_count(self) -> int:
        """K: `steps`, or else ⌈T · 2^(level·γ)⌉, which makes τ ≈ h^γ."""
        return self.steps or math.ceil(self.T * self.h**-self.expected_rate - 1e-9) or 1

    @property
    def times(self) -> Floats:
        """(K + 1,) the ends of the steps."""
        return frozen(np.linspace(0, self.T, self.step_count + 1))

    @property
    def h(self) -> float:
        """The mesh size: 2^−level, times the longest edge of a `Mesh`."""
        coarsest = self.domain.diameters.max() if isinstance(self.domain, Mesh) else 1
        return float(coarsest) / 2.0**self.level

    @property
    def dim(self) -> int:
        """The dimension of the domain."""
        return self.domain.dim if isinstance(self.domain, Mesh) else 2

    @property
    def on_ball(self) -> bool:
        """Whether the domain is the unit ball, where the exact solutions live."""
        return self.domain == "disc"

    @property
    def theorem_applies(self) -> bool:
        """Whether the error estimate covers this run: it needs a smooth boundary."""
        return self.on_ball

    @property
    def data(self) -> Data:
        """f, u_d, u₀ and the exact solution."""
        return PROBLEMS[self.problem].data(self)


def _bound(name: str, value: Any, absent: float) -> float:
    if isinstance(value, float | np.floating) and value == absent:
        return absent
    return number(name, value, -_LARGEST, _LARGEST, f" or {absent}")
