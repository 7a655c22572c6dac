"""Refine the true optimum until it agrees with a run at half the resolution, or a work limit is reached."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, nullcontext, suppress
from contextvars import ContextVar
from dataclasses import dataclass, replace
from itertools import count

from fracviz.problems.arrays import ArrayField
from fracviz.problems.user_field import NotFinite
from fracviz.runtime.progress import Progress, prefixed, silent
from fracviz.runtime.threads import blas
from fracviz.scenario import Scenario
from fracviz.solver import stages
from fracviz.solver.solution import Solution
from fracviz.solver.unresolved import lost_in_cells, lost_in_steps, typed_fields
from fracviz.study.truth.distance import cost, gaps, split
from fracviz.study.truth.grids import PolarGrid
from fracviz.study.truth.optimum import Resolution, Truth, continuous, known, solved

# The true optimum's own error may be this fraction of the smallest error that is measured against it.
TRUSTED = 0.05
ESSENTIAL = ("control", "state")  # The true optimum is used only if it is accurate in these norms.

value_limit = ContextVar("value_limit", default=math.inf)
"""The largest number of values that the control may have on its grid. A server sets this for each thread."""

turn: ContextVar[Callable[[], AbstractContextManager[object]]] = ContextVar("turn", default=nullcontext)
"""A context that a search enters before its first uncached run. A server uses it to limit its memory use."""

# This takes about 200 MB. The limit is raised only if a discrete solution has more values.
_USUAL_VALUES = 2_500_000
_SWEEPS = 200  # The work limit is this many sweeps of a run of the largest size, or about ten seconds.
# The data, the modes and the distances of a run take about as long as this many of its sweeps.
_OTHER_WORK = 30
_MAX_RADIAL, _MAX_STEPS = 512, 2048
_DIRECTIONS = ("radial", "angular", "steps")


@dataclass(frozen=True)
class CheckedTruth:
    """The finest true optimum that was computed, and the coarser one that is used to estimate its error."""

    truth: Truth | None = None
    coarser: Truth | None = None
    # For each norm, this is the estimated error divided by the smallest error that was measured.
    doubts: Mapping[str, float] | None = None

    @property
    def trusted(self) -> Truth | None:
        """The true optimum if it is accurate enough, and None otherwise."""
        return self.truth if self.doubts and max(self.doubts[norm] for norm in ESSENTIAL) <= TRUSTED else None

    def cost(self, progress: Progress = silent) -> tuple[float, float]:
        """Return the exact J, and its absolute difference from the J of the coarser run."""
        fine, coarse = (_cost(each, progress) if each else None for each in (self.truth, self.coarser))
        if fine is None:
            raise ValueError("the true optimum is not known")
        return fine, 0.0 if coarse is None else abs(fine - coarse)


class _WorkLimitReached(Exception):
    """Raised when a run has used all the sweeps that it is allowed."""


def refined(
    solutions: Sequence[Solution],
    norms: Sequence[str] = ESSENTIAL,
    euler: bool = False,
    progress: Progress = silent,
) -> CheckedTruth:
    """Compute a true optimum that is accurate enough to measure the errors of these solutions in `norms`.

    The solutions must belong to one problem on the disc or the interval. If `euler` is true, the true optimum
    takes the same backward Euler steps as they do, so that it is exact only in space.
    """
    scenario = continuous(solutions[0].scenario)
    if (exact := scenario.data.exact) and not euler:
        return CheckedTruth(known(scenario, exact), None, dict.fromkeys((*ESSENTIAL, *norms), 0.0))
    max_values = int(min(value_limit.get(), max(_USUAL_VALUES, solutions[-1].control.size)))
    search, checked = _Search(scenario, max_values, prefixed(progress, "the true optimum")), CheckedTruth()
    # The ball is a little larger than the mesh, and the data may be undefined between the two.
    with blas.serial(), suppress(NotFinite), search.exit_stack:
        resolution = search.first(solutions[0].scenario.step_count if euler else None)
        smallest: dict[str, float] = {}
        while (
            resolution
            and (coarse := search.run(_halved(resolution)))
            and (fine := search.run(resolution, coarse))
        ):
            errors = search.gaps(coarse, fine)
            # Measuring is slow. Skip it if the errors measured with an earlier run already show that this run
            # is too coarse.
            if not smallest or all(errors[norm] <= 2 * TRUSTED * smallest[norm] for norm in ESSENTIAL):
                measured = [split(solution, fine, progress).errors for solution in solutions]
                smallest = {
                    norm: min(filter(None, (row[norm] for row in measured)), default=1e-12) for norm in errors
                }
            checked = CheckedTruth(fine, coarse, {norm: errors[norm] / smallest[norm] for norm in errors})
            goals = {norm: TRUSTED * smallest[norm] for norm in (*ESSENTIAL, *norms)}
            if all(errors[norm] <= goal for norm, goal in goals.items()):
                break
            resolution = search.finer(coarse, fine, goals) or (
                None
                if checked.trusted
                else search.finer(coarse, fine, {norm: goals[norm] for norm in ESSENTIAL})
            )
    return checked


class _Search:
    """Computes and caches the runs for one problem, within limits on their size and their total work."""

    def __init__(self, scenario: Scenario, max_values: int, progress: Progress) -> None:
        self._scenario, self._max_values, self._progress = scenario, max_values, progress
        self.exit_stack, self._has_turn = ExitStack(), False
        # This is the fraction of the allowed work that has been used. Cached runs count too, so that the
        # result does not depend on the cache.
        self._work_used = 0.0

    def first(self, euler_steps: int | None) -> Resolution | None:
        """Return the resolution to start with, or None if the data vary too quickly in space.

        The first run must resolve the data, because two runs that both miss a feature would agree.
        """
        scenario, data = self._scenario, self._scenario.data
        # The modes decay faster for larger s, so they need more time steps.
        steps = 64 if scenario.s < 0.35 else 96 if scenario.s < 0.8 else 128
        probe = replace(scenario, level=5 if scenario.dim == 2 else 7, steps=euler_steps or steps)
        # An array has a kink or a jump at every cell, which no spectral method resolves.
        if any(isinstance(field, ArrayField) for field in typed_fields(scenario)) or lost_in_cells(probe):
            return None
        while not euler_steps and 2 * probe.step_count <= _MAX_STEPS and lost_in_steps(probe):
            probe = replace(probe, steps=2 * probe.step_count)
        fields = (*data.sources, data.target, data.initial, *typed_fields(scenario))
        angular = (
            0 if all(field.is_radial(scenario.dim) for field in fields) else 24 if scenario.dim == 2 else 1
        )
        return Resolution(32, angular, probe.step_count, euler_steps is not None)

    def run(self, resolution: Resolution, near: Truth | None = None) -> Truth | None:
        """Solve at this resolution. Return None if the run is too large or needs too many sweeps."""
        allowed = self._sweeps_allowed(resolution)

        def build(report: Progress) -> Truth | None:
            sweeps = count()

            def counting(label: str, share: float) -> None:
                report(label, share)
                if label == "optimising" and next(sweeps) > allowed:
                    raise _WorkLimitReached

            try:
                return solved(self._scenario, resolution, near, counting)
            except _WorkLimitReached:
                return None

        key = ("truth", self._scenario, resolution, self._max_values)
        if not allowed:
            return None
        if not self._has_turn and stages.cache.peek(key) is None:
            self.exit_stack.enter_context(turn.get()())
            self._has_turn = True
        truth = stages.cache.get(key, build, self._progress)
        self._work_used += (truth.sweeps + _OTHER_WORK) / allowed if truth else 1
        return truth

    def gaps(self, coarse: Truth, fine: Truth) -> dict[str, float]:
        """Return the distance between two runs in each norm."""
        key = ("gaps", self._scenario, coarse.resolution, fine.resolution)
        return stages.cache.get(key, lambda _: gaps(coarse, fine), self._progress)

    def finer(self, coarse: Truth, fine: Truth, goals: Mapping[str, float]) -> Resolution | None:
        """Return a resolution that is finer in the directions that cause the error, or None if too costly."""
        if self._work_used > 1:
            return None
        error_ratios = {}
        for direction in _DIRECTIONS:
            probe = replace(coarse.resolution, **{direction: getattr(fine.resolution, direction)})
            if probe != coarse.resolution and (run := self.run(probe, coarse)):
                error_ratios[direction] = max(
                    self.gaps(coarse, run)[norm] / goal for norm, goal in goals.items()
                )
        least = min(0.5, max(error_ratios.values(), default=0))
        for most in (2, 1.5):
            grown = {
                direction: 2 * round(getattr(fine.resolution, direction) * (most if ratio > 1.2 else 1.5) / 2)
                for direction, ratio in error_ratios.items()
                if ratio >= least
            }
            resolution = replace(fine.resolution, **grown)
            if grown and (1 - self._work_used) * self._sweeps_allowed(resolution) > fine.sweeps + _OTHER_WORK:
                return resolution
        return None

    def _sweeps_allowed(self, resolution: Resolution) -> float:
        rings, spokes = PolarGrid.shape(resolution.basis(self._scenario))
        values = rings * spokes * resolution.steps
        too_long = resolution.steps > _MAX_STEPS and not resolution.euler
        if values > self._max_values or resolution.radial > _MAX_RADIAL or too_long:
            return 0
        return _SWEEPS * self._max_values / (values * (1 + resolution.radial / 200) + 20_000)


def _halved(resolution: Resolution) -> Resolution:
    """Halve a resolution. The interval's angular order 1 and the backward Euler steps stay unchanged."""
    steps = resolution.steps if resolution.euler else resolution.steps // 2
    return Resolution(resolution.radial // 2, -(-resolution.angular // 2), steps, resolution.euler)


def _cost(truth: Truth, progress: Progress) -> float:
    with blas.serial():
        return stages.cache.get(
            ("true cost", truth.scenario, truth.resolution), lambda _: cost(truth), progress
        )
