"""The stages of a solve that come before the optimiser. Each is cached under only the inputs that it uses."""

import functools
import hashlib
from collections.abc import Hashable
from pathlib import Path

import numpy as np

from fracviz.fem.quadrature import Quadrature, subdivided
from fracviz.fem.space import Space
from fracviz.laplacian.clustered import Clustered
from fracviz.laplacian.modes import Modes, decompose
from fracviz.laplacian.operator import Operator
from fracviz.mesh.conformity import check_conforming
from fracviz.mesh.domains import build_mesh
from fracviz.mesh.mesh import Mesh
from fracviz.mesh.symmetry import Symmetry, find_symmetry
from fracviz.problems.fields import Field, Source
from fracviz.problems.user_field import UserField, describe_place, vertex_values
from fracviz.runtime import disk
from fracviz.runtime.arrays import Floats, frozen
from fracviz.runtime.checks import UnusableFormula
from fracviz.runtime.memory import MemoryCache
from fracviz.runtime.progress import Progress, silent
from fracviz.runtime.threads import blas
from fracviz.scenario import Scenario, python_fields
from fracviz.solver.capacity import chosen_operator

cache = MemoryCache(budget=512 * 2**20)
"""The cache of all stages and solutions. Set `cache.budget` to change its size in bytes."""

# From this many unknowns on, reading the modes from disk is clearly faster than computing them.
WORTH_STORING = 2000


def space(scenario: Scenario) -> Space:
    """Return the finite element space, which holds the mesh, the mass matrix and a quadrature rule."""

    def build(_: Progress) -> Space:
        if isinstance(scenario.region, Mesh):
            check_conforming(scenario.region)
        mesh = build_mesh(scenario.region, scenario.moved, scenario.level, scenario.grading)
        if not len(mesh.interior):
            raise ValueError("domain must have an interior vertex, but has none; use a higher mesh level")
        return Space(mesh)

    return cache.get(("space", mesh_key(scenario)), build)


def symmetry(scenario: Scenario) -> Symmetry:
    """Return the symmetry group of the scenario's mesh."""
    mesh = space(scenario).mesh
    return cache.get(("symmetry", mesh_key(scenario)), lambda _: find_symmetry(mesh))


def fine_rule(scenario: Scenario, least_cells: int) -> Quadrature:
    """Return a quadrature rule on the mesh, subdivided until there are at least `least_cells` cells."""
    mesh = space(scenario).mesh
    return cache.get(("fine rule", mesh, least_cells), lambda _: subdivided(mesh, least_cells))


def operator(scenario: Scenario, progress: Progress = silent) -> Operator:
    """Return the discrete fractional Laplacian on the scenario's mesh."""
    if chosen_operator(scenario) == "modal":
        return modes(scenario, progress)
    return cache.get(
        operator_key(scenario), lambda report: Clustered(space(scenario).mesh, scenario.s, report), progress
    )


def modes(scenario: Scenario, progress: Progress = silent) -> Modes:
    """Return the modal operator. Compute it only if it is neither in memory nor on disk."""

    def build(report: Progress) -> Modes:
        with blas.serial():
            fem_space, group = space(scenario), symmetry(scenario)
            stored = len(fem_space.mesh.interior) >= WORTH_STORING
            decomposition = disk.load(disk_key(scenario)) if stored else None
            if decomposition is None:
                decomposition = decompose(fem_space, group, scenario.s, report)
                if stored:
                    disk.store(disk_key(scenario), decomposition)
            return Modes(group, decomposition)

    return cache.get(operator_key(scenario, "modal"), build, progress)


def energies(scenario: Scenario, unknowns: Floats, progress: Progress = silent) -> Floats:
    """Return UᵀAU for each column U of the (N, K) array `unknowns`."""
    laplacian = operator(scenario, progress)
    coordinates = laplacian.project(laplacian.forcing(space(scenario).mass @ unknowns))
    return np.einsum("nk,nk->k", coordinates, laplacian.stiffness(coordinates))


