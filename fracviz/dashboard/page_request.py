"""Read the HTTP request that opens a page: its redirect, its query, and whether it is local."""

from typing import Any
from urllib.parse import urlencode

from bokeh.document import Document

LOOPBACK = "127.0.0.1"


def redirect_target(document: Document) -> str | None:
    """Return the address to redirect the request to, or None if the request should get the page."""
    context: Any = document.session_context
    # `panel serve --dev` and `--warm` first run the app without a visitor.
    if context.server_context is None:
        return "."
    route, request = context.server_context.application_context.url, context.request
    # The addresses of the scripts and the websocket are relative to /app. They do not work from /app/.
    if route != "/" and request.path.endswith(f"{route}/"):
        return with_query(f"../{route.rpartition('/')[2]}", request.query)
    return None


def with_query(path: str, query: str) -> str:
    """Return the path with the query appended unchanged."""
    return f"{path}?{query}" if query else path


def link_query(request: Any) -> tuple[str, bool]:
    """Return the link's query, and whether it is exactly the text that the browser sent.

    If a browser loads slowly or reaches another process, its websocket request creates a new session. That
    request has only the decoded values, so the query must be encoded again.
    """
    if request.path.endswith("/ws"):
        return urlencode(request.arguments, doseq=True), False
    return request.query, True


def is_local(request: Any) -> bool:
    """Return whether the request comes from the server's own computer, and not through a proxy."""
    return request.remote_ip == LOOPBACK and request.host_name in ("localhost", LOOPBACK)
