"""Compute the fields that the stage can animate."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fracviz.fem.values import mesh_values
from fracviz.problems.functions import FunctionField
from fracviz.problems.user_field import drawn
from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress, silent
from fracviz.solver import derived, game
from fracviz.solver.capacity import chosen_operator
from fracviz.solver.overshoot import overshoot
from fracviz.solver.solution import Outcome, Solution
from fracviz.solver.spreading import spreading
from fracviz.study.truth.refining import refined
from fracviz.views.additions import NO_ADDITIONS, Added, Additions, Function, UserFunctionError, call
from fracviz.views.play import Play, control_size
from fracviz.views.wording import figure

# This maps each field's name to its title.
FIELDS = {
    "state": "State ū",
    "control": "Control z̄",
    "adjoint": "Adjoint p̄",
    "target": "Target u_d",
    "misfit": "Misfit ū − u_d",
    "uncontrolled": "Without control",
    "added": "Control's effect",
    "faint": "State ū, finer scale",
    "state-error": "Error of ū",
    "control-error": "Error of z̄",
    "adjoint-error": "Error of p̄",
    **{f"mode-{number}": f"Eigenfunction {number}" for number in range(1, 5)},
    "attempt": "Your control z",
    "attempt-state": "Your state u",
    "attempt-adjoint": "Your adjoint p",
    "hint": "Gradient p\u00a0+\u00a0μz",
    "density": "Density of heat",
}
ATTEMPT_FIELDS = ("attempt", "attempt-state", "attempt-adjoint", "hint")
# This lists the fields in each entry of `FIELD_SETS`, in the order in which its function returns them.
MEMBERS = {
    "optimum": ("state", "control", "adjoint"),
    "chase": ("target", "control", "state"),
    "misfit": ("target", "state", "misfit"),
    "uncontrolled": ("uncontrolled", "state", "added"),
    "faint": ("state", "faint"),
    "error": ("state-error", "control-error", "adjoint-error"),
    "modes": ("mode-1", "mode-2", "mode-3", "mode-4"),
}


def field_sets(additions: Additions) -> dict[str, tuple[str, ...]]:
    """Return `MEMBERS` together with a set for each of the user's fields."""
    return MEMBERS | {name: ("state", "control", name) for name in additions.fields}


class Unavailable(ValueError):
    """The requested fields do not exist for this run. The message gives the reason."""


@dataclass(frozen=True)
class Animated:
    """A field that changes over time, with the options for drawing it."""

    title: str
    # With K time steps, this has K rows (one for each step), or at least K + 1 rows at equally spaced times.
    # A field that is constant in time has one row.
    values: Floats
    on: Literal["vertices", "cells"] = "vertices"
    # A control is drawn with its active set. The values of a target are reused for the profiles.
    role: Literal["", "control", "target"] = ""
    scale: str = ""  # Fields with the same name here share one colour scale.
    caption: str = ""
    zoom: float = 1.0  # The colour scale ends at the largest value divided by this factor.
    # For each row, this marks where the linear elements visibly overshoot.
    overshoot: NDArray[np.int8] | None = None
    span: tuple[float, float] = (0.0, 0.0)  # The colour scale must include these two values.
    ceiling: float = np.inf  # The colour scale never goes above this value.
    decades: int = 0  # If this is not 0, positive values get a logarithmic scale with this many decades.

    def at(self, solution: Outcome, t: float) -> Floats:
        """Return the values at time t. They are linear between the time points, or constant on each step."""
        step, times = solution.step_at(t), solution.times
        if len(self.values) < len(times):
            return np.asarray(self.values[min(step, len(self.values) - 1)])
        place = np.interp(t, times[[0, -1]], [0, len(self.values) - 1])
        row = min(int(place), len(self.values) - 2)
        return np.asarray((row + 1 - place) * self.values[row] + (place - row) * self.values[row + 1])


def optimum(solution: Solution, progress: Progress = silent) -> list[Animated]:
    """Return the optimal state ū, control z̄ and adjoint p̄."""
    return [
        _computed(FIELDS["state"], solution, solution.state, "state"),
        Animated(FIELDS["control"], solution.control, "cells", "control", "control"),
        _computed(FIELDS["adjoint"], solution, solution.adjoint),
    ]


def target(solution: Solution) -> Animated:
    """Return the target u_d, which shares the state's colour scale."""
    field = solution.scenario.data.target
    # A function may have changed since the solve, so use the values that the solution has kept.
    values = (
        solution.target if isinstance(field, FunctionField) else drawn(field, solution.mesh, solution.times)
    )
    return Animated(FIELDS["target"], values, role="target", scale="state")


def _computed(title: str, solution: Solution, values: Floats, scale: str = "") -> Animated:
    """Return a piecewise linear field from the solver, and mark where it overshoots."""
    return Animated(title, values, scale=scale, overshoot=overshoot(solution.mesh, values))


def _chase(solution: Solution, progress: Progress) -> list[Animated]:
    state, control, _ = optimum(solution)
    return [target(solution), control, state]


def _misfit(solution: Solution, progress: Progress) -> list[Animated]:
    wanted = target(solution)
    misfit = Animated(FIELDS["misfit"], solution.state - wanted.values, scale="state")
    return [wanted, optimum(solution)[0], misfit]


def _uncontrolled(solution: Solution, progress: Progress) -> list[Animated]:
    free = derived.uncontrolled_state(solution.scenario, progress)
    return [
        _computed(FIELDS["uncontrolled"], solution, free, "state"),
        _computed(FIELDS["state"], solution, solution.state, "state"),
        Animated(FIELDS["added"], solution.state - free),
    ]


