"""The solver and the page against their targets: `python -m benchmarks.speed`."""

import statistics
from dataclasses import replace

import numpy as np
import scipy.linalg

from benchmarks import browser, peer
from benchmarks.common import Table, isolated, peak_megabytes, seconds
from fracviz import Mesh, Scenario, solve, stages, stiffness
from fracviz.fem.space import Space, mass_matrix
from fracviz.laplacian.assembly import assemble
from fracviz.laplacian.edge_integrals import rules
from fracviz.mesh.ball import disc
from fracviz.mesh.symmetry import find_symmetry
from fracviz.runtime.threads import blas
from fracviz.solver import cache

S = 0.75


def shaken_disc() -> Mesh:
    """Level 5 with its inner vertices moved at random, which leaves no symmetry."""
    mesh = disc(5)
    points = mesh.points.copy()
    points[mesh.interior] += np.random.default_rng(0).uniform(-0.15, 0.15, (len(mesh.interior), 2)) / 32
    return Mesh(points, mesh.cells)


def cold_solves(scenario: Scenario, repeats: int) -> dict[str, float]:
    """Whole solves with nothing cached, not even the mesh: time, memory, and the last one's profile."""
    solve(Scenario(level=2))
    times = []
    for _ in range(repeats):
        cache.clear()
        times.append(seconds(lambda: solve(scenario)))
    memory, sweeps = peak_megabytes(), solve(scenario).sweeps
    cache.clear()
    mesh = stages.space(scenario).mesh
    symmetry = find_symmetry(mesh)
    with blas.serial():
        assembly = seconds(lambda: assemble(mesh, scenario.s, symmetry.representatives))
    modes, optimiser = seconds(lambda: stages.modes(scenario)), seconds(lambda: solve(scenario))
    # About 7n³ for each generalised eigenproblem, and two products with the eigenvectors in each sweep.
    work = sum(
        7 * b.size**3 + 4 * (sweeps + 3) * scenario.step_count * b.copies * b.size**2 for b in symmetry.blocks
    )
    profile = {"assembly": assembly, "eigenmodes": modes - assembly, "control": optimiser}
    return {"seconds": statistics.median(times), "memory": memory, "operations": work, **profile}


def nearby_solves(level: int) -> float:
    """The median over small moves of μ and of a bound."""
    scenario = Scenario(level=level)
    solve(scenario)
    moves = [replace(scenario, mu=0.1 * 1.12**i) for i in range(1, 6)]
    moves += [replace(moves[-1], upper=0.5 - 0.05 * i) for i in range(1, 6)]
    return statistics.median(seconds(lambda run=run: solve(run)) for run in moves)  # type: ignore[misc]


def baselines() -> tuple[float, float]:
    """Seconds for SciPy's dense generalised `eigh` at level 5, and the machine's operations a second."""
    A, M, square = stiffness(disc(5), S), mass_matrix(disc(5)).toarray(), np.ones((3000, 3000))
    rate = 2 * 3000**3 / min(seconds(lambda: square @ square) for _ in range(3))
    return seconds(lambda: scipy.linalg.eigh(A, M)), rate


def eigenvalue_error(level: int, s: float) -> float:
    """The greatest relative gap between our eigenvalues and those of a high-order assembly."""
    space = Space(disc(level))
    symmetry, worst = find_symmetry(space.mesh), 0.0
    ours = assemble(space.mesh, s, symmetry.representatives)
    fine = assemble(space.mesh, s, symmetry.representatives, rules=rules((5, 8, 16), 1e-15))
    for block in symmetry.blocks:
        mass = symmetry.reduce(space.mass[symmetry.representatives], block)
        a, b = (scipy.linalg.eigvalsh(symmetry.reduce(rows, block), mass) for rows in (ours, fine))
        worst = max(worst, np.abs(a / b - 1).max())
    return worst


def main() -> None:
    """Measure and print."""
    table, (eigh, rate) = Table(), isolated(baselines)
    table.add("baseline: SciPy's eigh, level 5", f"{eigh:.3g} s")
    table.add("matrix product", f"{rate / 1e9:.0f} GFlop/s")
    cases = [
        (f"level {level}", Scenario(level=level), factor) for level, factor in ((4, 40), (5, 40), (6, 12))
    ]
    for name, scenario, factor in [
        *cases,
        ("no symmetry, 2,977 unknowns", Scenario(domain=shaken_disc(), steps=32), 4),
    ]:
        theirs = peer.fastest_assembly(stages.space(scenario).mesh, S)
        ours = isolated(cold_solves, scenario, 7 if factor == 40 else 3)
        if theirs:
            table.add(f"PyNucleus's assembly, {name}", f"{theirs:.3g} s")
        table.against_peer(f"a new s, {name}", ours["seconds"], theirs, factor)
        table.add(
            "  of which",
            ", ".join(f"{part} {ours[part]:.2g} s" for part in ("assembly", "eigenmodes", "control")),
        )
        table.add("  share of the matrix-product rate", f"{ours['operations'] / ours['seconds'] / rate:.0%}")
        if scenario.level in (0, 5):
            table.add("  against the baseline", f"{eigh / ours['seconds']:.2g}× its speed")
        bounded = ("1,500 MB", ours["memory"] < 1500) if scenario.level == 6 else ("", None)
        table.add("  peak memory", f"{ours['memory']:.0f} MB", *bounded)
        if scenario.level in (4, 5):
            table.against_peer(
                f"a new μ or bound, {name}", isolated(nearby_solves, scenario.level), theirs, 150
            )

    for problem in ("I", "II", "rotating"):
        dear, cheap = (isolated(cold_solves, Scenario(problem, mu=mu), 7)["seconds"] for mu in (0.1, 1e-4))
        table.add(
            f"μ = 1e-4 from cold, problem {problem}",
            f"{cheap:.2g} s, {cheap / dear:.2g}× μ = 0.1",
            "5×",
            cheap <= 5 * dear,
        )
    for level in (5, 6):
        error = max(isolated(eigenvalue_error, level, s) for s in (0.05, S))
        table.add(f"eigenvalues, level {level}, s = 0.05 and 0.75", f"{error:.1e}", "1e-6", error <= 1e-6)

    start, response, frames = browser.measure()
    table.add("slider to picture, level 4", f"{1000 * response:.0f} ms", "250 ms", response <= 0.25)
    table.add("playback, level 5", f"{frames:.0f} frames a second", "30", frames >= 30)
    table.add("command to first picture", f"{start:.1f} s", "5 s", start <= 5)
    table.show()
    if not peer.available():
        print(f"\n{peer.ABSENT}")


if __name__ == "__main__":
    main()
