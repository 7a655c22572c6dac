"""What the browser is told of a page's setting, so that it shows the right controls."""

from typing import Any

from fracviz.dashboard import links
from fracviz.dashboard.links import Bookmark
from fracviz.mesh.mesh import Mesh
from fracviz.views.setting import Setting


def described(setting: Setting, bookmark: Bookmark | None, choices_answered: int) -> dict[str, Any]:
    """The link, the cards, the lesson, and the flags for `data-when` and `data-pressed` in the templates."""
    scenario, view = setting.scenario, setting.view
    return {
        "link": links.write(setting, bookmark),
        "view": {
            "cards": view.cards,
            "lead": view.lead,
            "fields": view.field_set,
            "answered": choices_answered,
        },
        "lesson": bookmark and bookmark.content(),
        "flags": {
            "custom": scenario.problem == "custom",
            "empty": scenario.is_empty,
            "family": scenario.problem == "exact",
            "ball": scenario.on_ball,
            "plane": scenario.dim == 2,
            "own-mesh": isinstance(scenario.domain, Mesh),
            "pinned": setting.pinned is not None,
            "ordinary": setting.pinned is not None and setting.pinned.s == 1,
            "lesson": bookmark is not None,
            "altered": bookmark is not None and _is_altered(setting, bookmark.scene.setting),
            "game": view.has("game"),
            "particles": view.activity == "particles",
            "hint": "hint" in view.cards,
            "reveal": "control" in view.cards,
        },
    }


def _is_altered(setting: Setting, step: Setting) -> bool:
    """Playing is no change, unless the step is about a control that it gives."""
    return setting.runs != step.runs or (bool(step.attempt.formula) and setting.attempt != step.attempt)
