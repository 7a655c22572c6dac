"""A student's phone and a presenter, without a browser."""

import json
from http.cookies import SimpleCookie
from urllib.parse import urlencode

from tornado.httpclient import AsyncHTTPClient

from tests.support.client import Visitor


def presenter_link(server):
    return server.prints(r"Presenter link: (\S+)\n")[1].replace("localhost", "127.0.0.1")


class Phone:
    """It keeps cookies, and follows no redirects."""

    def __init__(self, page_link):
        self.base, self.cookies = page_link.removesuffix("app"), {}

    @property
    def headers(self):
        return {"Cookie": "; ".join(f"{name}={value}" for name, value in self.cookies.items())}

    async def fetch(self, route, body=None, kind="application/json"):
        answer = await AsyncHTTPClient(max_clients=1000).fetch(
            route if route.startswith("http") else self.base + route,
            method="GET" if body is None else "POST",
            body=json.dumps(body) if isinstance(body, dict) else body,
            headers=self.headers | {"Content-Type": kind},
            follow_redirects=False,
            raise_error=False,
            request_timeout=120,
        )
        for line in answer.headers.get_list("Set-Cookie"):
            self.cookies |= {name: cookie.coded_value for name, cookie in SimpleCookie(line).items()}
        return answer

    async def log_in(self, passphrase, page="join"):
        form = urlencode({"password": passphrase})
        return await self.fetch(f"login?next={page}", form, "application/x-www-form-urlencoded")

    async def ask(self, route, body=None):
        """The answer of one of the room's routes, with its status."""
        answer = await self.fetch(f"room/{route}", body)
        return json.loads(answer.body) | {"status": answer.code}

    async def join(self):
        await self.fetch("join")
        return await self.ask("state")

    async def vote(self, page, choice):
        return await self.ask("vote", {"round": page["question"]["round"], "choice": choice})

    async def hand_in(self, name, query, revealed=False):
        return await self.ask("attempt", {"name": name, "query": query, "revealed": revealed})


async def lead(server, query):
    """Open the presenter link. The visitor's `browser` has the presenter's cookies."""
    browser = Phone(server.url)
    await browser.fetch(presenter_link(server))
    presenter = await Visitor.open(f"{server.url}?{query}", browser.headers)
    presenter.browser = browser
    presenter.send("lead")
    await presenter.until(lambda: presenter.parameters and presenter.votes)
    while not (await browser.ask("status"))["led"]:
        pass
    return presenter
