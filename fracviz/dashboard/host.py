"""What every page of one server has in common."""

from dataclasses import dataclass

from fracviz.dashboard.limits import Limits


@dataclass(frozen=True)
class Host:
    """The limits, and in a classroom the link by which the room reaches the server."""

    limits: Limits
    room_link: str = ""
    other_links: tuple[tuple[str, str], ...] = ()  # That the host may show instead, each with its adapter.
