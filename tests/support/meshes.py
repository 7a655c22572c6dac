"""Meshes and mesh files for tests."""

import meshio
import numpy as np
from scipy.spatial import Delaunay

from fracviz import Mesh


def irregular(count=7, seed=1):
    """The square (−1, 1)² with count² vertices, the inner ones moved at random."""
    points = np.stack(np.meshgrid(*[np.linspace(-1, 1, count)] * 2), axis=-1).reshape(-1, 2)
    inner = np.abs(points).max(axis=1) < 1
    points[inner] += np.random.default_rng(seed).uniform(-0.6, 0.6, (inner.sum(), 2)) / count
    return Mesh(points, Delaunay(points).simplices)


def slit():
    """The square (−1, 1)² in 32 triangles, cut open from its centre to (1, 0) by two doubled points."""
    points = np.stack(np.meshgrid(*[np.linspace(-1, 1, 5)] * 2), axis=-1).reshape(-1, 2)
    corner = np.arange(25).reshape(5, 5)[:-1, :-1].reshape(-1, 1)
    cells = (corner + np.array([0, 1, 6, 0, 6, 5])).reshape(-1, 3)
    cells[16:][np.isin(cells[16:], [13, 14])] += 12
    return Mesh(np.vstack([points, points[[13, 14]]]), cells)


def renumbered(mesh, rng):
    order = rng.permutation(len(mesh.points))
    cells = rng.permuted(np.argsort(order)[mesh.cells], axis=1)
    return Mesh(mesh.points[order], rng.permutation(cells))


def in_space(points):
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1])))


def write(path, points, cells, **options):
    meshio.Mesh(points, cells).write(path, **options)
    return path


def gmsh_text(mesh):
    """Gmsh 2.2, as bytes."""
    nodes = [f"{i + 1} {x!r} {y!r} 0" for i, (x, y) in enumerate(mesh.points.tolist())]
    cells = [f"{i + 1} 2 2 1 1 {a} {b} {c}" for i, (a, b, c) in enumerate(mesh.cells + 1)]
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", str(len(nodes)), *nodes, "$EndNodes"]
    return "\n".join([*lines, "$Elements", str(len(cells)), *cells, "$EndElements", ""]).encode()
