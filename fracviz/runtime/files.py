"""Writing a file so that readers see all of it or none."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PARTIAL = ".partial-"


def check_writable(path: Path, overwrite: bool) -> None:
    """Raise if `path` cannot or may not be written, before any work is spent on its content."""
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a directory; name a file")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"the directory {path.parent} does not exist")
    if path.exists() and not overwrite:
        raise FileExistsError(f"{path} exists; use --force (overwrite=True in Python) to replace it")


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a path with the same suffix to write to, and move it to `path` on success."""
    partial = path.with_name(f"{PARTIAL}{secrets.token_hex(8)}{path.suffix}")
    try:
        yield partial
        os.replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)
