"""The settings that all pages of one server share."""

from dataclasses import dataclass

from fracviz.dashboard.limits import Limits


@dataclass(frozen=True)
class Host:
    """The server's limits and, in a classroom, the link that the students open."""

    limits: Limits
    room_link: str = ""
    # The lecturer may show one of these links instead. Each pair is a link and its network adapter.
    other_links: tuple[tuple[str, str], ...] = ()
    serves_handout: bool = False  # This is true if the server also serves a live handout.
    has_room: bool = False  # This is true if the server collects votes and attempts.

    @property
    def links(self) -> list[str]:
        """All links by which students may reach the page."""
        return [link for link in (self.room_link, *dict(self.other_links)) if link]


def sibling_link(page_link: str, route: str) -> str:
    """Return the link to another route on the same server as the page."""
    return page_link.removesuffix("app") + route


def handout_link(page_link: str) -> str:
    """Return the link to the live handout on the same server as the page."""
    return sibling_link(page_link, "handout")
