"""The room's HTTP routes. The students use only these, so they need no Panel session."""

import asyncio
import functools
import hmac
import json
import re
import secrets
from contextlib import suppress
from typing import Any

from tornado.web import Finish, RequestHandler

from fracviz.dashboard.limits import Limits
from fracviz.dashboard.page_request import with_query
from fracviz.server import auth
from fracviz.server.room import attendance, polls, scores, scoring, tables
from fracviz.server.room.rules import MAX_ATTEMPT_LENGTH, Refusal, RequestCounter, checked_name
from fracviz.server.room.store import Store
from fracviz.views.layout import templates

_COOKIE_DAYS = 30
_WAIT_SECONDS = 25  # A phone's request waits this long for news. Proxies usually allow a minute.
_LOOK_SECONDS = 0.2
_MAX_BODY_BYTES = 10 * MAX_ATTEMPT_LENGTH


class Room:
    """What the routes of one process share."""

    def __init__(self, store: Store, limits: Limits, cookie_name: str, has_passphrase: bool) -> None:
        self.store, self.limits, self.has_passphrase = store, limits, has_passphrase
        self.student_cookie, self.presenter_cookie = (
            f"{cookie_name}-student",
            cookie_name + auth.PRESENTER_SUFFIX,
        )
        self.requests = RequestCounter()
        self.players_being_scored: set[str] = set()
        self._waiting: dict[asyncio.Event, str] = {}
        self._watching: asyncio.Task[None] | None = None

    def routes(self) -> list[tuple[Any, ...]]:
        """Return the Tornado routes, with paths relative to the prefix."""
        handlers = {
            "/presenter": _PresenterLink,
            "/join/?": _JoinPage,
            "/room/(view|handout)": _PresentersView,
            "/room/status": _Status,
            "/room/state": _State,
            "/room/vote": _Vote,
            "/room/attempt": _Attempt,
            r"/room/(votes|scores)\.csv": _Table,
        }
        return [(path, handler, {"room": self}) for path, handler in handlers.items()]

    def is_presenter(self, cookie: str | None) -> bool:
        """Return whether this is the value of the presenter's cookie."""
        return _equal(cookie or "", self.store.signature("presenter"))

    async def wait_for_news(self, version: str) -> None:
        """Wait until the students' page differs from this version, but not longer than `_WAIT_SECONDS`."""
        self._waiting[event := asyncio.Event()] = version
        if self._watching is None or self._watching.done():
            self._watching = asyncio.create_task(self._watch())
        with suppress(TimeoutError):
            await asyncio.wait_for(event.wait(), _WAIT_SECONDS)
        del self._waiting[event]

    async def _watch(self) -> None:
        # The presenter may be connected to another process, so only the file can tell us about a change.
        while waiting := dict(self._waiting):
            with suppress(Refusal):
                page = await self.store.run(polls.for_students)
                for event in (event for event, version in waiting.items() if version != page["version"]):
                    event.set()
            await asyncio.sleep(_LOOK_SECONDS)


def _equal(one: str, other: str) -> bool:
    return hmac.compare_digest(one.encode(errors="replace"), other.encode())


class _Handler(RequestHandler):
    def initialize(self, room: Room) -> None:
        self.room, self.store = room, room.store
        self.set_header("Cache-Control", "no-store")
        self.set_header("X-Content-Type-Options", "nosniff")

    @property
    def is_logged_in(self) -> bool:
        return not self.room.has_passphrase or auth.is_logged_in(self)

    def keep_cookie(self, name: str, value: str) -> None:
        self.set_cookie(name, value, expires_days=_COOKIE_DAYS, httponly=True, samesite="Lax")

    def offer_student_cookie(self) -> None:
        """Give the browser a random id, or renew its id. This is how the room recognises a student."""
        name = self.room.student_cookie
        known = self.get_cookie(name) or ""
        self.keep_cookie(name, known if re.fullmatch("[0-9a-f]{32}", known) else secrets.token_hex(16))

    def refuse_with_text(self, message: str) -> None:
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        raise Finish(message)


class _PresenterLink(_Handler):
    """This handler turns the secret into a cookie, and redirects so that the address bar does not show it."""

    def get(self) -> None:
        if not _equal(self.get_argument("secret", ""), self.store.secret):
            self.refuse_with_text(
                "This is not the presenter link of this room.\n"
                "Copy the whole link from the terminal in which the server runs.\n"
            )
        self.keep_cookie(self.room.presenter_cookie, self.store.signature("presenter"))
        if self.room.has_passphrase:
            auth.log_in(self)
        rest = [part for part in self.request.query.split("&") if not part.startswith("secret=")]
        self.redirect(with_query("./app", "&".join(rest)), status=303)


