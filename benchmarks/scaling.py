"""Measure how the clustered operator scales from level 5 to level 7: `python -m benchmarks.scaling`."""

import numpy as np

from benchmarks import peer
from benchmarks.common import Table, isolated, median_seconds
from fracviz.laplacian.clustering import ClusteredMatrix
from fracviz.laplacian.multigrid import Multigrid, hierarchy
from fracviz.mesh.ball import disc
from fracviz.runtime.memory import bytes_held
from fracviz.runtime.threads import blas

S = 0.75
GROWTH = 5.5


def clustered(level: int) -> dict[str, float]:
    """Measure the assembly, one product, the storage, and the multigrid iterations for τ = h and τ = 1."""
    mesh, matrices = disc(level), []
    with blas.serial():
        hierarchy(disc(3), S).stiffness @ np.ones(169)
        assembly = median_seconds(lambda: matrices.append(ClusteredMatrix(mesh, S)), 3)
        x = np.random.default_rng(0).random(len(mesh.interior))
        product = median_seconds(lambda: matrices[0] @ x, 101)
        grid = hierarchy(mesh, S)
        iterations = [Multigrid(grid, tau).solve(grid.mass @ x)[1] for tau in (2.0**-level, 1.0)]
    return {
        "assembly": assembly,
        "product": product,
        "storage": bytes_held(matrices[0]) / 1e6,
        "iterations": max(iterations),
    }


def main() -> None:
    """Run the benchmark and print the results."""
    table, ours = Table(), {level: isolated(clustered, level) for level in (4, 5, 6, 7)}
    counts = [int(result["iterations"]) for result in ours.values()]
    table.add(
        "multigrid iterations, levels 4 to 7",
        ", ".join(map(str, counts)),
        "bounded",
        counts[-1] <= counts[1] + 1,
    )
    for part, unit, scale in (("assembly", "s", 1), ("product", "ms", 1000), ("storage", "MB", 1)):
        values = np.array([ours[level][part] for level in (5, 6, 7)])
        growth = values[1:] / values[:-1]
        measured = (
            f"{', '.join(f'{scale * v:.3g}' for v in values)} {unit}; ×{growth[0]:.1f}, ×{growth[1]:.1f}"
        )
        table.add(f"{part}, levels 5 to 7", measured, f"×{GROWTH}", growth.max() <= GROWTH)

    theirs = isolated(peer.peer, disc(6), S, "H2") if peer.available() else None
    if theirs:
        table.add(
            "PyNucleus, level 6",
            f"{theirs.assembly:.3g} s, {1000 * theirs.product:.3g} ms, {theirs.megabytes:.0f} MB",
        )
    table.against_peer("assembly, level 6", ours[6]["assembly"], theirs.assembly if theirs else None, 10)
    table.against_peer("product, level 6", ours[6]["product"], theirs.product if theirs else None, 1)
    table.show()
    if not theirs:
        print(f"\n{peer.ABSENT}")


if __name__ == "__main__":
    main()
