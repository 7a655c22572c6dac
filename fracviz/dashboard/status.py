"""Describe an explorer's state for the browser."""

from typing import Any

from fracviz.dashboard import uploads
from fracviz.dashboard.explorer import Explorer
from fracviz.dashboard.links import unlinkable, write_value
from fracviz.formula.cautions import caution
from fracviz.formula.mathml import mathml
from fracviz.formula.parser import parse
from fracviz.formula.plain import plain
from fracviz.formula.tokens import FormulaError
from fracviz.mesh.mesh import Mesh
from fracviz.parameters import PARAMETERS
from fracviz.problems.catalogue import DEFAULT_MODES, PROBLEMS, PythonData
from fracviz.scenario import MAY_BE_FORMULAS
from fracviz.views.setting import Setting
from fracviz.views.wording import with_page_labels


def flags(explorer: Explorer) -> dict[str, bool]:
    """Return the flags for `data-when` and `data-pressed` in the templates."""
    setting, bookmark = explorer.setting, explorer.bookmark
    scenario, view = setting.scenario, setting.view
    return {
        "own": scenario.problem == "custom" and bookmark is None,
        "empty": scenario.is_empty,
        "family": scenario.problem == "exact",
        "test-problem": PROBLEMS[scenario.problem].manufactured and scenario.on_ball,
        "ball": scenario.on_ball,
        "plane": scenario.dim == 2,
        "paint": scenario.dim == 2 or bool(scenario.strokes) or explorer.editor.can_undo,
        "painted": bool(scenario.strokes) or explorer.editor.can_undo,
        "own-mesh": isinstance(scenario.domain, Mesh),
        "own-lesson": bookmark is not None and bookmark.name.startswith(uploads.PREFIX),
        "not-in-link": bool(unlinkable(setting, bookmark, explorer.home)),
        "pinned": setting.pinned is not None,
        "ordinary": setting.pinned is not None and setting.pinned.s == 1,
        "lesson": bookmark is not None,
        "altered": bookmark is not None and _is_altered(setting, bookmark.scene.setting),
        "game": view.has("game"),
        "particles": view.activity == "particles",
        "hint": "hint" in view.cards,
        "reveal": "control" in view.cards,
    }


def box_texts(explorer: Explorer) -> dict[str, str]:
    """Return the text of each box and menu, by field. A refused formula stays in its box."""
    setting, scenario = explorer.setting, explorer.scenario
    values = {name: getattr(scenario, name) for name in PARAMETERS if name != "strokes"}
    values |= {"problem": setting.preset or scenario.problem, "domain": scenario.region}
    values |= {name: values[name] or mode for name, mode in DEFAULT_MODES.items()}
    texts = {name: write_value(value, name) for name, value in values.items()}
    return (
        texts
        | {"attempt": setting.attempt.formula}
        | {name: each.text for name, each in explorer.drafts.items()}
    )


def formula_readings(explorer: Explorer) -> dict[str, dict[str, Any]]:
    """Return how each formula was parsed, or else its error and the position of that error."""
    readings: dict[str, dict[str, Any]] = {}
    for name in MAY_BE_FORMULAS:
        value = getattr(explorer.scenario, name)
        if isinstance(value, PythonData):
            readings[name] = {"caution": "This is set in Python."}
        elif not isinstance(value, float):
            text = value or "0"
            tree = parse(text)
            warning = caution(text, explorer.scenario.dim)
            readings[name] = {"math": mathml(tree), "plain": plain(tree), "caution": warning}
    for name, draft in explorer.drafts.items():
        error = draft.error
        if isinstance(error, FormulaError):
            readings[name] = {"mistake": error.reason, "text": draft.text, "position": error.position}
        else:
            readings[name] = {"mistake": with_page_labels(str(error))}
    return readings


def _is_altered(setting: Setting, step: Setting) -> bool:
    """Return whether the visitor has changed a lesson step.

    A move in the game counts as a change only if the step gives its own formula for the control.
    """
    return setting.runs != step.runs or (bool(step.attempt.formula) and setting.attempt != step.attempt)
