"""Estimate the memory that a run needs, choose its operator, and refuse a run that is too large."""

import functools
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import psutil

from fracviz.mesh.ball import disc_size
from fracviz.mesh.domains import DOMAINS
from fracviz.mesh.mesh import Mesh
from fracviz.scenario import Scenario

_USABLE_SHARE = 0.8
# Above this block size, the O(n³) eigenvalue problem is slower than a clustered solve.
_LARGEST_MODAL_BLOCK = 6500


@dataclass(frozen=True)
class Size:
    """The numbers that determine how much memory a run needs."""

    unknowns: int
    cells: int
    steps: int
    largest_block: float  # This is the size of the largest symmetry block, as a fraction of the unknowns.

    def memory(self, operator: str, optimiser: str) -> float:
        """Estimate the peak memory use in bytes."""
        # The eigensolver holds four matrices for each block that it works on, plus the finished blocks.
        dense = 8 * self.unknowns**2 * min(4.2, 14 * self.largest_block**2)
        fields = (
            8 * (self.steps + 1) * (16 * self.unknowns + (9 if optimiser == "newton" else 60) * self.cells)
        )
        return (dense if operator == "modal" else 10_000 * self.unknowns) + fields + 3000 * self.cells


def size(scenario: Scenario) -> Size:
    """Count a run's unknowns without building its mesh."""
    region, level = scenario.region, scenario.level
    if isinstance(region, Mesh):
        return Size(*_refined_size(region, level), scenario.step_count, 1.0)
    counts = (
        disc_size(level, scenario.grading)
        if region == "disc"
        else _refined_size(_first_mesh(region), level - 1)
    )
    return Size(*counts, scenario.step_count, DOMAINS[region].largest_block)


def chosen_operator(scenario: Scenario) -> str:
    """Return the operator to use. "auto" means "modal" if that is faster and fits in memory."""
    if scenario.operator != "auto":
        return scenario.operator
    run = size(scenario)
    fits = run.memory("modal", scenario.optimiser) <= machine_memory()
    return "modal" if fits and run.unknowns * run.largest_block <= _LARGEST_MODAL_BLOCK else "clustered"


def memory_needed(scenario: Scenario) -> float:
    """Estimate the peak memory use of a solve in bytes."""
    return size(scenario).memory(chosen_operator(scenario), scenario.optimiser)


@functools.cache
def machine_memory() -> float:
    """Return the number of bytes that one run may use. A container's memory limit is respected."""
    total = psutil.virtual_memory().total
    with suppress(OSError, ValueError):
        total = min(total, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return _USABLE_SHARE * float(total)


def check_fits(scenario: Scenario) -> None:
    """Raise a `ValueError` if the run is too large. The message suggests settings that would fit."""
    if _fits(scenario):
        return
    run = size(scenario)
    levels, halvings = range(scenario.level - 1, 0, -1), range(1, run.steps.bit_length())
    alternatives: dict[str, list[Any]] = {
        "operator": ["clustered"],
        "level": list(levels),
        "steps": [run.steps >> count for count in halvings if run.steps >> count >= 8],
    }
    advice = []
    for field, values in alternatives.items():
        fitting = (value for value in values if _fits(replace(scenario, **{field: value})))
        advice += [f"{field}={value!r}" for value in [next(fitting, None)] if value is not None]
    raise ValueError(
        f"level {scenario.level} ({run.unknowns:,} unknowns) with {run.steps:,} steps needs about "
        f"{memory_needed(scenario) / 1e9:,.1f} GB, and this machine allows {machine_memory() / 1e9:.1f} GB; "
        + (f"it would fit with {' or '.join(advice)}" if advice else "use a coarser mesh and fewer steps")
    )


def _fits(scenario: Scenario) -> bool:
    return memory_needed(scenario) <= machine_memory()


@functools.cache
def _first_mesh(domain: str) -> Mesh:
    return DOMAINS[domain].mesh(1, 1.0)


def _refined_size(mesh: Mesh, refinements: int) -> tuple[int, int]:
    unknowns, cells, boundary = len(mesh.interior), len(mesh.cells), len(mesh.boundary)
    for _ in range(refinements):
        unknowns += cells if mesh.dim == 1 else (3 * cells - boundary) // 2
        cells, boundary = cells * 2**mesh.dim, boundary * mesh.dim
    return unknowns, cells