def _faint(solution: Solution, progress: Progress) -> list[Animated]:
    return [optimum(solution)[0], Animated(FIELDS["faint"], solution.state, zoom=40)]


def _error(solution: Solution, progress: Progress) -> list[Animated]:
    scenario, mesh, times = solution.scenario, solution.mesh, solution.times
    if not scenario.on_ball:
        raise Unavailable("There is no exact solution on this domain, so there is no error to show.")
    truth = refined([solution], ("control", "state", "adjoint"), progress=progress).trusted
    if truth is None:
        raise Unavailable(
            "The true optimum cannot be computed for these settings, so there is no error to show."
        )
    # Set the boundary values to exactly 0. With rounding errors, (1 − r²)ˢ can be far from 0 there.
    inside = np.isin(np.arange(len(mesh.points)), mesh.interior)
    state = np.vstack(
        [drawn(scenario.data.initial, mesh, times[:1]), truth.state_at(mesh.points, times[1:]).T]
    )
    control = truth.control_at(mesh.centres, (times[1:] + times[:-1]) / 2)
    return [
        Animated(FIELDS["state-error"], solution.state - inside * state),
        Animated(FIELDS["control-error"], solution.control - control.T, "cells"),
        Animated(FIELDS["adjoint-error"], solution.adjoint - inside * truth.adjoint_at(mesh.points, times).T),
    ]


def _modes(solution: Solution, progress: Progress) -> list[Animated]:
    if chosen_operator(solution.scenario) != "modal":
        raise Unavailable("To see eigenfunctions, lower the “Mesh level” or set “Operator” to “Modal”.")
    values, functions = derived.eigenfunctions(solution.scenario, 4, progress)
    return [
        Animated(FIELDS[f"mode-{index + 1}"], function[None], caption=f"λ = {figure(value)}")
        for index, (value, function) in enumerate(zip(values, functions, strict=True))
    ]


def _attempted(solution: Solution, play: Play, progress: Progress) -> list[Animated]:
    own = game.played(solution.scenario, play.attempt, progress)
    # Include the target's range, so that the states keep their colour scale when the target is hidden.
    wanted = (0.0, 0.0)
    with suppress(ValueError):  # The target may not be finite at the vertices.
        values = target(solution).values
        wanted = (values.min(initial=0), values.max(initial=0))
    return [
        Animated(
            FIELDS["attempt"],
            own.control,
            "cells",
            scale="control",
            span=(-control_size(solution), control_size(solution)),
        ),
        replace(_computed(FIELDS["attempt-state"], solution, own.state, "state"), span=wanted),
        _computed(FIELDS["attempt-adjoint"], solution, own.adjoint),
        Animated(FIELDS["hint"], own.gradient, "cells", caption="blue: heating lowers J"),
    ]


def _density(solution: Solution, play: Play, progress: Progress) -> Animated:
    """Return the density of the particles.

    If they start at a point, the colour scale ends far below the peak. Otherwise the rest would be white.
    """
    scenario, plane = solution.scenario, solution.mesh.dim == 2
    spread = spreading(scenario, play.start, progress)
    place = ", ".join(figure(x + 0.0, 3) for x in (spread.start or ())[: scenario.dim])
    origin = (f"({place})" if plane else f"x = {place}") if place else "u₀" if spread.whole else "max(u₀, 0)"
    caption = (
        f"starts from {origin}{', f = 0' if scenario.data.sources else ''}{'; log scale' if plane else ''}"
    )
    mean_density = spread.heat / float(solution.mesh.volumes.sum())
    most = float(f"{3 * mean_density:.1g}") if plane else 8 * mean_density if spread.start else np.inf
    return Animated(
        FIELDS["density"], spread.density, caption=caption, ceiling=most, decades=2 if plane else 0
    )


def user_field(added: Added[Function], solution: Solution) -> Animated:
    """Return the field that a user's function computes, or raise a `UserFunctionError`."""
    result, name = call(added, solution), f"The result of the function for “{added.title}”"
    try:
        values = mesh_values(name, result, solution.mesh, len(solution.control))
    except ValueError as error:
        raise UserFunctionError(f"{error}.") from None
    return Animated(added.title, values.rows, values.on)


FIELD_SETS: dict[str, tuple[str, Callable[[Solution, Progress], list[Animated]]]] = {
    "optimum": ("State, control, adjoint", optimum),
    "chase": ("Target, control, state", _chase),
    "misfit": ("Target and misfit", _misfit),
    "uncontrolled": ("Without control", _uncontrolled),
    "faint": ("State, finer scale", _faint),
    "error": ("Errors", _error),
    "modes": ("Eigenfunctions", _modes),
}


def named(
    names: Sequence[str],
    solution: Solution,
    progress: Progress = silent,
    play: Play | None = None,
    additions: Additions = NO_ADDITIONS,
) -> dict[str, Animated]:
    """Return the named fields in order. Eigenfunctions that a very coarse mesh lacks are left out."""
    found: dict[str, Animated] = {}
    for name in (name for name in names if name not in found):
        if name in additions.fields:
            found[name] = user_field(additions.fields[name], solution)
        elif name in ATTEMPT_FIELDS:
            found |= zip(ATTEMPT_FIELDS, _attempted(solution, play or Play(), progress), strict=True)
        elif name == "density":
            found[name] = _density(solution, play or Play(), progress)
        elif name == "target":
            found[name] = target(solution)
        else:
            key = next(key for key in MEMBERS if name in MEMBERS[key])
            found |= zip(MEMBERS[key], FIELD_SETS[key][1](solution, progress), strict=False)
    return {name: found[name] for name in names if name in found}
