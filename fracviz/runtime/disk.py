"""Store arrays that are slow to compute in the user's cache directory, so that later runs can reuse them.

A fault in the cache never stops a run. The fault is logged and treated as a cache miss.
"""

import hashlib
import logging
import os
import re
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import platformdirs

from fracviz.runtime.arrays import Floats
from fracviz.runtime.files import PARTIAL, atomic

_log = logging.getLogger(__name__)

DEFAULT_MEGABYTES = 2000
_ABANDONED_SECONDS = 3600
# The user may have chosen the directory, so only files that match these patterns are ever deleted.
_ENTRY = re.compile(r"fracviz-[0-9a-f]{32}\.npz")
_UNFINISHED = re.compile(re.escape(PARTIAL) + r"[0-9a-f]{16}\.npz")


def directory() -> Path:
    """Return the directory in `FRACVIZ_CACHE_DIR`, or the platform's cache directory if that is not set."""
    return Path(os.environ.get("FRACVIZ_CACHE_DIR") or platformdirs.user_cache_dir("fracviz", False))


def budget() -> int:
    """Return the size limit of the cache in bytes. `FRACVIZ_CACHE_MB` sets it, and 0 turns the cache off."""
    setting = os.environ.get("FRACVIZ_CACHE_MB", str(DEFAULT_MEGABYTES))
    if not setting.strip().isdecimal():
        _log.warning("FRACVIZ_CACHE_MB must be a whole number, not %r; ignoring it", setting)
        return DEFAULT_MEGABYTES * 10**6
    return int(setting) * 10**6


def load(key: str) -> list[Floats] | None:
    """Return the arrays that are stored under `key`, or None if there are none."""
    if not budget():
        return None
    path = _path(key)
    try:
        # The archive's checksums detect a damaged file, and the stored key detects a wrong file.
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            if str(archive["key"]) != key:
                return None
            arrays = [archive[f"arr_{index}"] for index in range(int(archive["count"]))]
    except FileNotFoundError:
        return None
    except Exception as error:  # A damaged file can raise almost any exception.
        _log.info("ignoring the cache entry %s: %s", path, error)
        return None
    with suppress(OSError):
        os.utime(path)
    return arrays


def store(key: str, arrays: list[Floats]) -> None:
    """Store the arrays under `key`. Delete the least recently used entries if space is needed."""
    room = budget() - sum(array.nbytes + 1024 for array in arrays) - 2048
    if room < 0:
        return
    try:
        directory().mkdir(parents=True, exist_ok=True)
        _shrink(room)
        with atomic(_path(key)) as partial:
            np.savez(partial, *arrays, key=key, count=len(arrays))
    except OSError as error:
        _log.info("not caching in %s: %s", directory(), error)


def contains(key: str) -> bool:
    """Return whether there is an entry for `key`."""
    return os.path.exists(_path(key))


def usage() -> tuple[int, int]:
    """Return the number of entries and their total size in bytes."""
    entries = _files(_ENTRY)
    return len(entries), sum(status.st_size for _, status in entries)


def clear() -> None:
    """Delete every entry."""
    for path, _ in _files(_ENTRY) + _files(_UNFINISHED):
        path.unlink(missing_ok=True)


def _path(key: str) -> Path:
    return directory() / f"fracviz-{hashlib.sha256(key.encode()).hexdigest()[:32]}.npz"


def _files(pattern: re.Pattern[str]) -> list[tuple[Path, os.stat_result]]:
    """Return the files whose names match the pattern, with the least recently used first."""
    found = []
    for path in directory().glob("*.npz"):
        if pattern.fullmatch(path.name):
            with suppress(OSError):  # Another process may just have deleted it.
                found.append((path, path.stat()))
    return sorted(found, key=lambda entry: entry[1].st_mtime_ns)


def _shrink(room: int) -> None:
    for path, status in _files(_UNFINISHED):
        if time.time() - status.st_mtime > _ABANDONED_SECONDS:
            path.unlink(missing_ok=True)
    entries = _files(_ENTRY)
    used = sum(status.st_size for _, status in entries)
    for path, status in entries:
        if used <= room:
            break
        path.unlink(missing_ok=True)
        used -= status.st_size
