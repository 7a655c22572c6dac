"""Compare the speed of the solver and of the lessons' views with targets: `python -m benchmarks.speed`."""

import statistics
import time
from dataclasses import replace
from functools import partial

import numpy as np
import scipy.linalg

from benchmarks import browser, peer
from benchmarks.common import Table, isolated, seconds
from benchmarks.solves import PARTS, cold_solves, medians
from fracviz import Mesh, Scenario, solve, stiffness
from fracviz.fem.space import Space, mass_matrix
from fracviz.laplacian.assembly import assemble
from fracviz.laplacian.edge_integrals import rules
from fracviz.mesh.ball import disc
from fracviz.mesh.symmetry import find_symmetry
from fracviz.solver import cache, stages

S = 0.75


def perturbed_disc() -> Mesh:
    """Return the disc at level 5 with its interior vertices moved at random, so that it has no symmetry."""
    mesh = disc(5)
    points = mesh.points.copy()
    points[mesh.interior] += np.random.default_rng(0).uniform(-0.15, 0.15, (len(mesh.interior), 2)) / 32
    return Mesh(points, mesh.cells)


def nearby_solves(level: int, duration: float) -> list[float]:
    """Time solves after small changes of μ and of a bound, and repeat them for `duration` seconds."""
    scenario = Scenario(level=level)
    moves = [replace(scenario, mu=0.1 * 1.12**i) for i in range(1, 6)]
    moves += [replace(moves[-1], upper=0.5 - 0.05 * i) for i in range(1, 6)]
    times: list[float] = []
    end = time.monotonic() + duration
    while time.monotonic() < end:
        cache.clear()
        solve(scenario)
        times += [seconds(partial(solve, run)) for run in moves]
    return times


def baselines() -> tuple[float, float]:
    """Return the seconds for SciPy's dense generalised `eigh` at level 5, and the machine's flop rate."""
    A, M, square = stiffness(disc(5), S), mass_matrix(disc(5)).toarray(), np.ones((3000, 3000))
    rate = 2 * 3000**3 / min(seconds(lambda: square @ square) for _ in range(10))
    return seconds(lambda: scipy.linalg.eigh(A, M)), rate


def eigenvalue_error(level: int, s: float) -> float:
    """Return the largest relative difference between our eigenvalues and those of a high-order assembly."""
    space = Space(disc(level))
    symmetry, worst = find_symmetry(space.mesh), 0.0
    ours = assemble(space.mesh, s, symmetry.representatives, images=symmetry.images)
    fine = assemble(space.mesh, s, symmetry.representatives, rules=rules((5, 8, 16), 1e-15))
    for block in symmetry.blocks:
        mass = symmetry.reduce(space.mass[symmetry.representatives], block)
        a, b = (scipy.linalg.eigvalsh(symmetry.reduce(rows, block), mass) for rows in (ours, fine))
        worst = max(worst, np.abs(a / b - 1).max())
    return worst


def compare(table: Table, name: str, scenario: Scenario, factor: float, eigh: float) -> None:
    """Add the rows for one mesh. Time fracviz before and after PyNucleus, as the machine's speed drifts."""
    samples, nearby, theirs = [], [], None
    for before in (True, False):
        samples += cold_solves(scenario, 12)
        nearby += isolated(nearby_solves, scenario.level, 6) if scenario.level in (4, 5) else []
        if before:
            theirs = peer.fastest_assembly(stages.space(scenario).mesh, S)
    ours = medians(samples)
    if theirs:
        table.add(f"PyNucleus's assembly, {name}", f"{theirs:.3g} s")
    table.against_peer(f"a new s, {name}", ours["seconds"], theirs, factor)
    times = [sample["seconds"] for sample in samples]
    table.add(f"  fastest and slowest of {len(times)}", f"{min(times):.2g} s, {max(times):.2g} s")
    table.add("  of which", ", ".join(f"{part} {ours[part]:.2g} s" for part in PARTS))
    if scenario.level in (0, 5):
        table.add("  against the baseline", f"{eigh / ours['seconds']:.2g}× its speed")
    memory = max(sample["memory"] for sample in samples)
    table.add(
        "  peak memory", f"{memory:.0f} MB", *(("1,500 MB", memory < 1500) if scenario.level == 6 else ())
    )
    if nearby:
        table.against_peer(f"a new μ or bound, {name}", statistics.median(nearby), theirs, 150)


def main() -> None:
    """Run the benchmark and print the results."""
    table, (eigh, rate) = Table(), isolated(baselines)
    table.add("baseline: SciPy's eigh, level 5", f"{eigh:.3g} s")
    table.add("matrix product", f"{rate / 1e9:.0f} GFlop/s")
    for level, factor in ((4, 40), (5, 40), (6, 12)):
        compare(table, f"level {level}", Scenario(level=level), factor, eigh)
    compare(table, "no symmetry, 2,977 unknowns", Scenario(domain=perturbed_disc(), steps=32), 4, eigh)

    for problem in ("I", "II", "rotating"):
        usual, small_mu = (medians(cold_solves(Scenario(problem, mu=mu), 2))["seconds"] for mu in (0.1, 1e-4))
        table.add(
            f"μ = 1e-4 with empty caches, problem {problem}",
            f"{small_mu:.2g} s, {small_mu / usual:.2g}× μ = 0.1",
            "5×",
            small_mu <= 5 * usual,
        )
    for level in (5, 6):
        error = max(isolated(eigenvalue_error, level, s) for s in (0.05, S))
        table.add(f"eigenvalues, level {level}, s = 0.05 and 0.75", f"{error:.1e}", "1e-6", error <= 1e-6)

    for name, rate in browser.surfaces().items():
        table.add(f"surface, level 4: {name}", f"{rate:.0f} frames a second", "30", rate >= 30)
    improved, walked, frames = browser.playing()
    table.add("Improve to its picture, level 4", f"{1000 * improved:.0f} ms")
    table.add("a new s to the last particle", f"{walked:.2f} s")
    table.add("playback of the particles", f"{frames:.0f} frames a second", "30", frames >= 30)
    pictures, charts = browser.true_chart()
    chart = statistics.median(charts)
    spread = f"{chart:.2f} s ({min(charts):.2f} to {max(charts):.2f})"
    table.add("slider to the true chart, rotating target", spread, "1.5 s", chart <= 1.5)
    table.add("  its picture comes after", f"{statistics.median(pictures) / chart:.0%} of that")
    table.show()
    if not peer.available():
        print(f"\n{peer.ABSENT}")


if __name__ == "__main__":
    main()
