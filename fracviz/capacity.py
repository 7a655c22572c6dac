"""Estimate what a run needs from its scenario alone, and refuse what the machine cannot hold."""

from dataclasses import dataclass, replace

import psutil

from fracviz.mesh.ball import disc_size
from fracviz.mesh.mesh import Mesh
from fracviz.scenario import Scenario

_USABLE_SHARE = 0.8


@dataclass(frozen=True)
class Size:
    """The size of a run."""

    unknowns: int
    cells: int
    steps: int
    symmetric: bool

    @property
    def memory(self) -> float:
        """Peak bytes, roughly."""
        # The eigensolver holds four matrices for each block in progress; two of N/6 on the disc.
        operator = 8 * self.unknowns**2 * (0.4 if self.symmetric else 4.2)
        fields = 8 * (self.steps + 1) * (16 * self.unknowns + 9 * self.cells)
        return operator + fields + 3000 * self.cells


def size(scenario: Scenario) -> Size:
    """Count a run's unknowns without building its mesh."""
    domain, level = scenario.domain, scenario.level
    if not isinstance(domain, Mesh):
        return Size(*disc_size(level), scenario.step_count, symmetric=True)
    unknowns, cells, boundary = len(domain.interior), len(domain.cells), len(domain.boundary)
    for _ in range(level):
        unknowns += cells if domain.dim == 1 else (3 * cells - boundary) // 2
        cells, boundary = cells * 2**domain.dim, boundary * domain.dim
    return Size(unknowns, cells, scenario.step_count, symmetric=False)


def machine_memory() -> float:
    """The bytes that one run may take."""
    return _USABLE_SHARE * float(psutil.virtual_memory().total)


def check_fits(scenario: Scenario) -> None:
    """Raise a `ValueError` with the estimate and what would fit, if the run is too large."""
    needed, available = size(scenario), machine_memory()
    if needed.memory <= available:
        return
    raise ValueError(
        f"level {scenario.level} ({needed.unknowns:,} unknowns) with {needed.steps:,} steps needs about "
        f"{needed.memory / 1e9:,.1f} GB, and this machine allows {available / 1e9:.1f} GB; "
        + _what_fits(scenario, available)
    )


def _what_fits(scenario: Scenario, available: float) -> str:
    advice = []
    for level in range(scenario.level - 1, 0, -1):
        if size(replace(scenario, level=level)).memory <= available:
            advice.append(f"level {level} would fit")
            break
    for halvings in range(1, scenario.step_count.bit_length()):
        steps = scenario.step_count >> halvings
        if replace(size(scenario), steps=steps).memory <= available:
            advice.append(f"steps={steps} would fit at this level")
            break
    return ", or ".join(advice) or "use a coarser mesh"
