"""The optimum as a series in the basis: from the known solution, or solved at some resolution."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from fracviz.control.newton import newton
from fracviz.control.reduced import Reduced
from fracviz.problems.exact import Exact
from fracviz.problems.fields import Products, Source
from fracviz.problems.jacobi import JacobiSolution
from fracviz.problems.typed import Typed
from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress, silent
from fracviz.scenario import Scenario
from fracviz.study.lines import Lines
from fracviz.study.split import Bound, ControlGap
from fracviz.study.truth.basis import Basis
from fracviz.study.truth.grids import PolarGrid, Sampler
from fracviz.study.truth.heat import BallHeat

_EXACT_STEPS = 256  # In a unit of time: lines then follow the known solution to 2e-6.
_VALUES_AT_ONCE = 1_500_000


@dataclass(frozen=True)
class Resolution:
    """The radial functions, the greatest angular order and the time steps."""

    radial: int
    angular: int
    steps: int
    euler: bool = False  # Take the scheme's own steps, so that only space is exact.

    def basis(self, scenario: Scenario) -> Basis:
        """For the scenario's ball and s."""
        return Basis(scenario.dim, scenario.s, self.radial, self.angular)


@dataclass(frozen=True, eq=False)
class Truth:
    """ū and p̄, with coefficients as their values, and through them z̄ = clip(−p̄/μ, a, b)."""

    scenario: Scenario
    resolution: Resolution
    basis: Basis
    state: Lines
    adjoint: Lines
    sweeps: int = 0

    @cached_property
    def sampler(self) -> Sampler:
        """Sums series in this basis."""
        return Sampler(self.basis)

    def values(self, coefficients: Floats, points: Floats) -> Floats:
        """(P, ·) a series at the points."""
        return self.sampler.at(self.sampler.table(coefficients), points)

    def state_at(self, points: Floats, times: Floats) -> Floats:
        """(P, len(times)) ū."""
        return self.values(self.state.at(times), points)

    def adjoint_at(self, points: Floats, times: Floats) -> Floats:
        """(P, len(times)) p̄."""
        return self.values(self.adjoint.at(times), points)

    def control_at(self, points: Floats, times: Floats) -> Floats:
        """(P, len(times)) z̄."""
        return self.clip(self.adjoint_at(points, times) / -self.scenario.mu, points, times)

    def clip(self, unclipped: Floats, points: Floats, times: Floats) -> Floats:
        """The nearest admissible values."""
        lower, upper = (bound(points, times) if callable(bound) else bound for bound in self.bounds)
        return np.clip(unclipped, lower, upper)

    @property
    def bounds(self) -> list[Bound]:
        """With the scheme's own steps, a formula counts by its step means."""

        def stepwise(bound: Typed, points: Floats, times: Floats) -> Floats:
            first, last = self.state.steps_at(np.array([times.min(), times.max()]))
            steps = self.state.times[first : last + 2]
            return Lines.stairs(steps, bound.step_means(points, steps)).at(times)

        values = stepwise if self.resolution.euler else Typed.at
        return [
            partial(values, bound) if isinstance(bound, Typed) else bound for bound in self.scenario.bounds
        ]

    def gap(self, control: Floats, times: Floats, probes: Floats) -> ControlGap:
        """For the integrals of z̄ less a (K, C) control. The bounds' jumps in time are sought at `probes`."""
        varying = [] if self.resolution.euler else self.scenario.bounds
        jumps = [bound.time_rule(probes, times).edges for bound in varying if isinstance(bound, Typed)]
        return ControlGap(control, times, self.adjoint, self.bounds, jumps)


def continuous(scenario: Scenario) -> Scenario:
    """The scenario without its choices of mesh and method, none of which the true optimum depends on."""
    return replace(scenario, level=1, steps=None, grading=1, optimiser="newton", operator="auto")


def known(scenario: Scenario, exact: Exact) -> Truth:
    """The solution that the problem was built from. Each of its two shapes is a function of the basis."""
    loads, steps = (exact.u.load, exact.v.load), math.ceil(_EXACT_STEPS * max(1, scenario.T))
    resolution = Resolution(max(load.k for load in loads) + 1, max(load.ell for load in loads), steps)
    basis, times = resolution.basis(scenario), np.linspace(0, scenario.T, steps + 1)

    def lines(field: Products, shape: JacobiSolution) -> Lines:
        columns, ((wave, _),) = np.zeros((len(basis.orders), basis.radial, steps + 1)), field.terms
        columns[max(2 * shape.load.ell - 1, 0), shape.load.k] = math.sqrt(shape.load.energy()) * wave(times)
        return Lines.through(times, columns)

    state, adjoint = lines(exact.state, exact.u), lines(exact.adjoint, exact.v)
    return Truth(continuous(scenario), resolution, basis, state, adjoint)


def solved(
    scenario: Scenario, resolution: Resolution, near: Truth | None = None, progress: Progress = silent
) -> Truth | None:
    """The optimum at this resolution, starting from a coarser one. None if it does not converge."""
    basis, data, times = (
        resolution.basis(scenario),
        scenario.data,
        np.linspace(0, scenario.T, resolution.steps + 1),
    )
    heat = BallHeat(basis, scenario.T / resolution.steps, resolution.euler)
    grid = data_grid(basis, *data.sources, data.target, data.initial)

    def forcing(source: Source) -> Floats:
        stride = max(8, _VALUES_AT_ONCE // len(grid.points))
        pieces = (times[first : first + stride + 1] for first in range(0, resolution.steps, stride))
        return np.hstack(
            [heat.amplitudes(grid.loads(source.step_means(grid.points, some, progress))) for some in pieces]
        )

    target, initial = (
        forcing(data.target),
        heat.amplitudes(grid.loads(data.initial.at(grid.points, times[:1]))),
    )
    source = sum(map(forcing, data.sources), np.zeros_like(target))
    lower, upper = (
        bound.step_means(heat.grid.points, times, progress) if isinstance(bound, Typed) else bound
        for bound in scenario.bounds
    )
    problem = Reduced(heat, heat.march(source, initial=initial)[0] - target, scenario.mu, lower, upper)
    guess = (
        None if near is None else heat.amplitudes(basis.mass @ basis.padded(near.state.means(times))) - target
    )
    optimum = newton(problem, guess, progress)
    if not optimum.converged:
        return None

    means, ends = heat.march(source + heat.forcing(optimum.control), initial=initial)
    if resolution.euler:
        state, adjoint = (Lines.stairs(times, heat.coefficients(each)) for each in (means, optimum.adjoint))
    else:
        state = Lines.sloping(times, heat.coefficients(means), heat.coefficients(heat.rises(ends)))
        adjoint = Lines.through(times, heat.coefficients(heat.march(optimum.misfit, backward=True)[1]))
    return Truth(scenario, resolution, basis, state, adjoint, optimum.sweeps[-1])


def data_grid(basis: Basis, *fields: Source) -> PolarGrid:
    """For integrals that are taken only once. It is fine enough for kinks, however small the basis."""
    if any(isinstance(field, Typed) and field.may_jump for field in fields):
        return PolarGrid.dense(basis)
    if basis.dim == 1 or not basis.angular:
        return PolarGrid.gaussian(basis, 1 + 400 / basis.degree)
    return PolarGrid.gaussian(basis, max(1.2, 48 / basis.degree))