def loads(scenario: Scenario, source: Source, progress: Progress = silent) -> Floats:
    """Return the load vectors of one source, with shape (N, K)."""
    key = ("loads", source, grid_key(scenario))
    return cache.get(
        key, lambda report: frozen(source.loads(space(scenario), scenario.times, report)), progress
    )


def target(scenario: Scenario, field: Field, progress: Progress = silent) -> tuple[Floats, Floats]:
    """Return the (N, K) load vectors of u_d, and its (K,) squared norms on the time steps."""

    def build(report: Progress) -> tuple[Floats, Floats]:
        loads, norms = field.loads_and_norms(space(scenario), scenario.times, report)
        return frozen(loads), frozen(norms)

    return cache.get(("target", field, grid_key(scenario)), build, progress)


def target_values(scenario: Scenario) -> Floats:
    """Return u_d at each time and vertex, with shape (K + 1, V)."""
    field = scenario.data.target
    return cache.get(
        ("target values", field, grid_key(scenario)),
        lambda _: frozen(vertex_values(field, space(scenario).mesh, scenario.times)),
    )


def initial_loads(scenario: Scenario, field: Field) -> Floats:
    """Return the load vector of u₀, with shape (N, 1)."""
    return cache.get(
        ("initial", field, mesh_key(scenario)), lambda _: frozen(field.initial_loads(space(scenario)))
    )


def bounds(scenario: Scenario, progress: Progress = silent) -> tuple[float | Floats, float | Floats]:
    """Return both bounds. Each is a number, or a (C, K) array of its means over cells and time steps."""

    def bound(field: float | UserField) -> float | Floats:
        if not isinstance(field, UserField):
            return field
        return cache.get(
            ("bound", field, grid_key(scenario)),
            lambda report: frozen(field.cell_means(space(scenario), scenario.times, report)),
            progress,
        )

    lower, upper = map(bound, scenario.bounds)
    # The means of two equal formulas may differ by rounding.
    crossed = np.greater(lower, upper + 1e-12 * np.abs(upper))
    if crossed.any():
        step, cell = np.argwhere(crossed.T)[0]
        mesh, times = space(scenario).mesh, scenario.times
        place = describe_place(mesh.centres[cell], times[step : step + 2].mean())
        message = f"lower must not exceed upper, but it does near {place}"
        if python_fields(scenario).keys() & {"lower", "upper"}:  # The user may have forgotten a default.
            a, b = (np.broadcast_to(each, crossed.shape)[cell, step] for each in (lower, upper))
            message += f". There, lower is {a:.4g} and upper is {b:.4g}"
        raise UnusableFormula(message, lower=scenario.lower, upper=scenario.upper)
    return lower, upper


def operator_key(scenario: Scenario, kind: str = "") -> Hashable:
    """Return the cache key for results that depend only on the operator. `kind` overrides its choice."""
    return "operator", kind or chosen_operator(scenario), mesh_key(scenario), scenario.s


def disk_key(scenario: Scenario) -> str:
    """Return the key of the modes on disk. It includes a hash of the code that computes them."""
    return f"modes {source_digest('mesh', 'fem', 'laplacian')} {space(scenario).mesh.digest} {scenario.s!r}"


def mesh_key(scenario: Scenario) -> Hashable:
    """Return the cache key for results that depend only on the mesh."""
    return scenario.region, scenario.moved, scenario.level, scenario.grading


def grid_key(scenario: Scenario) -> Hashable:
    """Return the cache key for results that depend on the mesh and the time steps."""
    return mesh_key(scenario), scenario.T, scenario.step_count


@functools.cache
def source_digest(*layers: str) -> str:
    """Return a hash of the code in these subpackages, or in the whole package if none is named.

    Results on disk are stored under this hash, so that they are not used after the code has changed.
    """
    digest = hashlib.sha256()
    for layer in layers or ("",):
        for path in sorted((Path(__file__).parents[1] / layer).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()