class _JoinPage(_Handler):
    def get(self) -> None:
        if self.request.path.endswith("/"):
            self.redirect("../join")
        elif not self.is_logged_in:
            self.redirect("./login?next=join")
        else:
            self.offer_student_cookie()
            self.finish(_join_page())


@functools.cache
def _join_page() -> str:
    return templates().get_template("server/room/web/join.html").render()


class _PresentersView(_Handler):
    """This handler redirects to what the presenter is showing now, on the server or in the handout."""

    async def get(self, page: str) -> None:
        if not self.is_logged_in:
            self.redirect("../login?next=join")
            return
        showing = await self.store.run(attendance.showing)
        query = showing.get("query") or ""
        if page == "view":
            self.redirect(with_query("../app", query))
        else:
            self.redirect(f"../handout#{query}" if query and showing["is_game"] else "../handout")


class _Table(_Handler):
    async def get(self, name: str) -> None:
        if not self.room.is_presenter(self.get_cookie(self.room.presenter_cookie)):
            self.refuse_with_text(
                "Only the presenter can download this file. Open the presenter link first.\n"
            )
        if name == "votes":
            content = await self.store.run(tables.votes)
        else:
            page_link = self.request.full_url().partition("/room/scores.csv")[0] + "/app"
            content = await self.store.run(tables.scores, page_link)
        self.set_header("Content-Type", "text/csv; charset=utf-8")
        self.set_header("Content-Disposition", f'attachment; filename="fracviz-{name}.csv"')
        self.finish(content)


class _JsonHandler(_Handler):
    """The base of the routes that `views/web/base/requests.js` calls. A refusal is sent as a message."""

    def prepare(self) -> None:
        if not self.is_logged_in:
            raise Refusal("Your login has ended. Please reload the page, and enter the passphrase.", 401)
        if cookie := self.get_cookie(self.room.student_cookie):
            self.room.requests.count(cookie)

    def student_id(self, role: str = "voter") -> str:
        if not (cookie := self.get_cookie(self.room.student_cookie)):
            raise Refusal(
                "The room needs a cookie to recognise you. Please allow cookies, and reload the page.", 403
            )
        return self.store.signature(role, cookie)[:20]

    def fields(self, **types: type) -> list[Any]:
        """Return the named values of the request's JSON object, after checking their types."""
        # A form on another site cannot send this content type.
        if not self.request.headers.get("Content-Type", "").startswith("application/json"):
            raise Refusal("The request must have the content type application/json.", 415)
        if len(self.request.body) > _MAX_BODY_BYTES:
            raise Refusal(f"A request may have at most {_MAX_BODY_BYTES:,} bytes.", 413)
        try:
            body = json.loads(self.request.body)
        except (ValueError, RecursionError):
            body = None
        for name, kind in types.items():
            value = body.get(name) if isinstance(body, dict) else None
            if type(value) is not kind or (isinstance(value, int) and abs(value) >= 2**63):
                raise Refusal(
                    f"The request must be a JSON object in which “{name}” is a valid {kind.__name__}."
                )
        return [body[name] for name in types]

    def write_error(self, status_code: int, **details: Any) -> None:
        error = details.get("exc_info", (None, None))[1]
        if isinstance(error, Refusal):
            self.set_status(error.status)
            self.finish({"message": str(error)})
        else:
            self.finish({"message": f"The server could not answer ({status_code} {self._reason})."})

    def log_exception(self, kind: Any, error: BaseException | None, traceback: Any) -> None:
        if not isinstance(error, Refusal):
            super().log_exception(kind, error, traceback)


class _Status(_JsonHandler):
    async def get(self) -> None:
        self.offer_student_cookie()
        self.finish({"led": bool(await self.store.run(attendance.showing))})


class _State(_JsonHandler):
    async def get(self) -> None:
        student = self.student_id()
        if version := self.get_argument("seen", ""):
            await self.room.wait_for_news(version)
        self.finish(await self.store.run(polls.for_student, student))


class _Vote(_JsonHandler):
    async def post(self) -> None:
        await self.store.run(polls.vote, self.student_id(), *self.fields(round=int, choice=int))
        self.finish({})


class _Attempt(_JsonHandler):
    async def post(self) -> None:
        student, player, busy = self.student_id(), self.student_id("player"), self.room.players_being_scored
        name, query, revealed = self.fields(name=str, query=str, revealed=bool)
        name = checked_name(name)
        if player in busy:
            raise Refusal("The server is still scoring your previous attempt. Please wait for it.", 429)
        busy.add(player)
        try:
            await self.store.run(scores.check_allowed, student, player)
            scored = await scoring.score(query, self.room.limits)
            self.finish(await self.store.run(scores.add, student, player, name, revealed, scored))
        finally:
            busy.remove(player)
