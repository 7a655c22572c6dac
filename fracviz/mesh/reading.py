"""Read a mesh file through meshio.

meshio runs in a process of its own (`reading_process.py`): on a bad file it may print, exit, loop
for ever or ask for all the memory, and none of that may reach the caller.
"""

import io
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from fracviz.mesh.mesh import Mesh
from fracviz.mesh.tidy import tidy
from fracviz.runtime.arrays import Indices
from fracviz.runtime.progress import Progress, silent

MAX_MEGABYTES = 200
MAX_CELLS = 500_000
_SECONDS = 10.0  # And as many again for each 10 MB.


def read_mesh(
    path: str | os.PathLike[str],
    *,
    confined: bool = False,
    max_cells: int = MAX_CELLS,
    progress: Progress = silent,
) -> Mesh:
    """The flat mesh in a file, in the file's own units. A bad file raises a `ValueError` with the cause.

    With `confined`, the file may refer only to files in its own directory.
    """
    path = Path(path)
    try:
        if not path.is_file():
            raise ValueError("there is no such file")
        megabytes = path.stat().st_size / 1e6
        if not 0 < megabytes <= MAX_MEGABYTES:
            raise ValueError(
                f"it has {megabytes:.0f} MB, and the limit is {MAX_MEGABYTES}" if megabytes else "it is empty"
            )
        output = _run_reader(path.resolve(), confined, _SECONDS * (1 + megabytes / 10), progress)
        with np.load(io.BytesIO(output), allow_pickle=False) as archive:
            if "error" in archive:
                raise ValueError(str(archive["error"]))
            blocks: dict[str, Indices] = {name: archive[name] for name in archive if name != "points"}
            cells = sum(len(block) for block in blocks.values())
            if cells > max_cells:
                raise ValueError(f"it has {cells:,} cells, and the limit is {max_cells:,}")
            return tidy(archive["points"], blocks)
    except ValueError as error:
        raise ValueError(f"cannot use {path.name} as a mesh: {error}") from None


def _run_reader(path: Path, confined: bool, seconds: float, progress: Progress) -> bytes:
    script, deadline = Path(__file__).with_name("reading_process.py"), time.monotonic() + seconds
    with tempfile.TemporaryDirectory() as scratch:
        command = [
            sys.executable,
            "-P",
            "-X",
            "utf8",
            str(script),
            str(path),
            scratch,
            "confined" if confined else "free",
        ]
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
        with process:
            try:
                while time.monotonic() < deadline:
                    progress("reading the mesh", 0.0)
                    try:
                        output, _ = process.communicate(timeout=0.1)
                    except subprocess.TimeoutExpired:
                        continue
                    if process.returncode:
                        raise ValueError("the reader crashed on it; the file is damaged or truncated")
                    return output
            finally:
                process.kill()
    raise ValueError(f"the reader did not finish in {seconds:.0f} s; the file is probably truncated")
