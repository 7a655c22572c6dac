"""The program that `reading.py` starts: PATH SCRATCH confined|free.

It writes an NPZ archive to standard output: the points and the cells by type, or an error. It imports
nothing of fracviz, so that it starts quickly, and it may alter meshio freely.
"""

import codecs
import contextlib
import io
import os
import sys
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import h5py
import meshio
import numpy as np

_MEMORY = 4 * 2**30
_XML_FORMATS = {"xdmf", "vtu", "dolfin-xml"}  # Their parser deals with encodings and line ends itself.
_OTHER_FILE = "it refers to another file that did not come with it"
_ABAQUS_TYPES = {
    **dict.fromkeys(["CPE3", "CPS3", "CAX3", "DC2D3", "M3D3"], "triangle"),
    **dict.fromkeys(["CPE6", "CPS6", "CPE6M", "CPS6M", "DC2D6"], "triangle6"),
    **dict.fromkeys(["CPE4", "CPE4R", "CPS4", "CPS4R", "CAX4", "DC2D4", "M3D4"], "quad"),
    **dict.fromkeys(["CPE8", "CPE8R", "CPS8", "CPS8R", "DC2D8"], "quad8"),
}


class Refusal(Exception):
    """A cause that is known, and worded for the user."""


def read(path: Path, scratch: Path, confined: bool) -> dict[str, Any]:
    """The arrays of the archive."""
    suffix = "".join(path.suffixes[-2:] if path.suffix.lower() == ".gz" else path.suffixes[-1:]).lower()
    formats = [
        name for name in meshio.extension_to_filetypes.get(suffix, []) if name in meshio._helpers.reader_map
    ]
    if not formats:
        known = ", ".join(sorted(set(meshio.extension_to_filetypes) - {".svg"}))
        raise Refusal(f"its suffix names no mesh format; the formats are {known}")
    content = _as_plain_text(path.read_bytes())
    if content.lstrip().startswith(b"MFEM"):
        raise Refusal("it is in MFEM's format, not Medit's; export it as Gmsh or VTK")
    if suffix == ".msh":
        formats = ["ansys"] if content.lstrip().startswith(b"(") else ["gmsh"]
    if formats == ["gmsh"]:
        content = _checked_gmsh(content)

    os.chdir(path.parent)  # Where the files that it names are looked for.
    if confined:
        _confine(path, scratch, formats[0])
    if formats[0] not in _XML_FORMATS:
        path = scratch / f"mesh{suffix}"
        path.write_bytes(content)
    try:
        mesh = _read_geometry(path, formats[0])
        blocks: dict[str, list[Any]] = {}
        for block in mesh.cells:
            if len(block.data):
                name = f"{block.type}/{len(block.data[0])}" if block.type == "polygon" else block.type
                cells = np.zeros((1, 1)) if name.startswith("polyhedron") else block.data
                blocks.setdefault(name, []).append(np.asarray(cells, np.int64).reshape(len(cells), -1))
        points = np.asarray(mesh.points).reshape(len(mesh.points), -1) if blocks else np.zeros((0, 2))
        return {"points": points} | {name: np.concatenate(parts) for name, parts in blocks.items()}
    except Refusal:
        raise
    except FileNotFoundError:
        raise Refusal(_OTHER_FILE) from None
    except ImportError as error:
        raise Refusal(f"reading {formats[0]} files needs the package {error.name}") from None
    except (Exception, SystemExit) as error:
        detail = f" ({str(error)[:120]})" if str(error) else ""
        raise Refusal(f"it is truncated, damaged or not in {formats[0]} format{detail}") from None


def _read_geometry(path: Path, name: str) -> Any:
    # Only points and cells are wanted, and meshio rejects valid files over their other data
    # (Gmsh 4.1 saved with SaveAll).
    build = meshio.Mesh.__init__
    meshio.Mesh.__init__ = lambda self, points, cells, *data, **named: build(self, points, cells)
    meshio.abaqus._abaqus.abaqus_to_meshio_type.update(_ABAQUS_TYPES)
    if name == "xdmf" and any(
        g.get("CollectionType") == "Temporal" for g in ElementTree.parse(path).iter("Grid")
    ):
        with meshio.xdmf.TimeSeriesReader(path) as series:
            return meshio.Mesh(*series.read_points_cells())
    return meshio._helpers.reader_map[name](str(path))


def _as_plain_text(content: bytes) -> bytes:
    """Text as UTF-8 with no byte-order mark and Unix line ends; anything binary as it is."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16", errors="replace").encode()
    content = content.removeprefix(codecs.BOM_UTF8)
    if b"\0" in content:
        return content
    return content.decode(errors="replace").replace("\r\n", "\n").replace("\r", "\n").strip().encode() + b"\n"


def _checked_gmsh(content: bytes) -> bytes:
    if b"$MeshFormat" not in content:
        raise Refusal("it is not in Gmsh format: there is no $MeshFormat section")
    end = content.find(b"$EndElements")
    if end < 0:
        raise Refusal("it is truncated: there is no $EndElements")
    return content[:end] + b"$EndElements\n"  # Data may follow that meshio cannot read.


def _confine(path: Path, scratch: Path, name: str) -> None:
    """Refuse whatever would open a file outside the directory of `path`."""

    def check(file: str) -> None:
        if Path(os.path.abspath(file)).parent not in (path.parent, scratch):
            raise Refusal(_OTHER_FILE)

    # HDF5 opens files from C, where no audit hook sees it, so every way to it is checked beforehand.
    if name == "xdmf":
        with contextlib.suppress(ElementTree.ParseError):
            for item in ElementTree.parse(path).iter():
                if item.get("Format", "XML") != "XML":
                    reference = (item.text or "").strip()
                    check(reference.split(":")[0] if item.get("Format") == "HDF" else reference)
    for file in filter(h5py.is_hdf5, path.parent.iterdir()):
        with contextlib.suppress(OSError), h5py.File(file) as store:
            links: list[tuple[str, Any]] = []
            store.visititems_links(lambda *link, found=links: found.append(link))
            if any(isinstance(link, h5py.ExternalLink) for _, link in links):
                raise Refusal(_OTHER_FILE)
            items = [store.get(key) for key, _ in links]
            if any(isinstance(item, h5py.Dataset) and (item.external or item.is_virtual) for item in items):
                raise Refusal(_OTHER_FILE)
    if name == "exodus":
        raise Refusal("Exodus files cannot be uploaded; convert it to Gmsh or VTK")

    def audit(event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or isinstance(arguments[0], int):
            return
        if not sys._getframe(1).f_code.co_filename.startswith("<frozen importlib"):  # Imports may go on.
            check(os.fsdecode(arguments[0]))

    sys.addaudithook(audit)


def main() -> None:
    """Read the file named on the command line."""
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY, _MEMORY))
    archive = io.BytesIO()
    with contextlib.redirect_stdout(io.StringIO()):
        try:
            arrays = read(Path(sys.argv[1]), Path(sys.argv[2]).resolve(), sys.argv[3] == "confined")
        except Refusal as refusal:
            arrays = {"error": str(refusal)}
    np.savez(archive, **arrays)
    sys.stdout.buffer.write(archive.getvalue())


if __name__ == "__main__":
    main()
