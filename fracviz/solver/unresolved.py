"""Find data that vary too quickly for the time steps or the cells. The solver uses only their means."""

from collections.abc import Callable, Hashable
from dataclasses import replace

import numpy as np

from fracviz.problems.user_field import UserField
from fracviz.runtime.arrays import Floats
from fracviz.runtime.checks import figure
from fracviz.scenario import Scenario
from fracviz.solver import stages

# Taking means may lose this fraction of the data's variance. A jump loses less than this, except on the very
# coarsest grids.
_TOLERATED_LOSS = 0.3
_NEGLIGIBLE_LOSS = 1e-4  # A loss below this fraction of the data's squared norm is ignored.
_SAMPLE_POINTS, _MIN_CELLS = 512, 4000

FIELD_WORDS = {
    "target": "target",
    "source": "source",
    "initial": "initial state",
    "lower": "lower bound",
    "upper": "upper bound",
}


def unresolved(scenario: Scenario) -> list[str]:
    """Return the warnings about data that vary within a time step or within a cell."""
    step = figure(scenario.T / scenario.step_count, 2)
    faults = {
        f"a step ({step}). Use more time steps": lost_in_steps(scenario),
        "a cell. Use a higher mesh level": lost_in_cells(scenario),
    }
    subjects = {
        fault: " and the ".join(FIELD_WORDS[name] for name in names) for fault, names in faults.items()
    }
    return [
        f"The {subjects[fault]} {'vary' if names[1:] else 'varies'} within {fault}."
        for fault, names in faults.items()
        if names
    ]


def typed_fields(scenario: Scenario) -> list[UserField]:
    """Return the data and the bounds that the user has given and that are not constant."""
    data = scenario.data
    fields = (*data.sources, data.target, data.initial, *scenario.bounds)
    return [field for field in fields if isinstance(field, UserField) and not field.is_constant]


def lost_in_steps(scenario: Scenario) -> list[str]:
    """Return the names of the fields that vary too much within single time steps."""
    fields = [field for field in typed_fields(scenario) if field.name != "initial"]
    return _names(_is_lost_in_steps, fields, scenario, stages.grid_key(scenario))


def lost_in_cells(scenario: Scenario) -> list[str]:
    """Return the names of the fields that vary too much within single cells.

    The check uses a fine quadrature rule, to find features that lie between the solver's own points.
    """
    # Painted strokes are left out, because they are slow to evaluate.
    fields = typed_fields(replace(scenario, strokes=()) if scenario.strokes else scenario)
    return _names(_is_lost_in_cells, fields, scenario, stages.mesh_key(scenario))


def sample_times(field: UserField, points: Floats) -> Floats:
    """Return a few times at which to sample a field. They include the time at which it is largest."""
    if field.name == "initial":
        return np.zeros(1)
    nodes = field.time_rule(points, np.array([0, field.T])).nodes
    strongest = np.abs(field.unchecked(points[:: -(-len(points) // 64)], nodes)).sum(axis=0).argmax()
    return np.unique(nodes[[strongest, *np.linspace(0, len(nodes) - 1, 7).astype(int)]])


def _names(
    is_lost: Callable[[UserField, Scenario], bool], fields: list[UserField], scenario: Scenario, key: Hashable
) -> list[str]:
    def cached(field: UserField) -> bool:
        return stages.cache.get((is_lost, field, key), lambda _: is_lost(field, scenario))

    return [
        field.name
        for field in fields
        if not field.is_resolved(stages.space(scenario).mesh, scenario.times) and cached(field)
    ]


def _is_lost_in_steps(field: UserField, scenario: Scenario) -> bool:
    points = stages.space(scenario).quadrature.points
    points = points[:: -(-len(points) // _SAMPLE_POINTS)]
    rule = field.time_rule(points, scenario.times)

    def with_squares(times: Floats) -> Floats:
        values = field.unchecked(points, times)
        return np.vstack([values, values**2])

    means, squares = np.split(np.hstack([part for _, part in rule.means(with_squares, 2 * len(points))]), 2)
    return _is_lost(squares.mean(), (means**2).mean(), (means.mean(axis=1) ** 2).mean())


def _is_lost_in_cells(field: UserField, scenario: Scenario) -> bool:
    volumes, rule = stages.space(scenario).mesh.volumes, stages.fine_rule(scenario, _MIN_CELLS)
    values = field.unchecked(rule.points, sample_times(field, rule.points))
    sums = np.array([np.bincount(rule.cells, rule.weights * column) for column in values.T])
    whole = (sums.sum(axis=1) ** 2).sum() / volumes.sum()
    return _is_lost((rule.weights @ values**2).sum(), (sums**2 / volumes).sum(), whole)


def _is_lost(square: float, square_of_means: float, square_of_mean: float) -> bool:
    return bool(
        square - square_of_means > max(_TOLERATED_LOSS * (square - square_of_mean), _NEGLIGIBLE_LOSS * square)
    )
