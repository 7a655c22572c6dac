"""Let the server hold a whole class. Every connection counts as an open file of the process."""

import sys
from contextlib import suppress

from tornado.httputil import HTTPHeaders
from tornado.web import Application, OutputTransform

BROWSERS = 300
_FILES_PER_BROWSER = 7  # A browser opens six connections to load the page, and then its websocket.
_OTHER_FILES = 64
_NEEDED = BROWSERS * _FILES_PER_BROWSER + _OTHER_FILES
_WANTED = 10_240  # macOS may refuse more, even where the hard limit is infinite.
IDLE_SECONDS = 10.0


def raise_file_limit() -> int:
    """Raise the soft limit on open files as far as is useful and allowed, and return it."""
    if sys.platform == "win32":  # Windows has no such limit on sockets.
        return _WANTED
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return _WANTED
    for wanted in (_WANTED, _NEEDED):
        with suppress(ValueError, OSError):
            limit = max(soft, wanted if hard == resource.RLIM_INFINITY else min(wanted, hard))
            resource.setrlimit(resource.RLIMIT_NOFILE, (limit, hard))
            return limit
    return soft


def close_early_if_needed(application: Application, file_limit: int) -> None:
    """If the limit is low, ask browsers to close each connection as soon as its request is answered."""
    if file_limit < _NEEDED:
        application.add_transform(_CloseAfterAnswer)


class _CloseAfterAnswer(OutputTransform):
    """Tornado's own option `no_keep_alive` would also spoil the answer that opens a websocket."""

    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, HTTPHeaders, bytes]:
        headers.setdefault("Connection", "close")
        return status_code, headers, chunk


def shortage(file_limit: int) -> str:
    """Return what the terminal should say if the limit is too low. Otherwise return an empty text."""
    if file_limit >= _NEEDED:
        return ""
    browsers = max(file_limit - _OTHER_FILES, 0)
    return (
        f"Warning: the system's hard limit allows this server only {file_limit} open files. "
        f"That is enough for about {browsers} browsers, and for fewer if they all arrive at once. "
        f"For a larger class, raise the hard limit (ulimit -Hn) to {_NEEDED} or more."
    )
