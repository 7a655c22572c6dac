"""Write files atomically. A reader never sees a partial file, and a failed write leaves nothing behind."""

import errno
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from fracviz.runtime import interrupts

PARTIAL = ".partial-"
_ADVICE: dict[int | None, str] = {
    **dict.fromkeys((errno.ENOSPC, errno.EDQUOT), "Free some space, or choose another folder."),
    errno.EFBIG: "The disk or `ulimit -f` limits the size of a file.",
}
NO_ROOM = tuple(_ADVICE)

_unfinished: set[Path] = set()


def check_writable(path: Path, overwrite: bool) -> None:
    """Raise an `OSError` if `path` cannot or may not be written. Call this before computing the content."""
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a directory; name a file")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"the directory {path.parent} does not exist")
    if path.exists() and not overwrite:
        raise FileExistsError(f"{path} exists; use --force (overwrite=True in Python) to replace it")
    # A test write is needed, because permission bits do not reveal a read-only or full disk.
    with _partial_files([path]) as (trial,):
        trial.write_bytes(b"\0")


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a path with the same suffix to write to, and move it to `path` on success."""
    with atomic_group([path]) as (partial,):
        yield partial


@contextmanager
def atomic_group(paths: Sequence[Path]) -> Iterator[list[Path]]:
    """Write several files as `atomic` does. The first file is the index of the others, so it appears last."""
    with _partial_files(paths) as partials:
        yield partials
        with interrupts.deferred():
            interrupts.check()
            for partial, path in zip(partials[::-1], paths[::-1], strict=True):
                os.replace(partial, path)


@contextmanager
def scratch_directory() -> Iterator[Path]:
    """Yield a temporary directory that `remove_unfinished` also deletes."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        _unfinished.add(Path(name))
        try:
            yield Path(name)
        finally:
            _unfinished.discard(Path(name))


def remove_unfinished() -> None:
    """Delete the unfinished files of all threads. Call this before an exit that skips their clean-up."""
    for path in list(_unfinished):
        _remove(path)


@contextmanager
def _partial_files(paths: Sequence[Path]) -> Iterator[list[Path]]:
    partials = [path.with_name(f"{PARTIAL}{secrets.token_hex(8)}{path.suffix}") for path in paths]
    _unfinished.update(partials)
    try:
        yield partials
    except OSError as error:
        if error.errno not in (*NO_ROOM, errno.EIO) and error.filename not in map(str, partials):
            raise
        advice = _ADVICE.get(error.errno, "Choose another folder.")
        named = type(error)(f"cannot write {paths[0]}: {error.strerror}. {advice}")
        named.errno = error.errno
        raise named from None
    finally:
        with interrupts.deferred():
            for partial in partials:
                _remove(partial)
            _unfinished.difference_update(partials)


def _remove(path: Path) -> None:
    with suppress(OSError):
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()
