"""The stages before the optimiser, each cached under its own inputs and no others."""

import functools
import hashlib
from collections.abc import Hashable
from pathlib import Path

import numpy as np

from fracviz.fem.space import Space
from fracviz.laplacian.modes import Modes, decompose
from fracviz.laplacian.operator import Operator
from fracviz.mesh.ball import disc
from fracviz.mesh.mesh import Mesh
from fracviz.mesh.symmetry import find_symmetry
from fracviz.problems.fields import Field, Source
from fracviz.runtime import disk
from fracviz.runtime.arrays import Floats, frozen
from fracviz.runtime.memory import MemoryCache
from fracviz.runtime.progress import Progress, silent
from fracviz.scenario import Scenario

cache = MemoryCache(budget=512 * 2**20)
"""Holds every stage, and the solutions. Set `cache.budget` to change its size in bytes."""

WORTH_STORING = 2000  # Unknowns from which reading modes from disk is clearly faster than finding them.


def space(scenario: Scenario) -> Space:
    """The mesh, with its mass matrix and quadrature."""

    def build(_: Progress) -> Space:
        if not isinstance(scenario.domain, Mesh):
            return Space(disc(scenario.level))
        mesh = scenario.domain
        for _level in range(scenario.level):
            mesh = mesh.refined()
        if not len(mesh.interior):
            raise ValueError("domain must have an interior vertex, but has none; raise the level")
        return Space(mesh)

    return cache.get(("space", _mesh_key(scenario)), build)


def operator(scenario: Scenario, progress: Progress = silent) -> Operator:
    """The fractional Laplacian on the mesh."""

    def build(report: Progress) -> Modes:
        here = space(scenario)
        symmetry = cache.get(("symmetry", _mesh_key(scenario)), lambda _: find_symmetry(here.mesh))
        if len(here.mesh.interior) < WORTH_STORING:
            return Modes(symmetry, decompose(here, symmetry, scenario.s, report))
        decomposition = disk.load(disk_key(scenario))
        if decomposition is None:
            decomposition = decompose(here, symmetry, scenario.s, report)
            disk.store(disk_key(scenario), decomposition)
        return Modes(symmetry, decomposition)

    return cache.get(operator_key(scenario), build, progress)


def loads(scenario: Scenario, source: Source) -> Floats:
    """(N, K) the loads of one source, or of the target."""
    key = ("loads", source, _grid_key(scenario))
    return cache.get(key, lambda _: frozen(source.loads(space(scenario), scenario.times)))


def squared_norms(scenario: Scenario, field: Field) -> Floats:
    """(K,) ‖u_d‖² on each step."""
    key = ("norms", field, _grid_key(scenario))
    return cache.get(key, lambda _: frozen(field.squared_norms(space(scenario), scenario.times)))


def initial_loads(scenario: Scenario, field: Field) -> Floats:
    """(N, 1) the loads of u₀."""

    def build(_: Progress) -> Floats:
        here = space(scenario)
        return frozen(here.load(field.at(here.quadrature.points, np.zeros(1))))

    return cache.get(("initial", field, _mesh_key(scenario)), build)


def operator_key(scenario: Scenario) -> Hashable:
    """What the operator depends on."""
    return "operator", _mesh_key(scenario), scenario.s


def disk_key(scenario: Scenario) -> str:
    """What stored modes depend on, the code that made them included."""
    return f"modes {_method_digest()} {space(scenario).mesh.digest} {scenario.s!r}"


def _mesh_key(scenario: Scenario) -> Hashable:
    return scenario.domain, scenario.level


def _grid_key(scenario: Scenario) -> Hashable:
    return _mesh_key(scenario), scenario.T, scenario.step_count


@functools.cache
def _method_digest() -> str:
    digest = hashlib.sha256()
    for layer in ("mesh", "fem", "laplacian"):
        for path in sorted((Path(__file__).parent / layer).glob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()
