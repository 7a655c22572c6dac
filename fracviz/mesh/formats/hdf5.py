"""Open HDF5 files, and read the formats based on HDF5: Salome's MED, MOAB's H5M and meshio's HMF."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import h5py

from fracviz.mesh.formats.found import Array, Found, counted, joined, joining, stacked
from fracviz.mesh.formats.refusal import Refusal, truncated, unread, volume
from fracviz.mesh.formats.source import GZIP_MARK, Source

# These are the prefixes of the cell type names in all three formats.
_SHAPES = {
    "vertex": ("po1", "polyvertex"),
    "line": ("se", "edge", "polyline"),
    "triangle": ("tr",),
    "quad": ("qu",),
}
_VOLUMES = ("te", "t1", "he", "h2", "py", "pe", "p1", "prism", "wedge", "poe", "polyhedron")


@contextmanager
def opened(source: Source) -> Iterator[Any]:
    """Open an HDF5 file. If the source is confined, refuse a file that links to other files.

    The HDF5 library opens linked files from C, where Python cannot check them.
    """
    with source.path.open("rb") as file:
        gzipped = file.read(len(GZIP_MARK)) == GZIP_MARK
    try:
        store = h5py.File(io.BytesIO(source.data) if gzipped else source.path, "r")
    except OSError as error:
        if "truncated" in str(error):
            raise truncated(f"{source.path.name} is shorter than it announces") from None
        raise Refusal(f"{source.path.name} cannot be opened as an HDF5 file") from None
    with store:
        if source.confined and _has_external_links(store):
            raise Refusal(
                f"{source.path.name} refers to another file, which is not allowed in an uploaded HDF5 file"
            )
        yield store


def _has_external_links(store: Any) -> bool:
    links: list[tuple[str, Any]] = []
    store.visititems_links(lambda *link: links.append(link))
    if any(isinstance(link, h5py.ExternalLink) for _, link in links):
        return True
    items = (store.get(key) for key, _ in links)
    return any(isinstance(item, h5py.Dataset) and (item.external or item.is_virtual) for item in items)


def _shape(name: str) -> str:
    if name.lower().startswith(_VOLUMES):
        raise volume(name)
    for shape, starts in _SHAPES.items():
        if name.lower().startswith(starts):
            return shape
    raise unread(f"cells of the type {name}", "mesh it with triangles or quadrilaterals")


def read_med(source: Source) -> Found:
    """Read the first time step of every mesh in a MED file."""
    with opened(source) as store:
        parts = [_med_mesh(mesh) for mesh in store["ENS_MAA"].values()]
    return joined(parts, *joining(len(parts), "meshes"))


def _med_mesh(mesh: Any) -> Found:
    def table(item: Any) -> Array:
        return item[()].reshape(item.attrs["NBR"], -1, order="F")

    if mesh.attrs.get("TYP") or mesh.attrs.get("REP"):
        raise unread("a structured MED grid, or coordinates that are not Cartesian")
    steps = [mesh] if "NOE" in mesh else list(mesh.values())
    cells = stacked((_shape(name), table(group["NOD"])) for name, group in steps[0].get("MAI", {}).items())
    found = counted(table(steps[0]["NOE/COO"]), cells, first=1)
    if len(steps) > 1:
        found.remarks.append(f"It holds {len(steps)} steps, and the mesh of the first was read.")
    return found


def read_h5m(source: Source) -> Found:
    """Read all element blocks of an H5M file."""
    with opened(source) as store:
        points, groups = store["tstt/nodes/coordinates"], store["tstt/elements"]
        cells = stacked((_shape(name), group["connectivity"][()]) for name, group in groups.items())
        return counted(points[()], cells, first=int(points.attrs.get("start_id", 1)))


def read_hmf(source: Source) -> Found:
    """Read all topologies of the single grid in an HMF file."""
    with opened(source) as store:
        grid = store["domain/grid"]
        items = [item for name, item in grid.items() if name.startswith("Topology")]
        return counted(grid["Geometry"][()], stacked((_shape(i.attrs["TopologyType"]), i[()]) for i in items))
