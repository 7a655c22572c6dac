"""Refine the true optimum until a run at half its resolution agrees with it, or the work runs out."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, nullcontext, suppress
from contextvars import ContextVar
from dataclasses import dataclass, replace
from itertools import count

from fracviz.problems.typed import NotFinite
from fracviz.runtime.progress import Progress, prefixed, silent
from fracviz.runtime.threads import blas
from fracviz.scenario import Scenario
from fracviz.solver import stages
from fracviz.solver.solution import Solution
from fracviz.solver.unresolved import lost_in_cells, lost_in_steps, typed_fields
from fracviz.study.truth.distance import cost, gaps, split
from fracviz.study.truth.grids import PolarGrid
from fracviz.study.truth.optimum import Resolution, Truth, continuous, known, solved

TRUSTED = 0.05  # The truth's own error may be this share of the smallest error that is measured with it.
ESSENTIAL = ("control", "state")  # Without these norms a truth is of no use.

value_limit = ContextVar("value_limit", default=math.inf)
"""The most values that the control may have on its grid. A thread sets this to keep to its host's limits."""

turn: ContextVar[Callable[[], AbstractContextManager[object]]] = ContextVar("turn", default=nullcontext)
"""Entered before a search's first new run. With it a host keeps many searches from filling its memory."""

_USUAL_VALUES = 2_500_000  # Some 200 MB. The truth may be larger only if a solution is.
_SWEEPS = 200  # The work allowed, in sweeps of a run of the greatest size: some ten seconds.
_OTHER_WORK = 30  # Of a run's data, modes and distances, in its own sweeps.
_MOST_RADIAL, _MOST_STEPS = 512, 2048
_DIRECTIONS = ("radial", "angular", "steps")


@dataclass(frozen=True)
class CheckedTruth:
    """The finest truth that was reached, and the coarser one that it is judged by."""

    truth: Truth | None = None
    coarser: Truth | None = None
    doubts: Mapping[str, float] | None = None  # By norm, its error as a share of the smallest measured.

    @property
    def trusted(self) -> Truth | None:
        """The truth, if it is good enough."""
        return self.truth if self.doubts and max(self.doubts[norm] for norm in ESSENTIAL) <= TRUSTED else None

    def cost(self, progress: Progress = silent) -> tuple[float, float]:
        """The true J, and its change from the coarser run."""
        fine, coarse = (_cost(each, progress) if each else None for each in (self.truth, self.coarser))
        if fine is None:
            raise ValueError("the true optimum is not known")
        return fine, 0.0 if coarse is None else abs(fine - coarse)


class _Spent(Exception):
    """A run has taken all the sweeps that it may."""


def refined(
    solutions: Sequence[Solution],
    norms: Sequence[str] = ESSENTIAL,
    euler: bool = False,
    progress: Progress = silent,
) -> CheckedTruth:
    """A truth that is good enough to measure these solutions of one problem on the ball, in these norms.

    With `euler` it takes their own time steps, and so is exact in space alone.
    """
    scenario = continuous(solutions[0].scenario)
    if (exact := scenario.data.exact) and not euler:
        return CheckedTruth(known(scenario, exact), None, dict.fromkeys((*ESSENTIAL, *norms), 0.0))
    most_values = int(min(value_limit.get(), max(_USUAL_VALUES, solutions[-1].control.size)))
    search, verdict = _Search(scenario, most_values, prefixed(progress, "the true optimum")), CheckedTruth()
    # The ball is a little larger than the mesh, and data may have no value in between.
    with blas.serial(), suppress(NotFinite), search.held:
        resolution = search.first(solutions[0].scenario.step_count if euler else None)
        smallest: dict[str, float] = {}
        while (
            resolution
            and (coarse := search.run(_halved(resolution)))
            and (fine := search.run(resolution, coarse))
        ):
            errors = search.gaps(coarse, fine)
            # Measuring takes long, and an earlier truth's measures can show that this one falls short.
            if not smallest or all(errors[norm] <= 2 * TRUSTED * smallest[norm] for norm in ESSENTIAL):
                measured = [split(solution, fine, progress).errors for solution in solutions]
                smallest = {
                    norm: min(filter(None, (row[norm] for row in measured)), default=1e-12) for norm in errors
                }
            verdict = CheckedTruth(fine, coarse, {norm: errors[norm] / smallest[norm] for norm in errors})
            goals = {norm: TRUSTED * smallest[norm] for norm in (*ESSENTIAL, *norms)}
            if all(errors[norm] <= goal for norm, goal in goals.items()):
                break
            resolution = search.finer(coarse, fine, goals) or (
                None
                if verdict.trusted
                else search.finer(coarse, fine, {norm: goals[norm] for norm in ESSENTIAL})
            )
    return verdict


