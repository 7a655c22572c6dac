"""Raise the limit on open files for a whole class, since every connection counts as an open file."""

import sys
from contextlib import suppress

BROWSERS = 300
_FILES_PER_BROWSER = 7  # A browser opens six connections to load the page, and then its websocket.
OTHER_FILES = 64
NEEDED = BROWSERS * _FILES_PER_BROWSER + OTHER_FILES
_WANTED = 10_240  # macOS may refuse more, even where the hard limit is infinite.


def raise_file_limit() -> int:
    """Raise the soft limit on open files as far as is useful and allowed, and return it."""
    if sys.platform == "win32":  # Windows has no such limit on sockets.
        return _WANTED
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return _WANTED
    for wanted in (_WANTED, NEEDED):
        with suppress(ValueError, OSError):
            limit = max(soft, wanted if hard == resource.RLIM_INFINITY else min(wanted, hard))
            resource.setrlimit(resource.RLIMIT_NOFILE, (limit, hard))
            return limit
    return soft
