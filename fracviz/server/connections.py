"""Serve a class even where the system allows few open files."""

from tornado.httputil import HTTPHeaders
from tornado.web import Application, OutputTransform

from fracviz.dashboard.open_files import NEEDED, OTHER_FILES

IDLE_SECONDS = 10.0


def close_early_if_needed(application: Application, file_limit: int) -> None:
    """If the limit is low, ask browsers to close each connection as soon as its request is answered."""
    if file_limit < NEEDED:
        application.add_transform(_CloseAfterAnswer)


class _CloseAfterAnswer(OutputTransform):
    """This transform adds the header "Connection: close" to each response that has no Connection header.

    We do not use Tornado's option `no_keep_alive`, because it also breaks the response that opens a
    websocket.
    """

    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, HTTPHeaders, bytes]:
        headers.setdefault("Connection", "close")
        return status_code, headers, chunk


def file_limit_warning(file_limit: int) -> str:
    """Return a warning for the terminal if the limit is too low, and otherwise an empty string."""
    if file_limit >= NEEDED:
        return ""
    browsers = max(file_limit - OTHER_FILES, 0)
    return (
        f"Warning: the system's hard limit allows this server only {file_limit} open files. "
        f"That is enough for about {browsers} browsers, and for fewer if they all arrive at once. "
        f"For a larger class, raise the hard limit (ulimit -Hn) to {NEEDED} or more."
    )
