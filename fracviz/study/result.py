"""The result of a convergence study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fracviz.laplacian.classical import is_classical
from fracviz.runtime.arrays import Floats, Indices
from fracviz.runtime.checks import choice
from fracviz.runtime.display import notebook
from fracviz.scenario import Scenario
from fracviz.study.hypotheses import not_covered
from fracviz.study.split import Split
from fracviz.study.truth.refining import TRUSTED

NORMS = ("control", "state", "adjoint", "state_hs")


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """Errors by level. A level that served only as the reference is not among them."""

    scenario: Scenario
    refine: str
    levels: tuple[int, ...]
    h: Floats
    steps: Indices
    unknowns: Indices
    errors: Mapping[str, Floats]
    reference: (
        Scenario | None
    )  # The finest run that errors are measured against; None for the optimum itself.
    converged: bool  # Whether every solve did.
    against: str = ""  # "exact", "truth", "successive" or "finest".
    # Where the true optimum was tried: its own error in each norm, as a share of the smallest error here.
    doubts: Mapping[str, float] | None = None
    splits: tuple[Split, ...] = ()  # Of the last levels; at least two where a slope needs a cause.

    def __post_init__(self) -> None:
        object.__setattr__(self, "against", self.against or ("finest" if self.reference else "exact"))

    def run(self, index: int) -> Scenario:
        """The run that one entry was measured on."""
        level = self.scenario.level if self.refine == "time" else self.levels[index]
        return replace(self.scenario, level=level, steps=int(self.steps[index]))

    @property
    def doubtful(self) -> list[str]:
        """The norms in which the true optimum is too coarse to measure these errors."""
        doubts = self.doubts if self.against == "truth" else None
        return [norm for norm, doubt in (doubts or {}).items() if doubt > TRUSTED]

    @property
    def not_covered(self) -> str:
        """What lies outside the theorem's hypotheses, in words; empty if nothing."""
        return not_covered(self.scenario, self.refine != "time")

    @property
    def tau(self) -> Floats:
        """The time step at each level."""
        return self.scenario.T / self.steps

    @property
    def sizes(self) -> Floats:
        """What the slopes refer to: τ if time alone is refined, else h."""
        return self.tau if self.refine == "time" else self.h

    @property
    def rates(self) -> dict[str, Floats]:
        """The slopes between neighbouring levels; NaN beside an error of zero."""
        run = np.diff(np.log(self.sizes))
        run[run == 0] = np.nan
        logs = {name: np.log(np.where(errors > 0, errors, np.nan)) for name, errors in self.errors.items()}
        return {name: np.diff(values) / run for name, values in logs.items()}

    @property
    def expected_rate(self) -> float:
        """The theorem's slope for the control: min{1, s + ½} in h, or 1 in τ."""
        return 1.0 if self.refine == "time" else self.scenario.expected_rate

    @property
    def expected_rates(self) -> dict[str, float | None]:
        """The slope that theory gives for each norm, or None; docs/convergence.md has the sources."""
        rate = self.expected_rate
        if self.not_covered:
            return dict.fromkeys(NORMS)
        energy = 1.0 if is_classical(self.scenario.s) else 0.5  # dist¹ is no layer.
        return dict(zip(NORMS, (rate, rate, rate, None if self.refine == "time" else energy), strict=True))

    def plot(self, norms: str | Sequence[str] = NORMS) -> Any:
        """The errors beside theory's slopes, as an `Overlay` of HoloViews curves."""
        names = [norms] if isinstance(norms, str) else norms
        return notebook().study_overlay(self, [choice("norms", norm, NORMS) for norm in names])

    def __repr__(self) -> str:
        return str(notebook().study_text(self))

    def _repr_html_(self) -> str:
        return str(notebook().study_html(self))
