"""Refuse requests whose Host header is not a name of this server.

Otherwise a foreign web site could point its own name at this computer, and then use the server through the
lecturer's browser. Bokeh's own check is not enough, because Tornado skips it when Origin equals Host.
"""

import re
from collections.abc import Iterable

from tornado.web import Application, RequestHandler


def refuse_unknown(application: Application, origins: Iterable[str]) -> None:
    """Refuse every request whose host does not belong to one of these origins.

    Ports are not compared, because a tunnel or a proxy may change them.
    """
    known = "|".join(map(_name_pattern, ["[::1]", *origins]))
    application.add_handlers(f"(?!(?:{known})$).*", [(".*", _Refusal)])


def _name_pattern(origin: str) -> str:
    """Return a regular expression for the host name of an origin.

    As in Bokeh, a lone * matches any name. Inside a name, * matches one part between dots.
    """
    name = re.sub(r":(\d+|\*)$", "", origin)
    return ".*" if name == "*" else re.escape(name).replace(r"\*", "[^.]+")


class _Refusal(RequestHandler):
    def prepare(self) -> None:
        host = self.request.host.lower()
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.set_header("X-Content-Type-Options", "nosniff")
        self.finish(
            f"This fracviz server does not answer to the name {host}.\n"
            "Use the link that the server printed when it started.\n"
            f"If you run the server and this name is yours, start it with --allow-websocket-origin {host}\n"
        )
