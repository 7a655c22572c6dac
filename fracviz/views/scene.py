"""Build a scene, which holds every frame of the animation and is sent to the browser once."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fracviz.mesh.mesh import Mesh
from fracviz.parameters import PARAMETERS
from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress, silent
from fracviz.solver import stages
from fracviz.solver.solution import Solution
from fracviz.solver.spreading import is_inside
from fracviz.views import play, symbols, truth, wording
from fracviz.views.active_set import without_fixed_cells
from fracviz.views.additions import UserFunctionError
from fracviz.views.cards import MAX_CARDS, View
from fracviz.views.fields import FIELDS, MEMBERS, Animated, Unavailable, named, target, user_field
from fracviz.views.play import Play
from fracviz.views.setting import Setting


def scene(
    solutions: Sequence[Solution],
    fields: str = "optimum",
    notice: str = "",
    progress: Progress = silent,
    view: View | None = None,
    plays: Sequence[Play] = (),
    titles: Sequence[str] = (),
) -> dict[str, Any]:
    """Return the data for `web/stage/stage.js`, for one run or for a pinned run and the current run.

    Without a `view`, the scene has the arrangement of the first screen, with the field set `fields`.
    `Setting.titles` explains `titles`.
    """
    solutions = [without_fixed_cells(solution) for solution in solutions]
    notices, view = [notice, *map(wording.warning, solutions)], view or View.of(fields)
    played = list(zip(solutions, plays or [Play()] * len(solutions), strict=True))
    added, failures = _user_fields(view, solutions)
    built_in = [name for name in view.named("field") if name in FIELDS]
    try:
        found = [named(built_in, solution, progress, own) for solution, own in played]
    except Unavailable as reason:
        found = [named(MEMBERS["optimum"], solution) for solution in solutions]
        notices.append(str(reason))
    names = [name for name in found[0] if name in found[-1]]
    if names != built_in:
        view = view.with_fields([*names, *added, *failures][:MAX_CARDS])
    found = [row | {name: own[index] for name, own in added.items()} for index, row in enumerate(found)]
    names += added
    if not view.cards:  # All cards were eigenfunctions that this mesh does not have.
        return scene(solutions, "modes", notice, progress)
    rows = [[row[name] for name in names] for row in found]
    labels = wording.labels([solution.scenario for solution in solutions], titles)
    current = solutions[-1].scenario
    titles, layout = titles or [""] * len(solutions), view.content()
    for card in layout["cards"]:
        if card["name"] in failures:
            card["kind"] = "failure"
    start, attempts = played[-1][1].start, [own.attempt for _, own in played]
    if view.has("particles") and start and not is_inside(current, start):
        notices.append("The particles cannot start outside the domain. Click inside it.")
    return {
        "notice": " ".join(dict.fromkeys(filter(None, notices))),
        # A temporary notice floats above the cards, so that they do not jump when it disappears.
        "passing": bool(notice),
        "note": wording.note(current),
        "data": symbols.data(current, titles[-1]),
        "results": wording.results(solutions, titles),
        "score": play.scoreboard(solutions, attempts, labels, progress) if "score" in view.cards else None,
        "view": layout,
        "panels": [panel_content(name, found[0][name], rows) for name in names],
        "runs": [
            _run(solution, row, label, title) | _activities(solution, own, view, progress)
            for (solution, own), row, label, title in zip(played, rows, labels, titles, strict=True)
        ],
    } | ({"failures": failures} if failures else {})


def scene_of(
    setting: Setting, solutions: Sequence[Solution], progress: Progress, notice: str = ""
) -> dict[str, Any]:
    """Return the scene of a setting, given a solution for each of its runs."""
    return scene(solutions, setting.fields, notice, progress, setting.view, setting.plays, setting.titles)


def _user_fields(
    view: View, solutions: Sequence[Solution]
) -> tuple[dict[str, list[Animated]], dict[str, str]]:
    """Return the user's fields for each run, and the reason for each field that failed."""
    found, failures = {}, {}
    for name in view.cards:
        if added := view.additions.fields.get(name):
            try:
                found[name] = [user_field(added, solution) for solution in solutions]
            except UserFunctionError as error:
                failures[name] = str(error)
    return found, failures


def value_range(field: Animated, rows: Sequence[Sequence[Animated]]) -> tuple[float, float]:
    """Return the range of a field over all times and runs, including zero.

    A colour scale extends this range so that it is symmetric about zero.
    """
    name = field.scale or field.title
    sharing = [other for row in rows for other in row if (other.scale or other.title) == name]
    low = min(other.values.min(initial=other.span[0]) for other in sharing)
    high = max(other.values.max(initial=other.span[1]) for other in sharing)
    limit = min(max(-low, high) / field.zoom, max(other.ceiling for other in sharing))
    return float(max(low, -limit)), float(min(high, limit))


def mesh_content(mesh: Mesh) -> dict[str, Any]:
    """Return the data that the browser needs to draw on a mesh."""
    return {
        "key": mesh.digest,
        "dim": mesh.dim,
        "points": mesh.points,
        "cells": mesh.cells,
        "edges": mesh.facets,
        "boundary": mesh.boundary,
    }


def field_content(field: Animated) -> dict[str, Any]:
    """Return the values of a field for the browser."""
    names = ("values", "on", "role", "caption", "overshoot")
    return {name: getattr(field, name) for name in names} | {"rows": len(field.values)}


def panel_content(name: str, field: Animated, rows: Sequence[Sequence[Animated]]) -> dict[str, Any]:
    """Return the title and the colour scale of a field."""
    low, high = value_range(field, rows)
    return {
        "name": name,
        "title": field.title,
        "scale": field.scale or name,
        "range": [low, high],
        "limit": max(-low, high),
        "saturates": field.zoom > 1 or high >= field.ceiling,
        "decades": field.decades,
    }


def _activities(solution: Solution, own: Play, view: View, progress: Progress) -> dict[str, Any]:
    return {
        "game": play.tools(solution, own.attempt, "hint" in view.cards) if view.has("game") else None,
        "walk": play.walk(solution, own.start, progress) if view.has("particles") else None,
    }


def _target(solution: Solution, fields: Sequence[Animated]) -> Floats | None:
    """Return the target at the vertices, or None if it is not finite there. The solver allows that."""
    try:
        return (next((field for field in fields if field.role == "target"), None) or target(solution)).values
    except ValueError:
        return None


def _run(solution: Solution, fields: Sequence[Animated], label: str, title: str) -> dict[str, Any]:
    scenario = solution.scenario
    parameters = wording.parameters(scenario, wording.display_value)
    if title:
        parameters[0] = (PARAMETERS["problem"].label, title)
    return {
        "label": label,
        "truthKey": truth.key(scenario),
        "parameters": parameters,
        "facts": wording.facts(solution),
        "mesh": mesh_content(solution.mesh),
        "duration": scenario.T,
        "steps": scenario.step_count,
        "fields": [field_content(field) for field in fields],
        "active": solution.active,
        "activeShares": [solution.active_shares(-1), solution.active_shares(+1)],
        # The profiles need these values, whichever fields are shown.
        "projection": {
            "state": solution.state,
            "target": _target(solution, fields),
            "adjoint": solution.adjoint,
            "control": solution.control,
            "mu": scenario.mu,
            "bounds": [
                bound.T if isinstance(bound, np.ndarray) else bound if np.isfinite(bound) else None
                for bound in stages.bounds(scenario)
            ],
            "exact": truth.known_control(scenario),
        },
    }
