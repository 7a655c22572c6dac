"""The whole dashboard: the controls and the stage, with lessons, the game, links and files.

`Dashboard` inherits from `Controls` and `Stage` instead of containing them as separate Bokeh models. So the
reply to a slider move and the new picture travel in one message, and one style sheet can rearrange both parts
on a phone.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

from bokeh.document import Document

from fracviz.dashboard import links, page_request, page_template, query, uploads
from fracviz.dashboard.controls import Controls
from fracviz.dashboard.explorer import Explorer
from fracviz.dashboard.files import Files
from fracviz.dashboard.host import Host
from fracviz.dashboard.outbox import session_document, state_lock
from fracviz.dashboard.stage import Stage, sized
from fracviz.export.request import SLIDERS
from fracviz.forms import attempts
from fracviz.lessons.lesson import built_in, built_in_sources
from fracviz.runtime.notices import collected
from fracviz.scenario import Scenario
from fracviz.views.additions import Function
from fracviz.views.charts.studies import STUDIES
from fracviz.views.layout import tool_choices
from fracviz.views.setting import DisplayOptions

_MAX_LINK_ERRORS = 4


class Dashboard(Controls, Stage, Files):
    """The whole page, with the controls, the stage, the lessons, the game and the exports.

    If you call `servable()` on the dashboard, it fills the window and keeps its state in the address bar.
    In a notebook or inside another layout, it stays in its own box and does not change the address.

    Parameters
    ----------
    explorer : Explorer, optional
        The state to show. The default is a new explorer with Problem I.
    charts : dict, optional
        Maps each title to a function that takes a `Solution` and returns a HoloViews object.
    fields : dict, optional
        Maps each title to a function that takes a `Solution` and returns an array. The array has the shape
        of the state or of the control, or of one row of either.
    problems : dict, optional
        Maps each title to a `Scenario` for the problem menu.
    lessons : list of str or Path, optional
        The paths of lesson files for the lesson menu.
    cards : list of str, optional
        The names of up to six cards for the first screen. The name of an added chart or field is its title
        in lower case, with hyphens between the words.
    **params
        Panel's layout parameters, such as `height`.

    Attributes
    ----------
    explorer : Explorer
        The state that the dashboard shows. Assign to its parameters to change the page.

    Raises
    ------
    TypeError
        If an addition has the wrong type.
    ValueError
        If a card is unknown, or if `Explorer.add` refuses an addition.

    Examples
    --------
    >>> squared = {"Squared state": lambda solution: solution.state**2}
    >>> dashboard = Dashboard(Explorer(level=2), fields=squared, cards=["state", "squared-state"])
    >>> dashboard.explorer.cards
    ('state', 'squared-state')
    """

    _template = "dashboard/web/page.html"

    def __init__(
        self,
        explorer: Explorer | None = None,
        *,
        charts: Mapping[str, Function] | None = None,
        fields: Mapping[str, Function] | None = None,
        problems: Mapping[str, Scenario] | None = None,
        lessons: Iterable[str | PathLike[str]] = (),
        cards: Sequence[str] | None = None,
        **params: Any,
    ) -> None:
        params = sized(params, height=700)
        with state_lock:  # A result must not arrive before the component is complete.
            super().__init__(Explorer() if explorer is None else explorer, **params)
            self.host = Host(self.explorer.limits)
            self._views_answered = self._returns = self._echo = 0
            self._query, self._query_is_exact, self._is_for_host = "", True, False
        self.explorer.add(charts=charts, fields=fields, problems=problems, lessons=lessons)
        if cards is not None:
            self.explorer.cards = cards
        self.explorer.home = self.explorer.setting

    def server_doc(self, doc: Document | None = None, title: str | None = None, location: Any = False) -> Any:
        """Fill the page of a visitor's session, and open the visitor's link. Panel calls this method."""
        doc = doc or session_document()
        # The dashboard cannot be the whole page if there is no session, or if the page has other content.
        if doc is None or doc.session_context is None or doc.roots:
            return super().server_doc(doc, title, location)
        if (address := page_request.redirect_target(doc)) is not None:
            return page_template.forward(doc, address)
        context: Any = doc.session_context
        self._is_for_host = page_request.is_local(context.request)
        self._query, self._query_is_exact = page_request.link_query(context.request)
        if self._query:
            self._open_link()
        self._outbox.post({"restore": f"={uploads.PREFIX}" in self._query})
        self._is_page = True
        page_template.fill(doc, self, self._variables(), title)
        self._is_page = False  # The same dashboard may later be shown in a notebook.
        doc.on_session_destroyed(lambda context: self._do_leave())
        self.explorer.start()
        return doc

    def _variables(self) -> dict[str, Any]:
        additions, lessons = self.explorer.setting.additions, built_in() | self.explorer.uploads.lessons
        return (
            super()._variables()
            | tool_choices(additions=additions)
            | {
                "host": self.host,
                "lessons": {name: lesson.title for name, lesson in lessons.items()},
                "example_lesson": built_in_sources()["projection"],
                "has_own_cards": bool(additions.charts or additions.fields),
                "for_host": self._is_for_host,
                "snapshot_sliders": SLIDERS,
                "study_charts": STUDIES,
            }
        )

    def _describe(self) -> dict[str, Any]:
        explorer = self.explorer
        view, bookmark = explorer.setting.view, explorer.bookmark
        return super()._describe() | {
            "link": links.write(explorer.setting, bookmark, explorer.home),
            "place": explorer.history_entries,
            "problems": explorer.problem_changes,
            "returns": self._returns,
            "echo": self._echo,
            "attempts": explorer.game.texts,
            "view": {
                "cards": view.cards,
                "lead": view.lead,
                "fields": view.field_set,
                "answered": self._views_answered,
            },
            "lesson": bookmark and bookmark.content(),
        }

    def _open_link(self) -> None:
        explorer = self.explorer
        with collected() as notices:
            texts = query.decode(self._query)
            opened = links.read(texts, explorer.limits, explorer.uploads, explorer.home)
        if not texts.keys() & {*attempts.KEYS}:
            opened.setting = explorer.game.resumed(opened.setting, opened.bookmark)
        explorer.open(opened.setting, opened.look, opened.bookmark, in_history=False)
        remarks = [*dict.fromkeys(map(str, notices))]
        if opened.complaints:
            remarks.append(f"Part of the link was ignored: {'; '.join(opened.complaints[:_MAX_LINK_ERRORS])}")
        self._show_message(" ".join(remarks))

    # The following methods handle the browser's messages.

    def _do_ready(self, confirms: bool = False, query: str | None = None) -> None:
        if query and not self._query_is_exact:
            self._query = query
            self._open_link()
        super()._do_ready(confirms)

    def _do_resume(self, attempts: dict[str, dict[str, str]]) -> None:
        """Take back the attempts that the browser kept from before a reload."""
        explorer = self.explorer
        explorer.game.restore(attempts)
        if self._query:
            self._open_link()
        else:
            explorer.request(explorer.game.resumed(explorer.setting, explorer.bookmark))

    def _do_echo(self, number: int) -> None:
        """Put a number into the status. When it arrives, the browser knows that its moves are answered."""
        self._echo = number
        self._outbox.post({"stale": True})

    def _do_return(self, query: str) -> None:
        """Open the link that the browser reached with its Back or Forward button."""
        self._returns += 1
        self._query = query
        self._open_link()

    def _do_view(self, **choice: Any) -> None:
        setting = self.explorer.setting
        self._views_answered = max(self._views_answered, choice.get("count", 0))
        if "cards" in choice:
            setting = replace(setting, cards=choice["cards"], lead=choice.get("lead", ""))
        if "fields" in choice:
            setting = setting.with_fields(choice["fields"])
        if "chart" in choice:
            setting = setting.with_chart(choice["chart"], choice.get("replaced"))
        self.explorer.request(setting)

    def _do_pin(self) -> None:
        setting = self.explorer.setting
        self.explorer.request(setting.with_pinned(None if setting.pinned else setting.scenario))

    def _do_ordinary(self) -> None:
        """Pin a copy of the current run with s = 1. If a run with s = 1 is already pinned, unpin it."""
        setting = self.explorer.setting
        is_pinned = setting.pinned and setting.pinned.s == 1
        self.explorer.request(setting.with_pinned(None if is_pinned else replace(setting.scenario, s=1)))

    def _do_reset(self) -> None:
        self.explorer.reset()

    def _do_afresh(self) -> None:
        self.explorer.open(self.explorer.game.resumed(self.explorer.home, None), DisplayOptions())

    def _do_lesson(self, name: str | None, step: int = 0) -> None:
        self.explorer.open_lesson(name, step)

    def _do_move(self, move: str, **details: Any) -> None:
        self.explorer.play(move, **details)

    def _do_activity(self, name: str) -> None:
        self.explorer.switch_activity(name)
