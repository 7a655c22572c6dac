"""Check whether a problem meets the hypotheses of the paper's error estimate."""

import numpy as np

from fracviz.mesh.domains import build_mesh
from fracviz.mesh.mesh import Mesh
from fracviz.problems.fields import Field
from fracviz.problems.user_field import UserField
from fracviz.runtime.arrays import Floats
from fracviz.scenario import Scenario
from fracviz.solver import stages
from fracviz.solver.unresolved import sample_times, typed_fields

# The theorem needs data in H^β for every β < 1. The measured β is ½ for a jump, and 0.93 for √(1 − r²).
_MIN_SMOOTHNESS = 0.85
_ZERO_TOLERANCE = 1e-3  # u₀ counts as zero on the boundary below this fraction of its largest absolute value.
_SAMPLES = 36_000
_NAMES = {"source": "a source", "target": "a target", "initial": "an initial state"}


def not_covered(scenario: Scenario, in_space: bool = True) -> str:
    """Describe the first feature of the scenario that the theorem does not cover, or return "" if none.

    Corners and graded meshes are checked only if `in_space` is true, which means that the mesh is refined.
    """
    if in_space and not scenario.smooth:
        return "corners"
    if in_space and scenario.grading != 1:
        return "graded meshes"
    if scenario.has_varying_bounds:
        return "bounds that vary"
    fields, initial = tuple(typed_fields(scenario)), scenario.data.initial

    def examine() -> str:
        mesh = _mesh(scenario)
        if rough := [field.name for field in fields if smoothness(field, mesh) < _MIN_SMOOTHNESS]:
            return f"{_NAMES[rough[0]]} with jumps or cusps in space"
        return (
            ""
            if _vanishes_on_boundary(initial, mesh)
            else "an initial state that is not zero on the boundary"
        )

    if scenario.data.exact:  # These are the paper's own examples, so they count as covered.
        return ""
    return stages.cache.get(
        ("hypotheses", fields, initial, scenario.region, scenario.moved), lambda _: examine()
    )


def smoothness(field: UserField, mesh: Mesh) -> float:
    """Estimate the β for which ‖f(x + d) − f(x)‖ falls like d^β, from short segments all over the mesh."""
    starts, stops = _lines(mesh)
    along = np.linspace(0, 1 - 1e-9, 4 * max(2, _SAMPLES // (4 * len(starts))) + 1)[:, None]
    points = (starts[:, None] + along * (stops - starts)[:, None]).reshape(-1, mesh.dim)
    values = field.unchecked(points, sample_times(field, points)).reshape(len(starts), len(along), -1)
    fine, coarse = (np.mean(np.diff(values[:, ::stride], axis=1) ** 2) for stride in (1, 4))
    return (
        float(np.log(coarse / fine) / np.log(16)) if min(fine, coarse) > 1e-24 * np.mean(values**2) else 1.0
    )


def _lines(mesh: Mesh) -> tuple[Floats, Floats]:
    """Return segments from each cell's centre to its neighbours' centres and to its boundary vertices."""
    centres, facets = mesh.centres, mesh.cell_facets.ravel()
    order = np.argsort(facets, kind="stable")
    shared = np.flatnonzero(np.diff(facets[order]) == 0)
    one, other = order[shared] // (mesh.dim + 1), order[shared + 1] // (mesh.dim + 1)
    cells, corners = np.nonzero(~np.isin(mesh.cells, mesh.interior))
    return centres[np.concatenate([one, cells])], np.vstack(
        [centres[other], mesh.points[mesh.cells[cells, corners]]]
    )


def _vanishes_on_boundary(initial: Field, mesh: Mesh) -> bool:
    at = initial.unchecked if isinstance(initial, UserField) else initial.at
    # Evaluate slightly inside the domain, where a formula such as (r < 1) is still 1.
    sizes = np.abs(at(mesh.points + 1e-6 * (mesh.inner_points - mesh.points), np.zeros(1)))
    return bool(sizes[mesh.boundary].max() <= _ZERO_TOLERANCE * sizes.max())


def _mesh(scenario: Scenario) -> Mesh:
    region = scenario.region
    level = (2 if len(region.cells) < 50 else 0) if isinstance(region, Mesh) else 3
    return build_mesh(region, scenario.moved, level, 1.0)
