"""Read a mesh file.

The readers run in a separate process (`reading_process.py`). On a bad file, a reader may print, exit, loop
forever or use all the memory, and this must not affect the caller.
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
# The time limit is this many seconds, plus the same again for each 30 MB. Even a small file can take long,
# because it may be compressed or refer to large files.
_SECONDS = 30.0
_ADVICE = "if the file is complete, export the mesh alone as Gmsh (.msh) or VTK (.vtu)"


@dataclass(frozen=True)
class MeshFile:
    """The raw points and cells of a file, before they are cleaned up and checked."""

    name: str
    points: Floats
    blocks: dict[str, Indices]  # The keys are meshio's names for the cell types.
    remarks: tuple[str, ...]  # These sentences say what the reader changed or left out.

    def tidied(self, keep_doubled: bool = False) -> Tidied:
        """Return the cleaned mesh, with a list of all the changes that were made."""
        try:
            result = tidied(self.points, self.blocks, keep_doubled)
        except ValueError as error:
            name = f"{self.name} with its doubled points" if keep_doubled else self.name
            raise _unusable(name, error) from None
        return replace(
            result,
            changes=(*self.remarks, *result.changes),
            needs_warning=result.needs_warning or bool(self.remarks),
        )

    def with_slits(self) -> Tidied | None:
        """Return the cleaned mesh with its doubled points kept, or None if that mesh is not valid.

        For example, it is not valid if each triangle has its own three points.
        """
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
    """Read a 1-D or plane 2-D mesh from a file.

    The format is detected from the content. Quadrilaterals are split into triangles, and the mesh is not
    scaled. An `InputWarning` reports any change that may alter the domain, such as merged points.

    Parameters
    ----------
    path : str or path-like
        The mesh file, of at most 200 MB. The page docs/mesh-formats.md lists the formats.
    confined : bool, default False
        If true, the file may refer only to files in its own directory. Use this for uploads.
    max_cells : int, default 500000
        The largest number of cells that the file may contain.
    progress : callable, optional
        A function that is called as ``progress(label, fraction)`` about ten times a second while the file is
        read. It can raise an exception to cancel the reading.
    keep_doubled : bool, default False
        If true, points that coincide stay separate and form a slit. Otherwise they are merged.

    Returns
    -------
    Mesh
        The mesh, in the units of the file.

    Raises
    ------
    ValueError
        If the file cannot be read, exceeds a limit, or does not contain a conforming plane mesh with an
        interior vertex. The message gives the cause.

    Examples
    --------
    Write the unit square with four triangles as an OBJ file, and read it.

    >>> import tempfile
    >>> lines = ["v 0 0 0", "v 1 0 0", "v 1 1 0", "v 0 1 0", "v 0.5 0.5 0",
    ...          "f 1 2 5", "f 2 3 5", "f 3 4 5", "f 4 1 5"]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "square.obj")
    ...     _ = path.write_text("\\n".join(lines))
    ...     mesh = read_mesh(path)
    >>> mesh
    <Mesh in 2-D: 4 cells, 1 unknowns>
    """
    file = load(path, confined, max_cells, progress)
    result = file.tidied(keep_doubled)
    if result.needs_warning:
        advice = " To keep them, pass keep_doubled=True." if result.welded and file.with_slits() else ""
        warn(InputWarning(f"{Path(path).name}: {result.report}{advice}"))
    return result.mesh


def load(
    path: str | os.PathLike[str],
    confined: bool = False,
    max_cells: int = MAX_CELLS,
    progress: Progress = silent,
) -> MeshFile:
    """Read the raw points and cells of a file. The arguments are the same as for `read_mesh`."""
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
                    # Check the memory here too, because the reader's own limit works only on Linux.
                    if _memory(process) > MAX_MEMORY:
                        raise ValueError(
                            f"reading it takes over {MAX_MEMORY / 2**30:.3g} GB of memory; {_ADVICE}"
                        )
                    try:
                        output, _ = process.communicate(timeout=0.1)
                    except subprocess.TimeoutExpired:
                        continue
                    if process.returncode:
                        raise ValueError(f"the reader crashed on it; {_ADVICE}")
                    return output
            finally:
                for member in _process_tree(process):
                    with suppress(psutil.Error):
                        member.kill()
    raise ValueError(f"the reader did not finish in {seconds:.0f} s; {_ADVICE}")


def _process_tree(process: subprocess.Popen[bytes]) -> list[psutil.Process]:
    """Return the process and its descendants, or an empty list if it has ended.

    On Windows, the Python of a virtual environment starts the real interpreter as a child process.
    """
    with suppress(psutil.Error):
        if process.returncode is None:
            parent = psutil.Process(process.pid)
            return [*parent.children(recursive=True), parent]
    return []


def _memory(process: subprocess.Popen[bytes]) -> int:
    with suppress(psutil.Error):
        return sum(member.memory_info().rss for member in _process_tree(process))
    return 0
