"""The true optimum as a series in the Jacobi basis. It is computed, or taken from an exact solution."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from fracviz.control.newton import newton
from fracviz.control.reduced import Reduced
from fracviz.problems.exact import Exact
from fracviz.problems.fields import Products, Source
from fracviz.problems.jacobi import JacobiSolution
from fracviz.problems.user_field import UserField
from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress, silent
from fracviz.scenario import Scenario
from fracviz.study.lines import Lines
from fracviz.study.split import Bound, ControlGap
from fracviz.study.truth.basis import Basis
from fracviz.study.truth.grids import PolarGrid, Sampler
from fracviz.study.truth.heat import BallHeat

# With this many steps per unit of time, linear interpolation matches the exact solution to 2e-6.
_EXACT_STEPS = 256
_VALUES_AT_ONCE = 1_500_000


@dataclass(frozen=True)
class Resolution:
    """The number of radial functions, the highest angular order and the number of time steps."""

    radial: int
    angular: int
    steps: int
    euler: bool = False  # If true, use the solver's backward Euler steps, so that only space is exact.

    def basis(self, scenario: Scenario) -> Basis:
        """Return the basis of this size for the scenario's dimension and order s."""
        return Basis(scenario.dim, scenario.s, self.radial, self.angular)


@dataclass(frozen=True, eq=False)
class Truth:
    """The true optimum. It stores the coefficients of ū and p̄ over time, and z̄ = clip(−p̄/μ, a, b)."""

    scenario: Scenario
    resolution: Resolution
    basis: Basis
    state: Lines
    adjoint: Lines
    sweeps: int = 0

    @cached_property
    def sampler(self) -> Sampler:
        """The sampler that evaluates series in this basis."""
        return Sampler(self.basis)

    def values(self, coefficients: Floats, points: Floats) -> Floats:
        """Evaluate a series at P points. The result has shape (P, ·)."""
        return self.sampler.at(self.sampler.table(coefficients), points)

    def state_at(self, points: Floats, times: Floats) -> Floats:
        """Return the state ū at P points, with shape (P, len(times))."""
        return self.values(self.state.at(times), points)

    def adjoint_at(self, points: Floats, times: Floats) -> Floats:
        """Return the adjoint p̄ at P points, with shape (P, len(times))."""
        return self.values(self.adjoint.at(times), points)

    def control_at(self, points: Floats, times: Floats) -> Floats:
        """Return the control z̄ at P points, with shape (P, len(times))."""
        return self.clip(self.adjoint_at(points, times) / -self.scenario.mu, points, times)

    def clip(self, unclipped: Floats, points: Floats, times: Floats) -> Floats:
        """Clip values at these points and times to the bounds."""
        lower, upper = (bound(points, times) if callable(bound) else bound for bound in self.bounds)
        return np.clip(unclipped, lower, upper)

    @property
    def bounds(self) -> list[Bound]:
        """The two bounds. With backward Euler steps, a formula is replaced by its mean over each step."""

        def stepwise(bound: UserField, points: Floats, times: Floats) -> Floats:
            first, last = self.state.steps_at(np.array([times.min(), times.max()]))
            steps = self.state.times[first : last + 2]
            return Lines.stairs(steps, bound.step_means(points, steps)).at(times)

        values = stepwise if self.resolution.euler else UserField.at
        return [
            partial(values, bound) if isinstance(bound, UserField) else bound
            for bound in self.scenario.bounds
        ]

    def gap(self, control: Floats, times: Floats, probes: Floats) -> ControlGap:
        """Return the accumulator for the integrals of z̄ minus a (K, C) control.

        The bounds are sampled at the points `probes` to find the times at which they jump.
        """
        varying = [] if self.resolution.euler else self.scenario.bounds
        jumps = [bound.time_rule(probes, times).edges for bound in varying if isinstance(bound, UserField)]
        return ControlGap(control, times, self.adjoint, self.bounds, jumps)


def continuous(scenario: Scenario) -> Scenario:
    """Reset the scenario's mesh, time steps and methods, because the true optimum does not depend on them."""
    return replace(scenario, level=1, steps=None, grading=1, optimiser="newton", operator="auto")


def known(scenario: Scenario, exact: Exact) -> Truth:
    """Return a problem's exact solution as a `Truth`. In space, ū and p̄ are each one basis function."""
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
    """Compute the optimum at this resolution, or return None if Newton's method does not converge.

    A coarser optimum `near` serves as the initial guess.
    """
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
        bound.step_means(heat.grid.points, times, progress) if isinstance(bound, UserField) else bound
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
    """Return a fine grid for integrals that are computed only once. It resolves kinks for any basis."""
    if any(isinstance(field, UserField) and field.may_jump for field in fields):
        return PolarGrid.dense(basis)
    if basis.dim == 1 or not basis.angular:
        return PolarGrid.gaussian(basis, 1 + 400 / basis.degree)
    return PolarGrid.gaussian(basis, max(1.2, 48 / basis.degree))
