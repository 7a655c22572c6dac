"""What the request that opens a page says: where it should go, its link, and whose it is."""

from typing import Any
from urllib.parse import urlencode

from bokeh.document import Document

LOOPBACK = "127.0.0.1"


def redirect_target(document: Document) -> str | None:
    """Where to send a request that gets no page; None if it gets one."""
    context: Any = document.session_context
    if context.server_context is None:  # `panel serve --dev` and `--warm` first run the app for nobody.
        return "."
    route, request = context.server_context.application_context.url, context.request
    # The page names its scripts and its websocket relative to /app, and from /app/ would find neither.
    if route != "/" and request.path.endswith(f"{route}/"):
        return with_query(f"../{route.rpartition('/')[2]}", request.query)
    return None


def with_query(path: str, query: str) -> str:
    """An address that keeps a link's query exactly as it came."""
    return f"{path}?{query}" if query else path


def link_query(request: Any) -> tuple[str, bool]:
    """The link's query, and whether that is its very text.

    A browser that is slow to load, or reaches another process, gets its session made anew by the websocket,
    which knows only the decoded values.
    """
    if request.path.endswith("/ws"):
        return urlencode(request.arguments, doseq=True), False
    return request.query, True


def is_local(request: Any) -> bool:
    """Whether the page was asked for on the server's own computer, and not through a proxy there."""
    return request.remote_ip == LOOPBACK and request.host_name in ("localhost", LOOPBACK)