class _Search:
    """Cached runs of one problem, within a limit on their size and their work."""

    def __init__(self, scenario: Scenario, most_values: int, progress: Progress) -> None:
        self._scenario, self._most_values, self._progress = scenario, most_values, progress
        self.held, self._has_turn = ExitStack(), False
        self._spent = 0.0  # The share of the allowed work. Cached runs count, so that results do not vary.

    def first(self, euler_steps: int | None) -> Resolution | None:
        """Where to begin. It must see all of the data: two runs that both miss a feature would agree."""
        scenario, data = self._scenario, self._scenario.data
        steps = 64 if scenario.s < 0.35 else 96 if scenario.s < 0.8 else 128  # Modes decay faster as s grows.
        probe = replace(scenario, level=5 if scenario.dim == 2 else 7, steps=euler_steps or steps)
        if typed_fields(scenario) and lost_in_cells(probe):
            return None
        while not euler_steps and 2 * probe.step_count <= _MOST_STEPS and lost_in_steps(probe):
            probe = replace(probe, steps=2 * probe.step_count)
        fields = (*data.sources, data.target, data.initial, *typed_fields(scenario))
        angular = (
            0 if all(field.is_radial(scenario.dim) for field in fields) else 24 if scenario.dim == 2 else 1
        )
        return Resolution(32, angular, probe.step_count, euler_steps is not None)

    def run(self, resolution: Resolution, near: Truth | None = None) -> Truth | None:
        """None if it is too large, or does not converge in the sweeps that it may take."""
        allowed = self._sweeps_allowed(resolution)

        def build(report: Progress) -> Truth | None:
            sweeps = count()

            def counting(label: str, share: float) -> None:
                report(label, share)
                if label == "optimising" and next(sweeps) > allowed:
                    raise _Spent

            try:
                return solved(self._scenario, resolution, near, counting)
            except _Spent:
                return None

        key = ("truth", self._scenario, resolution, self._most_values)
        if not allowed:
            return None
        if not self._has_turn and stages.cache.peek(key) is None:
            self.held.enter_context(turn.get()())
            self._has_turn = True
        truth = stages.cache.get(key, build, self._progress)
        self._spent += (truth.sweeps + _OTHER_WORK) / allowed if truth else 1
        return truth

    def gaps(self, coarse: Truth, fine: Truth) -> dict[str, float]:
        """Their distances."""
        key = ("gaps", self._scenario, coarse.resolution, fine.resolution)
        return stages.cache.get(key, lambda _: gaps(coarse, fine), self._progress)

    def finer(self, coarse: Truth, fine: Truth, goals: Mapping[str, float]) -> Resolution | None:
        """Finer in each direction that the coarse run's error is due to, if that is in reach."""
        if self._spent > 1:
            return None
        misses = {}
        for direction in _DIRECTIONS:
            probe = replace(coarse.resolution, **{direction: getattr(fine.resolution, direction)})
            if probe != coarse.resolution and (run := self.run(probe, coarse)):
                misses[direction] = max(self.gaps(coarse, run)[norm] / goal for norm, goal in goals.items())
        least = min(0.5, max(misses.values(), default=0))
        for most in (2, 1.5):
            grown = {
                direction: 2 * round(getattr(fine.resolution, direction) * (most if miss > 1.2 else 1.5) / 2)
                for direction, miss in misses.items()
                if miss >= least
            }
            resolution = replace(fine.resolution, **grown)
            if grown and (1 - self._spent) * self._sweeps_allowed(resolution) > fine.sweeps + _OTHER_WORK:
                return resolution
        return None

    def _sweeps_allowed(self, resolution: Resolution) -> float:
        rings, spokes = PolarGrid.shape(resolution.basis(self._scenario))
        values = rings * spokes * resolution.steps
        too_long = resolution.steps > _MOST_STEPS and not resolution.euler
        if values > self._most_values or resolution.radial > _MOST_RADIAL or too_long:
            return 0
        return _SWEEPS * self._most_values / (values * (1 + resolution.radial / 200) + 20_000)


def _halved(resolution: Resolution) -> Resolution:
    """An angular order of 1 is the interval's, and cannot be halved. Nor can the scheme's own steps."""
    steps = resolution.steps if resolution.euler else resolution.steps // 2
    return Resolution(resolution.radial // 2, -(-resolution.angular // 2), steps, resolution.euler)


def _cost(truth: Truth, progress: Progress) -> float:
    with blas.serial():
        return stages.cache.get(
            ("true cost", truth.scenario, truth.resolution), lambda _: cost(truth), progress
        )
