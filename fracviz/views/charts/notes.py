"""A study in words: what was measured against what, and why a slope is not theory's."""

import math
from collections.abc import Sequence

from fracviz.study import Study
from fracviz.study.diagnosis import Cause, causes
from fracviz.study.truth.refining import ESSENTIAL
from fracviz.views.wording import FIELD_WORDS, figure

_NORMS = {"control": "control", "state": "state", "adjoint": "adjoint", "state_hs": "Hˢ"}
_PARTS = {
    "steps": "the steps' part",
    "boundary": "the boundary cells' part",
    "inner": "the inner cells' part",
    "cells": "the cells' part",
    "scheme": "the scheme's part",
}
_LARGER_MU = "a larger μ or finer levels would cure it"
_NOT_SHARP = "For s ≥ ½ the estimate of the {} is not sharp."


def slope(value: float) -> str:
    """A slope as it is printed."""
    return f"{round(value, 2) + 0:.2f}".replace("-", "−")


def explanation(study: Study, norms: Sequence[str]) -> str:
    """What was measured against what, and anything that a reader should not overlook."""
    return " ".join(sentences(study, norms))


def sentences(study: Study, norms: Sequence[str], brief: bool = False) -> list[str]:
    """`explanation`, in parts. If `brief`, without what does not bear on the printed slopes."""
    scenario, found = study.scenario, causes(study, norms) if study.converged else []
    said = [*reasons(study, found), *basis(study, norms)]
    if study.not_covered:
        said.append(f"The theorem does not cover {study.not_covered}.")
    elif not (brief or found) and "state" in norms and scenario.s >= 0.5 and study.refine != "time":
        said.append(_NOT_SHARP.format("state"))
    if scenario.grading != 1 and study.refine == "both" and "state" in norms:
        said.append("Here the steps' error can hide what grading gains: see “Graded: the state”.")
    if study.refine == "space":
        said.append(
            f"All runs and the reference take the same {study.steps[0]} steps, so no time error is left."
        )
    elif study.refine == "both" and scenario.steps is not None:
        said.append("The study ties its own time steps to h.")
    return said


def basis(study: Study, norms: Sequence[str]) -> list[str]:
    """What the errors are, and which of them cannot be trusted or plotted."""
    said = [] if study.converged else ["A solve did not converge, so these errors are unreliable."]
    doubts = study.doubts or {}
    if doubts and study.against == "successive":
        doubt = max(doubts[norm] for norm in ESSENTIAL)
        size = f" (its own error is {doubt:.0%} of the least here)" if doubt < 1 else ""
        said.append(f"The true optimum could not be refined enough{size}.")
    said.append(_measured(study))
    for norm in norms:
        zero = [
            str(level) for level, error in zip(study.levels, study.errors[norm], strict=True) if error == 0
        ]
        if norm in study.doubtful:
            said.append(f"That is too coarse for the {_NORMS[norm]} error, which is not plotted.")
        elif zero:
            where = "" if len(zero) == len(study.levels) else f" at level {', '.join(zero)}"
            reason = " (it is constant, as at a bound everywhere)" if norm == "control" else ""
            said.append(f"The {_NORMS[norm]} error is zero{where}{reason}, so it is not plotted.")
    return said


def reasons(study: Study, found: Sequence[Cause]) -> list[str]:
    """One sentence for each cause, with its cure. Norms share one where they can."""
    said: list[str] = []
    for kind in dict.fromkeys(cause.kind for cause in found):
        alike = [cause for cause in found if cause.kind == kind]
        if kind == "not sharp":
            said.append(_NOT_SHARP.format(" and the ".join(cause.norm for cause in alike)))
        elif kind in ("data", "rounding"):
            said.append(f"{_subject(alike)}: {_common_reason(study, alike[0])}.")
        else:
            controls = [cause for cause in alike if cause.norm == "control" and kind != "fast"]
            said += [f"Control: {_control_reason(study, cause)}." for cause in controls]
            said += [_parts_reason(others)] if (others := [c for c in alike if c not in controls]) else []
    return said


def _measured(study: Study) -> str:
    ends, unit = (study.steps, "steps") if study.refine == "time" else (study.levels, "levels")
    last = (
        f"Slopes of {unit} {ends[-2]}–{ends[-1]}"
        if len(ends) > 1 and study.errors["state"].any()
        else "Errors"
    )
    if study.reference is None:
        return f"{last} against {'the exact solution' if study.against == 'exact' else 'the true optimum'}."
    if study.against == "successive":
        return f"{last}, from each {'run' if study.refine == 'time' else 'level'}'s distance to the next."
    if study.refine == "time":
        return f"{last} against {study.reference.steps} steps on the same mesh."
    return (
        f"{last} against level {study.reference.level}, the finest (no exact solution), which steepens them."
    )


def _subject(alike: Sequence[Cause]) -> str:
    names = ", ".join(_NORMS[cause.norm] for cause in alike)
    return names[0].upper() + names[1:]


def _common_reason(study: Study, cause: Cause) -> str:
    if cause.kind == "rounding":
        return (
            f"the steps, rounded up to {study.steps[-2]} and {study.steps[-1]}, give their part a slope of "
            f"{slope(cause.slope)}; on finer levels rounding matters less"
        )
    unit = f"a step ({figure(cause.size, 2)})" if cause.size else "a cell"
    return f"the {FIELD_WORDS[cause.field]} varies within {unit}; levels that resolve it would cure that"


def _control_reason(study: Study, cause: Cause) -> str:
    scenario, part = study.scenario, f"{_PARTS[cause.part]} ({cause.share:.0%})"
    falls = f"{part} has slope {slope(cause.slope)}"
    if cause.kind == "brief":
        sharpness, time = study.splits[-1].sharpness, figure(cause.size, 1 + (cause.size > 0.01))
        change = "leaves its bound" if sharpness.at_bound > 0.3 else "falls to zero"
        when = (
            f"{change} only in the last {time}" if sharpness.in_last_step > 0.8 else f"swings within {time}"
        )
        power = 2 if study.refine == "parabolic" else scenario.expected_rate
        level = study.levels[-1] + max(1, math.ceil(math.log2(4 * study.tau[-1] / cause.size) / power))
        cure = f"{'a larger μ or ' * (scenario.mu < 0.1)}the steps of level {level}"
        return f"z̄ {when} of time, while a step is {figure(study.tau[-1], 2)}; {cure} would cure it"
    if cause.kind == "steep":
        cell = "a boundary cell" if cause.part == "boundary" else "one cell"
        return f"z̄ crosses {cause.size:.0%} of its range within {cell}, like a jump; {_LARGER_MU}"
    if cause.part == "steps":
        return f"{falls}, as z̄ changes much within a step; finer levels would cure it"
    if cause.size > 0.5:
        return f"{falls}, as the boundary layer is thinner than a cell; finer levels would cure it"
    if cause.part == "scheme":
        return f"{falls}: it is the adjoint's error, over μ and clipped; {_LARGER_MU}"
    return f"{falls}, as z̄ changes much within a cell; finer levels would cure it"


def _parts_reason(alike: Sequence[Cause]) -> str:
    """Of slopes that are all too steep or all too flat."""
    parts = "; ".join(
        f"{_NORMS[c.norm]}, {_PARTS[c.part]} ({c.share:.0%}) has slope {slope(c.slope)}" for c in alike
    )
    if alike[0].kind == "fast":
        return f"Steeper than theory's bound, until slower parts lead on finer levels: {parts}."
    return f"Flatter than theory until finer levels: {parts}."
