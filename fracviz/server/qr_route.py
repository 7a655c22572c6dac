"""Serve the QR codes that the page shows."""

from functools import lru_cache
from io import BytesIO

import segno
from tornado.web import HTTPError, RequestHandler

_LONGEST_LINK = 600  # `dashboard/web/share.js` has the same limit.


class QrHandler(RequestHandler):
    """This handler draws the QR code of a link. It accepts only links to this server."""

    def initialize(self, bases: tuple[str, ...]) -> None:
        self._bases = bases

    def get(self) -> None:
        link = self.get_argument("link")
        if len(link) > _LONGEST_LINK or not link.isascii() or not link.startswith(self._bases):
            raise HTTPError(400, reason="The link is too long, or does not lead to this server")
        self.set_header("Content-Type", "image/svg+xml")
        self.set_header("Cache-Control", "max-age=86400")
        self.finish(_drawn(link))


@lru_cache(maxsize=16)
def _drawn(link: str) -> bytes:
    segno.make(link, micro=False).save(file := BytesIO(), kind="svg", light="white", omitsize=True)
    return file.getvalue()
