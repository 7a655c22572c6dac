"""What every page of one server has in common."""

from dataclasses import dataclass

from fracviz.dashboard.limits import Limits


@dataclass(frozen=True)
class Host:
    """The limits, and in a classroom the link by which the room reaches the server."""

    limits: Limits
    room_link: str = ""
    other_links: tuple[tuple[str, str], ...] = ()  # That the host may show instead, each with its adapter.
    hands_out: bool = False  # Whether it serves a live handout.


def handout_link(page_link: str) -> str:
    """That of the handout on the same server."""
    return page_link.removesuffix("app") + "handout"
