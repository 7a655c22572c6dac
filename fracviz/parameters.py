"""The table that describes each field of `Scenario`.

`Scenario` takes its defaults and ranges from here. The widgets, the command flags, the links and the handout
take their labels and spellings from here. To give a number a slider, add `slider=` to its entry.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from fracviz.mesh.domains import DOMAINS
from fracviz.mesh.placement import PLACEMENTS
from fracviz.problems.catalogue import PROBLEMS

MAX_LEVEL = 12


@dataclass(frozen=True)
class Slider:
    """The ends of a slider, and its step. The step of a logarithmic slider is a step of the exponent."""

    start: float
    end: float
    step: float
    logarithmic: bool = False

    @property
    def positions(self) -> tuple[float, float]:
        """The positions of both ends."""
        return self.position(self.start), self.position(self.end)

    def position(self, value: float) -> float:
        """Return where the handle stands for a value. A value beyond an end stands at that end."""
        value = min(max(value, self.start), self.end)
        return math.log10(value) if self.logarithmic else value

    def value(self, position: float) -> float:
        """Return the value at a position, rounded as people would write it."""
        return float(f"{10**position:.2g}") if self.logarithmic else round(position, 6)


@dataclass(frozen=True)
class Parameter:
    """The description of one field."""

    label: str
    symbol: str  # The name in a short label, such as "μ = 0.1".
    # The kind decides which values are allowed, and how `forms/spelling.py` reads them from text.
    kind: Literal["choice", "number", "integer", "bound", "pair", "formula", "strokes"]
    default: Any = None
    help: str = ""
    range: tuple[Any, Any] = (None, None)  # Of a number or an integer.
    choices: Mapping[str, str] = field(default_factory=dict)  # The title of each allowed name.
    slider: Slider | None = None
    # The part of the sidebar that holds it.
    section: Literal["problem", "paint", "formulas", "modes", "main", "more"] = "main"
    when: str = ""  # The sidebar shows it only while this flag of `dashboard/status.py` is set.
    box_label: str = ""  # The label beside its box, if `label` does not fit there.


_BOUNDS = Slider(-2, 2, 0.05)
_ABOUT_BOUNDS = "We require a ≤ z ≤ b. Where z is at a bound, that bound is called active."

# fmt: off
PARAMETERS = {
    "problem": Parameter(
        "Problem", "problem", "choice", "I", section="problem",
        choices={name: problem.title for name, problem in PROBLEMS.items()},
    ),
    "domain": Parameter(
        "Domain", "domain", "choice", "disc", section="more",
        choices={name: domain.title for name, domain in DOMAINS.items()},
    ),
    "s": Parameter(
        "Order s", "s", "number", 0.75,
        "s is the power of the Laplacian in (−Δ)ˢ. s = 1 gives ordinary heat.",
        range=(0.01, 1), slider=Slider(0.05, 1, 0.01),
    ),
    "mu": Parameter(
        "Control cost μ", "μ", "number", 0.1, "A smaller μ makes heating cheaper.",
        range=(1e-8, 1e8), slider=Slider(1e-4, 10, 0.05, logarithmic=True),
    ),
    "lower": Parameter(
        "Lower bound a", "a", "bound", -0.5, _ABOUT_BOUNDS, slider=_BOUNDS,
    ),
    "upper": Parameter(
        "Upper bound b", "b", "bound", 0.5, _ABOUT_BOUNDS, slider=_BOUNDS,
    ),
    # None stands for level 4 on a built-in domain, and for level 0, the mesh itself, on a `Mesh`.
    "level": Parameter(
        "Mesh level", "level", "integer", None, "Each level halves the mesh size h.",
        range=(0, MAX_LEVEL), slider=Slider(0, MAX_LEVEL, 1),
    ),
    "steps": Parameter(
        "Time steps", "steps", "integer", None, "“auto” makes the time step shorter as the mesh gets finer.",
        range=(1, 100_000), section="more",
    ),
    "placement": Parameter(
        "Placement", "placement", "choice", "auto", section="more", when="own-mesh",
        choices=dict(zip(PLACEMENTS, ("Fit if far off", "Fit to the disc", "As given"), strict=True)),
    ),
    "grading": Parameter(
        "Grading κ", "κ", "number", 1.0, "A larger κ gives smaller cells near the boundary.",
        range=(1, 2), slider=Slider(1, 2, 0.1), section="more", when="ball",
    ),
    "T": Parameter("Final time T", "T", "number", 1.0, range=(1e-3, 100), section="more"),
    "optimiser": Parameter(
        "Optimiser", "optimiser", "choice", "newton", section="more",
        choices={"newton": "Newton", "bfgs": "BFGS"},
    ),
    "operator": Parameter(
        "Operator", "operator", "choice", "auto", "“Clustered” needs less memory on very fine meshes.",
        choices={"auto": "By size", "modal": "Modal", "clustered": "Clustered"}, section="more",
    ),
    "u_mode": Parameter("(k, ℓ) of u", "u", "pair", section="modes", when="family"),
    "v_mode": Parameter(
        "(k, ℓ) of v", "v", "pair", None,
        "These choose the exact solution. With ℓ ≥ 1, the control reaches both bounds.",
        section="modes", when="family",
    ),
    "target": Parameter("Target", "target", "formula", section="formulas"),
    "source": Parameter("Source f", "f", "formula", section="formulas"),
    "initial": Parameter("Initial state", "u₀", "formula", section="formulas", box_label="Initial u₀"),
    "strokes": Parameter("Painted strokes", "strokes", "strokes", (), section="paint"),
}
# fmt: on


def of_kind(*kinds: str) -> tuple[str, ...]:
    """Return the names of the fields of these kinds."""
    return tuple(name for kind in kinds for name, each in PARAMETERS.items() if each.kind == kind)
