"""Coarsen any mesh, so that multigrid does not need a given hierarchy of meshes."""

import numpy as np
from scipy import sparse
from scipy.spatial import Delaunay, QhullError

from fracviz.mesh.locate import locate
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Indices


def coarsened(mesh: Mesh) -> Mesh | None:
    """Return a coarser mesh of about the same domain, or None if it would have no interior vertex.

    The coarse mesh is a new triangulation of a set of vertices in which no two are neighbours.
    """
    points = mesh.points[_independent_vertices(mesh)]
    if mesh.dim == 1:
        order = np.argsort(points[:, 0])
        cells = np.column_stack([order[:-1], order[1:]])
    else:
        try:
            cells = Delaunay(points).simplices
        except (QhullError, ValueError):
            return None
    corners = points[cells]
    spans = corners[:, 1:] - corners[:, :1]
    not_flat = np.abs(np.linalg.det(spans)) > 1e-4 * np.abs(spans).max(axis=(1, 2)) ** mesh.dim
    inside, _, _ = locate(mesh, corners.mean(axis=1))  # Delaunay also fills holes and concave parts.
    kept = cells[inside[not_flat[inside]]]
    coarse = Mesh(points, kept) if len(kept) else None
    return coarse if coarse and len(coarse.interior) else None


def _independent_vertices(mesh: Mesh) -> Indices:
    """Return a maximal set of vertices in which no two are neighbours.

    Boundary vertices are chosen first, starting with the sharpest corners.
    """
    edges, count = mesh.edges, len(mesh.points)
    graph = sparse.csr_array((np.ones(len(edges)), edges.T), (count, count))
    graph = (graph + graph.T).tocsr()

    bend = np.zeros((count, mesh.dim))
    if mesh.dim == 2:
        along = np.diff(mesh.points[mesh.boundary], axis=1)[:, 0]
        along /= np.linalg.norm(along, axis=1, keepdims=True)
        np.add.at(bend, mesh.boundary, np.stack([along, -along], axis=1))
    boundary = np.unique(mesh.boundary)
    boundary = boundary[np.argsort(-np.linalg.norm(bend[boundary], axis=1).round(1), kind="stable")]

    free = np.ones(count, dtype=bool)
    kept = []
    for vertex in np.concatenate([boundary, mesh.interior]).tolist():
        if free[vertex]:
            kept.append(vertex)
            free[graph.indices[graph.indptr[vertex] : graph.indptr[vertex + 1]]] = False
    return np.array(kept)
