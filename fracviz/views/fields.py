"""The sets of fields that can be animated side by side."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress, silent
from fracviz.solver import derived
from fracviz.solver.capacity import chosen_operator
from fracviz.solver.solution import Solution
from fracviz.views.wording import figure


class Unavailable(ValueError):
    """This run has no such fields; the message says why."""


@dataclass(frozen=True)
class Animated:
    """A field over time."""

    title: str
    values: Floats  # (K + 1, ·) at the times or (K, ·) on the steps; one row if it stands still.
    on: Literal["vertices", "cells"] = "vertices"
    role: Literal["", "control", "target"] = ""  # The control shows the active set; a target takes paint.
    scale: str = ""  # Fields with the same name here share one colour scale.
    caption: str = ""
    zoom: float = 1.0  # The colour scale ends at the greatest value over this.

    def at(self, solution: Solution, t: float) -> Floats:
        """The values at t, as the page shows them: linear between the times, or constant on each step."""
        step, times = solution.step_at(t), solution.times
        if len(self.values) < len(times):
            return np.asarray(self.values[min(step, len(self.values) - 1)])
        share = np.interp(t, times[step : step + 2], [0, 1])
        return np.asarray((1 - share) * self.values[step] + share * self.values[step + 1])


def optimum(solution: Solution, progress: Progress = silent) -> list[Animated]:
    """ū, z̄ and p̄."""
    return [
        Animated("State ū", solution.state),
        Animated("Control z̄", solution.control, "cells", "control"),
        Animated("Adjoint p̄", solution.adjoint),
    ]


def _target(solution: Solution) -> Animated:
    values = solution.scenario.data.target.at(solution.mesh.inner_points, solution.times)
    return Animated("Target u_d", values.T, role="target")


def _chase(solution: Solution, progress: Progress) -> list[Animated]:
    state, control, _ = optimum(solution)
    return [_target(solution), control, state]


def _misfit(solution: Solution, progress: Progress) -> list[Animated]:
    target = _target(solution)
    return [target, optimum(solution)[0], Animated("Misfit ū − u_d", solution.state - target.values)]


def _uncontrolled(solution: Solution, progress: Progress) -> list[Animated]:
    free = derived.uncontrolled_state(solution.scenario, progress)
    return [
        Animated("Without control", free, scale="state"),
        Animated("With control, ū", solution.state, scale="state"),
        Animated("What the control adds", solution.state - free),
    ]


def _faint(solution: Solution, progress: Progress) -> list[Animated]:
    return [optimum(solution)[0], Animated("Its faint values, magnified", solution.state, zoom=40)]


def _error(solution: Solution, progress: Progress) -> list[Animated]:
    exact, mesh, times = solution.scenario.data.exact, solution.mesh, solution.times
    if exact is None:
        raise Unavailable("There is no exact solution here, so there is no error to show.")
    inside = np.isin(np.arange(len(mesh.points)), mesh.interior)  # Rounding leaves (1 − r²)ˢ far from 0.
    control = exact.control.at(mesh.points[mesh.cells].mean(axis=1), (times[1:] + times[:-1]) / 2)
    return [
        Animated("Error of the state", solution.state - inside * exact.state.at(mesh.points, times).T),
        Animated("Error of the control", solution.control - control.T, "cells"),
        Animated("Error of the adjoint", solution.adjoint - inside * exact.adjoint.at(mesh.points, times).T),
    ]


def _modes(solution: Solution, progress: Progress) -> list[Animated]:
    if chosen_operator(solution.scenario) != "modal":
        raise Unavailable("Eigenfunctions need the modal operator; choose it, or a lower level.")
    values, functions = derived.eigenfunctions(solution.scenario, 4, progress)
    return [
        Animated(f"Eigenfunction {index + 1}", function[None], caption=f"λ = {figure(value)}")
        for index, (value, function) in enumerate(zip(values, functions, strict=True))
    ]


FIELD_SETS: dict[str, tuple[str, Callable[[Solution, Progress], list[Animated]]]] = {
    "optimum": ("State, control, adjoint", optimum),
    "chase": ("Target, control, state", _chase),
    "misfit": ("Target and misfit", _misfit),
    "uncontrolled": ("Without control", _uncontrolled),
    "faint": ("State, magnified", _faint),
    "error": ("Error against exact", _error),
    "modes": ("Eigenfunctions", _modes),
}
