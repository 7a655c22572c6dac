"""The page's HTML around its widgets."""

import functools
from typing import Any

import panel as pn
import segno
from bokeh.document import Document
from panel.io.resources import LOCAL_DIST

from fracviz.dashboard.boxes import BOX_LENGTH, MENUS
from fracviz.dashboard.host import Host, handout_link
from fracviz.lessons.lesson import built_in
from fracviz.views.layout import TITLE, templates, tool_choices


def current_document() -> Document:
    """The document of the session that is being opened."""
    if pn.state.curdoc is None:
        raise RuntimeError("the dashboard needs a server: run `panel serve app.py` or `fracviz serve`")
    return pn.state.curdoc


class _Template(pn.Template):
    """Panel's own goes over all earlier widgets for each one added, which would double a page's cost."""

    def server_doc(self, doc: Document | None = None, *arguments: Any, **options: Any) -> Document:
        doc = doc or current_document()
        with doc.models.freeze():
            return super().server_doc(doc, *arguments, **options)

    def __repr__(self) -> str:
        return "<fracviz page>"


def forwarding(address: str) -> pn.Template:
    """A page that sends the browser on at once."""
    template = _Template(templates().get_template("dashboard/web/forward.html"), location=False)
    template.add_variable("address", address)
    return template


def frame(host: Host, widgets: dict[str, Any], for_host: bool = False) -> pn.Template:
    """The template, with the widgets in their places. The host's own page can change the room's link."""
    current_document().title = TITLE
    # Panel sets this as it serves the HTML. A session made anew by the websocket would turn to a CDN.
    current_document().template_variables["dist_url"] = LOCAL_DIST
    template = _Template(templates().get_template("dashboard/web/page.html"), items=widgets, location=False)
    for name, value in _variables(host).items():
        template.add_variable(name, value)
    template.add_variable("for_host", for_host)
    return template


@functools.cache
def _variables(host: Host) -> dict[str, Any]:
    links = [host.room_link, *(link for link, _ in host.other_links)]
    links += [handout_link(link) for link in links if host.hands_out]
    return {
        "host": host,
        "handout_link": handout_link,
        "room_codes": {link: segno.make(link).svg_data_uri(light="white") for link in links if link},
        "menus": MENUS,
        "box_length": BOX_LENGTH,
        **tool_choices(),
        "lessons": {name: lesson.title for name, lesson in built_in().items()},
    }
