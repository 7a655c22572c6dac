"""Read a mesh file.

The readers run in a process of their own (`reading_process.py`): on a bad file one may print, exit, loop
for ever or ask for all the memory, and none of that may reach the caller.
"""

import io
import math
import os
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import psutil

from fracviz.mesh.formats import MAX_MEMORY
from fracviz.mesh.mesh import Mesh
from fracviz.mesh.tidy import Tidied, tidied
from fracviz.runtime.arrays import Floats, Indices
from fracviz.runtime.files import scratch_directory
from fracviz.runtime.notices import InputWarning, warn
from fracviz.runtime.progress import Progress, silent

MAX_MEGABYTES = 200
MAX_CELLS = 500_000
_SECONDS = 30.0  # And as many again for each 30 MB. A small file may be compressed, or name large ones.
_WAY_OUT = "if the file is whole, export the mesh alone as Gmsh (.msh) or VTK (.vtu)"


@dataclass(frozen=True)
class MeshFile:
    """What a file holds, before tidying."""

    name: str
    points: Floats
    blocks: dict[str, Indices]  # By meshio's names for the types of cell.
    remarks: tuple[str, ...]  # What its reader did or left out.

    def tidied(self, keep_doubled: bool = False) -> Tidied:
        """The mesh, and all that was done to get it."""
        try:
            result = tidied(self.points, self.blocks, keep_doubled)
        except ValueError as error:
            raise _unusable(self.name + " with its doubled points" * keep_doubled, error) from None
        return replace(
            result, changes=(*self.remarks, *result.changes), grave=result.grave or bool(self.remarks)
        )

    def with_slits(self) -> Tidied | None:
        """The same with doubled points kept. None if that is no mesh, as with loose triangles."""
        with suppress(ValueError):
            return self.tidied(keep_doubled=True)
        return None


def read_mesh(
    path: str | os.PathLike[str],
    *,
    confined: bool = False,
    max_cells: int = MAX_CELLS,
    progress: Progress = silent,
    keep_doubled: bool = False,
) -> Mesh:
    """The flat mesh in a file, in the file's own units. A bad file raises a `ValueError` with the cause.

    Points that coincide are welded, with an `InputWarning`, unless `keep_doubled` leaves them as a slit.
    With `confined`, the file may refer only to files in its own directory.
    """
    file = load(path, confined, max_cells, progress)
    result = file.tidied(keep_doubled)
    if result.grave:
        advice = " To keep them, pass keep_doubled=True." * bool(result.welded and file.with_slits())
        warn(InputWarning(f"{Path(path).name}: {result.report}{advice}"))
    return result.mesh


def load(
    path: str | os.PathLike[str],
    confined: bool = False,
    max_cells: int = MAX_CELLS,
    progress: Progress = silent,
) -> MeshFile:
    """The first half of `read_mesh`."""
    path = Path(path)
    try:
        if not path.is_file():
            raise ValueError("there is no such file")
        megabytes = path.stat().st_size / 1e6
        if not 0 < megabytes <= MAX_MEGABYTES:
            raise ValueError(
                f"it has {math.ceil(megabytes)} MB, and the limit is {MAX_MEGABYTES}"
                if megabytes
                else "it is empty"
            )
        output = _run_reader(path.resolve(), confined, _SECONDS * (1 + megabytes / 30), progress)
        with np.load(io.BytesIO(output), allow_pickle=False) as archive:
            blocks = dict(archive)
        if "error" in blocks:
            raise ValueError(str(blocks["error"]))
        points, remarks = blocks.pop("points"), tuple(map(str, blocks.pop("remarks", ())))
        cells = sum(len(block) for block in blocks.values())
        if cells > max_cells:
            raise ValueError(f"it has {cells:,} cells, and the limit is {max_cells:,}")
        return MeshFile(path.name, points, blocks, remarks)
    except ValueError as error:
        raise _unusable(path.name, error) from None


def _unusable(name: str, error: ValueError) -> ValueError:
    return ValueError(f"cannot use {name} as a mesh: {error}")


def _run_reader(path: Path, confined: bool, seconds: float, progress: Progress) -> bytes:
    script, deadline = Path(__file__).with_name("reading_process.py"), time.monotonic() + seconds
    with scratch_directory() as scratch:
        process = subprocess.Popen(
            [sys.executable, "-P", "-X", "utf8", script, path, scratch, "confined" if confined else "free"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
        with process:
            try:
                while time.monotonic() < deadline:
                    progress("reading the mesh", 0.0)
                    # The reader's own limit holds only on Linux.
                    if _memory(process) > MAX_MEMORY:
                        raise ValueError(
                            f"reading it takes over {MAX_MEMORY / 2**30:.3g} GB of memory; {_WAY_OUT}"
                        )
                    try:
                        output, _ = process.communicate(timeout=0.1)
                    except subprocess.TimeoutExpired:
                        continue
                    if process.returncode:
                        raise ValueError(f"the reader crashed on it; {_WAY_OUT}")
                    return output
            finally:
                for member in _family(process):
                    with suppress(psutil.Error):
                        member.kill()
    raise ValueError(f"the reader did not finish in {seconds:.0f} s; {_WAY_OUT}")


def _family(process: subprocess.Popen[bytes]) -> list[psutil.Process]:
    """On Windows, a virtual environment's Python only starts the real one."""
    with suppress(psutil.Error):
        if process.returncode is None:
            parent = psutil.Process(process.pid)
            return [*parent.children(recursive=True), parent]
    return []


def _memory(process: subprocess.Popen[bytes]) -> int:
    with suppress(psutil.Error):
        return sum(member.memory_info().rss for member in _family(process))
    return 0
