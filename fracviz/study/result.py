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
    """The errors and the rates of a convergence study, as returned by `convergence`.

    Each array has one entry for each measured level. A level that was only the reference has no entry.
    The norms are "control", "state" and "adjoint" in L²(Q), and "state_hs" in L²(0, T; Hˢ).

    Attributes
    ----------
    scenario : Scenario
        The scenario that was studied.
    refine : str
        What was refined: "both", "parabolic", "space" or "time".
    levels : tuple of int
        The measured levels, with the coarsest first.
    h : array
        The mesh size of each level.
    steps : array
        The number of time steps of each level.
    unknowns : array
        The number of interior vertices of each level.
    errors : dict of arrays
        The error of each level, for each norm.
    reference : Scenario or None
        The finest run that the errors were measured against. It is None if they were measured against the
        exact solution or the true optimum.
    converged : bool
        Whether the optimiser converged in every run.
    against : str
        What the errors were measured against: "exact" for the exact solution, "truth" for the true optimum,
        "successive" for the next level, or "finest" for the finest run.
    doubts : dict of float or None
        For each norm, the estimated error of the true optimum divided by the smallest error of the study.
        It is None if the study did not try to compute the true optimum.
    splits : tuple of Split
        The errors of the last levels, split into their parts. There are at least two if the parts are
        needed to explain a slope. Otherwise the tuple may be empty.

    Examples
    --------
    >>> from fracviz import convergence
    >>> study = convergence(Scenario("I", s=0.75), levels=[2, 3])
    >>> study.against, study.h.tolist(), study.errors["control"].round(2).tolist()
    ('exact', [0.25, 0.125], [0.11, 0.06])
    """

    scenario: Scenario
    refine: str
    levels: tuple[int, ...]
    h: Floats
    steps: Indices
    unknowns: Indices
    errors: Mapping[str, Floats]
    reference: Scenario | None
    converged: bool
    against: str = ""
    doubts: Mapping[str, float] | None = None
    splits: tuple[Split, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "against", self.against or ("finest" if self.reference else "exact"))

    def run(self, index: int) -> Scenario:
        """Return the scenario of one measured level.

        Parameters
        ----------
        index : int
            A position in `levels`. A negative index counts from the end.

        Returns
        -------
        Scenario
            The study's scenario, with the mesh level and the number of time steps of that run.

        Examples
        --------
        >>> from fracviz import convergence
        >>> finest = convergence(Scenario(), levels=[1, 2]).run(-1)
        >>> finest.level, finest.steps
        (2, 4)
        """
        level = self.scenario.level if self.refine == "time" else self.levels[index]
        return replace(self.scenario, level=level, steps=int(self.steps[index]))

    @property
    def doubtful(self) -> list[str]:
        """The norms in which the true optimum's own error is over 5% of the smallest measured error."""
        doubts = self.doubts if self.against == "truth" else None
        return [norm for norm, doubt in (doubts or {}).items() if doubt > TRUSTED]

    @property
    def not_covered(self) -> str:
        """A feature of the problem that the theorem does not cover, such as "corners", or "" if none."""
        return not_covered(self.scenario, self.refine != "time")

    @property
    def tau(self) -> Floats:
        """The length τ = T / K of the time step at each level."""
        return self.scenario.T / self.steps

    @property
    def sizes(self) -> Floats:
        """The sizes that the slopes refer to: τ if only the time step is refined, and h otherwise."""
        return self.tau if self.refine == "time" else self.h

    @property
    def rates(self) -> dict[str, Floats]:
        """The slopes log(eᵢ / eᵢ₊₁) / log(hᵢ / hᵢ₊₁) of the errors e between levels, for each norm.

        If only the time step is refined, τ replaces h. A slope is NaN if one of its two errors is zero.
        """
        log_ratios = np.diff(np.log(self.sizes))
        log_ratios[log_ratios == 0] = np.nan
        logs = {name: np.log(np.where(errors > 0, errors, np.nan)) for name, errors in self.errors.items()}
        return {name: np.diff(values) / log_ratios for name, values in logs.items()}

    @property
    def expected_rate(self) -> float:
        """The predicted slope of the control's error. It is min{1, s + ½} in h, and 1 in τ."""
        return 1.0 if self.refine == "time" else self.scenario.expected_rate

    @property
    def expected_rates(self) -> dict[str, float | None]:
        """The predicted slope for each norm, or None if theory gives none. See docs/convergence.md."""
        rate = self.expected_rate
        if self.not_covered:
            return dict.fromkeys(NORMS)
        energy = 1.0 if is_classical(self.scenario.s) else 0.5  # For s = 1 there is no boundary layer.
        return dict(zip(NORMS, (rate, rate, rate, None if self.refine == "time" else energy), strict=True))

    def plot(self, norms: str | Sequence[str] = NORMS) -> Any:
        """Plot the errors and the predicted slopes on logarithmic axes with HoloViews.

        Parameters
        ----------
        norms : str or list of str, optional
            The norms to plot, from "control", "state", "adjoint" and "state_hs". By default all are plotted.

        Returns
        -------
        holoviews.Overlay
            The curves of the errors and the lines of the predicted slopes.

        Examples
        --------
        >>> from fracviz import convergence
        >>> type(convergence(Scenario(), levels=[1, 2]).plot("control")).__name__
        'Overlay'
        """
        names = [norms] if isinstance(norms, str) else norms
        return notebook().study_overlay(self, [choice("norms", norm, NORMS) for norm in names])

    def to_dataframe(self) -> Any:
        """Return the table of the errors and their rates, with one row for each level.

        Returns
        -------
        pandas.DataFrame
            The columns are "level", "h", "unknowns", "steps" and "tau", then the error and the rate in each
            norm, such as "control" and "control_rate", and then "against" and "converged". A rate compares
            with the row above it, so the first rate is NaN.

        Examples
        --------
        >>> from fracviz import convergence
        >>> table = convergence(Scenario(), levels=[2, 3]).to_dataframe()
        >>> table[["level", "control", "control_rate"]].round(2)
           level  control  control_rate
        0      2     0.11           NaN
        1      3     0.06          0.94
        """
        return notebook().study_table(self)

    def __repr__(self) -> str:
        return str(notebook().study_text(self))

    def _repr_html_(self) -> str:
        return str(notebook().study_html(self))
