"""Read a mesh file in a separate process, which `reading.py` starts.

The arguments are PATH SCRATCH confined|free. The program writes an NPZ archive to standard output. The
archive contains either an error message, or the points, the cells by type and any remarks.
"""

import contextlib
import io
import os
import sys
import types
import warnings
from pathlib import Path
from typing import Any

import numpy as np

if __name__ == "__main__":
    # Importing fracviz loads Numba, which is slow. Replace the package with an empty module.
    sys.modules["fracviz"] = types.ModuleType("fracviz")
    sys.modules["fracviz"].__path__ = [str(Path(__file__).parents[1])]

from fracviz.mesh.formats import MAX_MEMORY, readers
from fracviz.mesh.formats.refusal import Refusal
from fracviz.mesh.formats.source import Source


def read(path: Path, scratch: Path, confined: bool) -> dict[str, Any]:
    """Read the file, and return the arrays for the NPZ archive."""
    try:
        found = readers.read(Source(path, confined), scratch)
    except Refusal as refusal:
        return {"error": str(refusal)}
    except OSError as error:
        return {"error": f"it cannot be opened ({error.strerror})"}
    return {"points": found.points} | found.cells | ({"remarks": found.remarks} if found.remarks else {})


def confine(*directories: Path) -> None:
    """Forbid this process to open files outside the given directories, except for imports.

    `Source` checks this too, but meshio does not use `Source`.
    """

    def audit(event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or isinstance(arguments[0], int):
            return
        importing = sys._getframe(1).f_code.co_filename.startswith("<frozen importlib")
        if not importing and Path(os.path.abspath(os.fsdecode(arguments[0]))).parent not in directories:
            raise Refusal("it refers to another file that did not come with it")

    sys.addaudithook(audit)


def main() -> None:
    """Read the file named on the command line."""
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY, MAX_MEMORY))
    path, scratch, confined = (
        Path(sys.argv[1]).absolute(),
        Path(sys.argv[2]).resolve(),
        sys.argv[3] == "confined",
    )
    warnings.simplefilter("ignore")  # To show a warning, Python would open a source file.
    if confined:
        confine(path.parent, scratch)
    archive = io.BytesIO()
    with contextlib.redirect_stdout(io.StringIO()):
        np.savez(archive, **read(path, scratch, confined))
    sys.stdout.buffer.write(archive.getvalue())


if __name__ == "__main__":
    main()
