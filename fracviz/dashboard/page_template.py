"""The HTML page that a served dashboard fills."""

from typing import Any

import panel as pn
from bokeh.document import Document
from panel.io.resources import LOCAL_DIST

from fracviz.dashboard.heap import release_memory_soon
from fracviz.dashboard.open_files import raise_file_limit
from fracviz.dashboard.panel_patches import ignore_closed_sockets
from fracviz.views.layout import TITLE, templates


def fill(document: Document, dashboard: Any, variables: dict[str, Any], title: str | None) -> None:
    """Make a dashboard the whole page. Its HTML is part of the page, so it shows before Bokeh loads."""
    # These calls are here because `panel serve` runs no start-up code from fracviz.
    ignore_closed_sockets()
    raise_file_limit()
    # Panel sets this variable only when it serves the HTML. Without it, a session that a websocket request
    # creates would load its files from a CDN.
    document.template_variables["dist_url"] = LOCAL_DIST
    document.on_session_destroyed(lambda context: release_memory_soon())
    variables = variables | {"entries": [dashboard._entry], "page_title": title or TITLE}
    _serve(document, dashboard._template, {"dashboard": dashboard}, variables)


def forward(document: Document, address: str) -> Document:
    """Make the page redirect the browser to another address."""
    return _serve(document, "dashboard/web/forward.html", {}, {"address": address})


def _serve(document: Document, path: str, items: dict[str, Any], variables: dict[str, Any]) -> Document:
    template = pn.Template(templates().get_template(path), items=items, location=False)
    for name, value in variables.items():
        template.add_variable(name, value)
    with document.models.freeze():  # Without this, Bokeh visits all models each time that a model is added.
        return template.server_doc(document, title=variables.get("page_title", TITLE), location=False)
