"""The cards that show the solution, and the clock that animates them."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from fracviz.dashboard.component import Component
from fracviz.dashboard.explorer import Explorer
from fracviz.dashboard.figures import empty_figure
from fracviz.dashboard.outbox import state_lock
from fracviz.views.packet import pack


def sized(params: dict[str, Any], height: int) -> dict[str, Any]:
    """Add defaults to Panel's sizing parameters. A stage needs a size, because its cards have none."""
    mode = params.get("sizing_mode") or ("fixed" if "width" in params else "stretch_width")
    defaults = {"min_height": 320} if mode in ("stretch_both", "stretch_height") else {"height": height}
    return defaults | ({} if "width" in params else {"min_width": 280}) | params | {"sizing_mode": mode}


class Stage(Component):
    """The animation of an explorer's solution, with its charts and its other cards.

    Parameters
    ----------
    explorer : Explorer
        The explorer whose solution the stage shows.
    cards : list of str, optional
        Up to six names, such as "state", "control", "cut" and "convergence". docs/page.md lists them all.
        By default, the stage shows `explorer.cards`.
    **params
        Panel's layout parameters. By default, the stage is 480 pixels high and takes all available width.

    Attributes
    ----------
    explorer : Explorer
        The explorer that was passed in.

    Raises
    ------
    TypeError
        If `explorer` is not an `Explorer`.
    ValueError
        If a card is unknown, or if there are more than six cards.

    Examples
    --------
    >>> stage = Stage(Explorer(level=2), cards=["control", "cut"], height=400)
    >>> stage.height
    400
    """

    _template = "dashboard/web/stage.html"

    def __init__(self, explorer: Explorer, cards: Sequence[str] | None = None, **params: Any) -> None:
        # Check the cards first. Otherwise a refused stage would stay behind as a watcher of the explorer.
        chosen = (
            replace(explorer.setting, cards=cards, lead="").cards
            if cards and isinstance(explorer, Explorer)
            else ()
        )
        with state_lock:  # A result must not arrive before the component is complete.
            super().__init__(explorer, **sized(params, height=480))
            self._cards = chosen

    def _get_model(self, *arguments: Any, **options: Any) -> Any:
        self.explorer.set_view(self, self._cards)
        return super()._get_model(*arguments, **options)

    def _cleanup(self, root: Any = None) -> None:
        super()._cleanup(root)
        if not self._models:
            self.explorer.set_view(self, None)

    def _follow(self, changed: set[str]) -> None:
        explorer = self.explorer
        updates: dict[str, Any] = {"drawing": explorer.progress, "outdated": explorer.outdated}
        if "look" in changed and explorer.look:
            updates["look"] = [asdict(explorer.look), next(self._serials)]
        if "packed_truth" in changed and explorer.packed_truth:
            updates["truth"] = explorer.packed_truth
        if "figures" in changed and explorer.figures:
            updates["figures"] = pack({name: empty_figure(name) for name in explorer.figures})
        if "packed_charts" in changed and explorer.packed_charts:
            updates["chart"] = explorer.packed_charts
        has_scene = "scenes" in changed and self._cards in explorer.scenes
        if has_scene or "setting" in changed:
            # A separate message for the status would add a fifth to the time for a picture.
            self._outbox.delay()
        super()._follow(changed)
        if has_scene:
            self._outbox.post_now(updates | {"scene": explorer.scenes[self._cards]})
        else:
            self._outbox.post(updates)

    def _deliver(self, updates: dict[str, Any]) -> None:
        super()._deliver(updates)
        # Do not start the next picture while this one is still waiting to be sent.
        if self._sender.holds("scene"):
            self.explorer.worker.wanted.clear()
        else:
            self.explorer.worker.wanted.set()

    def _do_start(self, point: tuple[float, ...] | None) -> None:
        self.explorer.request(replace(self.explorer.setting, start=point))
