"""Write the arrays of a solution in formats that ParaView reads."""

import secrets
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent, parse

import h5py
import meshio
import numpy as np

from fracviz.forms.scenario_file import dumps
from fracviz.runtime import interrupts
from fracviz.runtime.arrays import Floats
from fracviz.runtime.files import atomic, atomic_group
from fracviz.scenario import python_fields
from fracviz.solver.solution import Solution
from fracviz.views.active_set import without_fixed_cells


def write_vtu(solution: Solution, path: Path, t: float) -> None:
    """Write the fields at the time t, as the page shows them."""
    with atomic(path) as partial:
        _write_vtu(without_fixed_cells(solution), partial, min(t, solution.scenario.T))


def write_pvd(solution: Solution, path: Path) -> None:
    """Write one VTU file for each time, and an index that ParaView opens as a time series."""
    root = Element("VTKFile", type="Collection", version="0.1")
    collection = SubElement(root, "Collection")
    frames = pvd_frames(path, len(solution.control))
    shown = without_fixed_cells(solution)
    with atomic_group([path, *frames]) as (index, *partials):
        for k, frame in enumerate(frames):
            _write_vtu(shown, partials[k], solution.times[k].item())
            SubElement(collection, "DataSet", timestep=repr(solution.times[k].item()), file=frame.name)
        _write_xml(root, index)


def pvd_frames(path: Path, steps: int) -> list[Path]:
    """Return the paths of the VTU files that belong to a PVD index."""
    return [path.with_name(f"{path.stem}_{k:04}.vtu") for k in range(steps + 1)]


def xdmf_store(path: Path) -> Path:
    """Return the path of the HDF5 file that belongs to an XDMF file.

    Colons are replaced, because a colon marks the end of the file name in an XDMF reference.
    """
    return path.with_name(path.stem.replace(":", "_") + ".h5")


def write_xdmf(solution: Solution, path: Path) -> None:
    """Write a time series as an XDMF file and an HDF5 file.

    We do not use meshio's writer, because it puts the HDF5 file in the working directory.
    """
    with interrupts.deferred():  # A Ctrl-C would be lost if it arrived in a finaliser of h5py.
        root, content = _xdmf(without_fixed_cells(solution), xdmf_store(path).name)
    with atomic_group([path, xdmf_store(path)]) as (index, store):
        store.write_bytes(content)
        _write_xml(root, index)


def _xdmf(solution: Solution, store_name: str) -> tuple[Element, bytes]:
    """Return the index and the HDF5 file. The file is built in memory, as HDF5 crashes on a full disk."""
    mesh = solution.mesh
    root = Element("Xdmf", Version="3.0")
    series = SubElement(
        SubElement(root, "Domain"), "Grid", Name="fracviz", GridType="Collection", CollectionType="Temporal"
    )
    topology = (
        {"TopologyType": "Triangle"}
        if mesh.dim == 2
        else {"TopologyType": "Polyline", "NodesPerElement": "2"}
    )

    with h5py.File(secrets.token_hex(8), "w", driver="core", backing_store=False) as store:

        def add_data_item(parent: Element, name: str, values: Any) -> None:
            if name not in store:
                store[name] = values
            kind = {
                "DataType": "Float" if values.dtype.kind == "f" else "Int",
                "Precision": str(values.itemsize),
            }
            item = SubElement(
                parent, "DataItem", kind, Dimensions=" ".join(map(str, values.shape)), Format="HDF"
            )
            # The "./" is needed because VTK strips spaces and non-ASCII letters from the start of a
            # reference.
            item.text = f"./{store_name}:/{name}"

        scenario = solution.scenario
        text = repr(scenario) if python_fields(scenario) else dumps(scenario)
        store.attrs.update(scenario=text, converged=solution.converged)
        points = _padded_to_3d(mesh.points)
        for k, time in enumerate(solution.times.tolist()):
            grid = SubElement(series, "Grid", Name=f"time {k}", GridType="Uniform")
            SubElement(grid, "Time", Value=repr(time))
            add_data_item(
                SubElement(grid, "Topology", topology, NumberOfElements=str(len(mesh.cells))),
                "cells",
                mesh.cells,
            )
            add_data_item(SubElement(grid, "Geometry", GeometryType="XYZ"), "points", points)
            for centre, fields in zip(("Node", "Cell"), _fields(solution, time), strict=True):
                for name, values in fields.items():
                    attribute = SubElement(
                        grid, "Attribute", Name=name, AttributeType="Scalar", Center=centre
                    )
                    add_data_item(attribute, f"{name}_{k}", values)
        store.flush()
        return root, store.id.get_file_image()


def _fields(solution: Solution, t: float) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the vertex data at the time t, and the cell data of the time step that contains t."""
    step = solution.step_at(t)
    start, end = solution.times[step : step + 2]
    share = min((t - start) / (end - start), 1)
    on_vertices = {
        name: (1 - share) * values[step] + share * values[step + 1]
        for name, values in (("state", solution.state), ("adjoint", solution.adjoint))
    }
    return on_vertices, {"control": solution.control[step], "active": solution.active[step].astype(np.int32)}


def _write_vtu(solution: Solution, path: Path, t: float) -> None:
    mesh, (on_vertices, on_cells) = solution.mesh, _fields(solution, t)
    cells = {"triangle" if mesh.dim == 2 else "line": mesh.cells}
    cell_data = {name: [values] for name, values in on_cells.items()}
    meshio.vtu.write(path, meshio.Mesh(_padded_to_3d(mesh.points), cells, on_vertices, cell_data))
    # meshio does not write field data. ParaView takes the time of a file from the array "TimeValue".
    root, field_data = parse(path).getroot(), Element("FieldData")
    for name, kind, value in (("TimeValue", "Float64", float(t)), ("step", "Int32", solution.step_at(t) + 1)):
        array = SubElement(field_data, "DataArray", type=kind, Name=name, NumberOfTuples="1", format="ascii")
        array.text = repr(value)
    root[0].insert(0, field_data)
    _write_xml(root, path)


def _padded_to_3d(points: Floats) -> Floats:
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1])))


def _write_xml(root: Element, path: Path) -> None:
    indent(root)
    ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
