"""A study in words: what was measured against what, and why a slope is not theory's."""

from collections.abc import Sequence

from fracviz.study import Study
from fracviz.study.diagnosis import Cause, causes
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
    """`explanation` in parts, the most urgent first. If `brief`, only what bears on the printed slopes."""
    scenario, found = study.scenario, causes(study, norms) if study.converged else []
    uncovered = [f"The theorem does not cover {study.not_covered}."] * bool(study.not_covered)
    said = [
        *_cautions(study),
        *uncovered,
        *reasons(study, found),
        _measured(study),
        *_omissions(study, norms),
    ]
    if (
        not (brief or found or uncovered)
        and "state" in norms
        and scenario.s >= 0.5
        and study.refine != "time"
    ):
        said.append(_NOT_SHARP.format("state"))
    if scenario.grading != 1 and study.refine == "both" and "state" in norms:
        said.append("With τ = h^γ the steps' error can hide what grading gains.")
    if study.refine == "space":
        said.append(f"The reference takes the same {study.steps[0]:,} steps, so no time error is left.")
    elif study.refine == "both" and scenario.steps is not None:
        said.append("The study ties its own time steps to h.")
    return said


def basis(studies: Sequence[Study], norms: Sequence[str]) -> list[str]:
    """What the last study's errors are, and which errors of any cannot be trusted or plotted."""
    cautions = [line for study in studies for line in _cautions(study)]
    omissions = [line for study in studies for line in _omissions(study, norms)]
    return list(dict.fromkeys([*cautions, _measured(studies[-1]), *omissions]))


def reasons(study: Study, found: Sequence[Cause]) -> list[str]:
    """One sentence for each cause, with its cure. Norms share one where they can."""
    said: list[str] = []
    for cause in found:
        alike = [other for other in found if other.kind == cause.kind]
        if cause.kind == "not sharp":
            said.append(_NOT_SHARP.format(" and the ".join(other.norm for other in alike)))
        elif cause.kind in ("data", "rounding"):
            said.append(f"{_subject(alike)}: {_common_reason(study, alike[0])}.")
        elif cause.kind == "fast":
            end = (
                "it sinks to ½ only on finer levels"
                if cause.norm == "state_hs"
                else "theory only bounds the error"
            )
            said.append(f"{_subject([cause])}: {_falls(cause)}; {end}.")
        elif cause.norm == "control":
            said.append(f"Control: {_control_reason(study, cause)}.")
        else:
            said.append(
                f"{_subject([cause])}: {_falls(cause)}{'' if said else '; finer levels would cure it'}."
            )
    return list(dict.fromkeys(said))


def _cautions(study: Study) -> list[str]:
    said = [] if study.converged else ["A solve did not converge, so these errors are unreliable."]
    if study.doubts and study.against == "successive":
        said.append("The true optimum is out of reach for these levels, so each is compared with the next.")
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


def _omissions(study: Study, norms: Sequence[str]) -> list[str]:
    said = []
    for norm in norms:
        zero = [
            str(level) for level, error in zip(study.levels, study.errors[norm], strict=True) if error == 0
        ]
        if norm in study.doubtful:
            said.append(
                f"The true optimum is too coarse to measure the {_NORMS[norm]} error, so it is not plotted."
            )
        elif zero:
            where = "" if len(zero) == len(study.levels) else f" at level {', '.join(zero)}"
            reason = " (it is constant, as at a bound everywhere)" if norm == "control" else ""
            said.append(f"The {_NORMS[norm]} error is zero{where}{reason}, so it is not plotted.")
    return said


def _falls(cause: Cause) -> str:
    return f"{_PARTS[cause.part]} ({cause.share:.0%}) has slope {slope(cause.slope)}"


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
    scenario, falls = study.scenario, _falls(cause)
    if cause.kind == "brief":
        sharpness, time = study.splits[-1].sharpness, figure(cause.size, 1 + (cause.size > 0.01))
        change = "leaves its bound" if sharpness.at_bound > 0.3 else "falls to zero"
        when = (
            f"{change} only in the last {time}" if sharpness.in_last_step > 0.8 else f"swings within {time}"
        )
        cure = "a larger μ or far shorter steps" if scenario.mu < 0.1 else "the shorter steps of finer levels"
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
