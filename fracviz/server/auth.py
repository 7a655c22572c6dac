"""Define the login and the redirects of `fracviz serve`. Each redirect keeps the link's query unchanged.

We do not use Panel's login, because it keeps the link in a cookie. A cookie holds only 4 KB, and Panel
overwrites it after a wrong passphrase.
"""

import hashlib
import hmac
from collections.abc import Callable, Sequence
from typing import Any
from urllib.parse import urlsplit

from bokeh.server.auth_provider import AuthProvider
from tornado.web import Application, RequestHandler

from fracviz.dashboard.page_request import with_query
from fracviz.server.handout_route import Handout, HandoutHandler
from fracviz.server.qr_route import QrHandler
from fracviz.views.layout import templates

_LOGIN_DAYS = 1
PRESENTER_SUFFIX = "-presenter"  # The presenter's cookie has the name of the login cookie with this ending.


def cookie_name(port: int, prefix: str) -> str:
    """Return a name for this server's cookie, because browsers share cookies between a computer's ports."""
    return f"fracviz-{port}-{hashlib.sha256(prefix.encode()).hexdigest()[:8]}"


def name_cookie(application: Application, port: int, prefix: str) -> None:
    """Give this server's cookie its own name."""
    application.settings["login_cookie"] = cookie_name(port, prefix)


def _cookie_name(handler: RequestHandler) -> str:
    return handler.settings.get("login_cookie", "user")


def is_logged_in(handler: RequestHandler) -> bool:
    """Return whether the visitor has given the passphrase."""
    return bool(handler.get_signed_cookie(_cookie_name(handler), max_age_days=_LOGIN_DAYS))


def log_in(handler: RequestHandler) -> None:
    """Give the visitor the cookie that stands for the passphrase."""
    handler.set_signed_cookie(
        _cookie_name(handler), "class", expires_days=_LOGIN_DAYS, httponly=True, samesite="Lax"
    )


def routes(
    passphrase: str | None, handout: Handout | None = None, page_links: Sequence[str] = ()
) -> list[tuple[Any, ...]]:
    """Return the extra Tornado routes, with paths relative to the prefix."""
    patterns: list[tuple[Any, ...]] = [("/?", _Root)]
    if handout:
        patterns.append(("/handout", _GuardedHandout if passphrase else HandoutHandler, {"handout": handout}))
    if page_links:
        bases = tuple(link.removesuffix("app") for link in page_links)
        patterns.append(("/qr", _GuardedQr if passphrase else QrHandler, {"bases": bases}))
    if passphrase:
        # From /app/, Panel 1.9 looks for the login one directory too deep.
        patterns += [("(?:/app)?/login", _Login, {"passphrase": passphrase}), ("/logout", _Logout)]
    return patterns


class PassphraseAuth(AuthProvider):
    """This provider admits visitors who gave the passphrase, and sends all others to the login form."""

    @property
    def get_user(self) -> Callable[[Any], Any]:
        return lambda handler: "class" if is_logged_in(handler) else None

    @property
    def login_url(self) -> str:
        return "/login"


class _Root(RequestHandler):
    def get(self) -> None:
        last = self.request.path.rpartition("/")[2]  # This is empty if the path ends with a slash.
        self.redirect(with_query(f"./{last}/app" if last else "./app", self.request.query))


class _GuardedHandout(HandoutHandler):
    def prepare(self) -> None:
        if not is_logged_in(self):
            self.redirect("./login?next=handout")


class _GuardedQr(QrHandler):
    def prepare(self) -> None:
        if not is_logged_in(self):
            self.redirect("./login")


class _Login(RequestHandler):
    """The form posts to its own address, so the parameter `next` keeps the link after a wrong passphrase."""

    def initialize(self, passphrase: str) -> None:
        self._passphrase = passphrase.strip().encode()

    def get(self, refused: bool = False) -> None:
        self.set_header("Cache-Control", "no-store")
        form = templates().get_template("server/web/login.html")
        self.finish(form.render(refused=refused, destination=self._destination()))

    def post(self) -> None:
        if not hmac.compare_digest(self.get_argument("password", "").encode(), self._passphrase):
            self.get(refused=True)
            return
        log_in(self)
        self.redirect(self._destination(), status=303)

    def _destination(self) -> str:
        # Only the query is taken from `next`, so that a link cannot redirect to another site.
        query = urlsplit("?" + self.get_argument("next", "").partition("?")[2]).query
        under_app = self.request.path.removeprefix(getattr(self.application, "prefix", "")) != "/login"
        page = wanted if (wanted := self.get_argument("next", "")) in ("handout", "join") else "app"
        return with_query(f"../{page}" if under_app else f"./{page}", query)


class _Logout(RequestHandler):
    def get(self) -> None:
        self.clear_cookie(_cookie_name(self))
        self.clear_cookie(_cookie_name(self) + PRESENTER_SUFFIX)
        self.redirect("./login")
