"""A study in words: what was measured against what, and why a slope is not theory's."""

from collections.abc import Sequence

from fracviz.study import Study
from fracviz.study.diagnosis import Cause, causes, unresolved
from fracviz.views.wording import FIELD_WORDS, figure

_NORMS = {"control": "control", "state": "state", "adjoint": "adjoint", "state_hs": "Hˢ"}
_PARTS = {
    "steps": "the steps' part",
    "boundary": "the boundary cells' part",
    "inner": "the inner cells' part",
    "cells": "the cells' part",
    "scheme": "the scheme's part",
}


def slope(value: float) -> str:
    """A slope as it is printed."""
    return f"{round(value, 2) + 0:.2f}".replace("-", "−")


def explanation(study: Study, norms: Sequence[str]) -> str:
    """What was measured against what, and anything that a reader should not overlook."""
    return " ".join(sentences(study, norms))


def bias(study: Study, cure: str = 'pass against="truth"') -> str:
    """Return a warning for a study that was measured against its finest run, and else an empty text."""
    if study.against != "finest":
        return ""
    return (
        "These slopes are biased. The finest run has an error of its own, so the last slopes come out too "
        f"steep. To avoid this, {cure}."
    )


def sentences(study: Study, norms: Sequence[str], brief: bool = False) -> list[str]:
    """`explanation` in parts, the most urgent first. If `brief`, only what bears on the printed slopes."""
    scenario, found = study.scenario, causes(study, norms) if study.converged else []
    said = _cautions(study) + [f"The theorem does not cover {study.not_covered}."] * bool(study.not_covered)
    said += [*reasons(study, found), _measured(study), *_omissions(study, norms)]
    if study.refine == "both" and "state" in norms and study.errors["state"].any():
        if scenario.grading != 1:
            said.append("The steps' error can hide what grading gains for the state.")
        elif scenario.s >= 0.5 and not (brief or found or study.not_covered):
            said.append("For s ≥ ½ the state's estimate is not sharp in h; refining h alone shows it.")
    if study.refine == "both" and scenario.steps is not None:
        said.append("The study ties its own time steps to h.")
    return said


def basis(studies: Sequence[Study], norms: Sequence[str]) -> list[str]:
    """What the last study's errors are, and which errors of any cannot be trusted or plotted."""
    cautions = [line for study in studies for line in _cautions(study)]
    omissions = [line for study in studies for line in _omissions(study, norms)]
    return list(dict.fromkeys([*cautions, _measured(studies[-1]), *omissions]))


def reasons(study: Study, found: Sequence[Cause]) -> list[str]:
    """One sentence for each cause, with its cure. Unresolved data have theirs among the cautions."""
    said: list[str] = []
    for cause in (cause for cause in found if cause.kind != "data"):
        alike = [other for other in found if other.kind == cause.kind]
        if cause.kind == "not sharp":
            names = " and ".join(f"the {other.norm}'s" for other in alike)
            said.append(f"For s ≥ ½ {names} estimate is not sharp.")
        elif cause.kind == "rounding":
            steps = (
                f"the steps, rounded up to {study.steps[-2]} and {study.steps[-1]}, do not keep pace with h"
            )
            said.append(f"{_subject(alike)}: {steps}; on finer levels rounding matters less.")
        elif cause.kind == "fast":
            end = (
                "it sinks to ½ on finer levels"
                if cause.norm == "state_hs" and study.scenario.s < 1
                else "theory is only a bound"
            )
            said.append(f"{_subject([cause])}: {_falls(cause)}; {end}.")
        elif cause.norm == "control":
            said.append(f"Control: {_control_reason(study, cause)}.")
        else:
            cure = "" if said else f"; {_finer(study)} would cure it"
            said.append(f"{_subject([cause])}: {_falls(cause)}{cure}.")
    return list(dict.fromkeys(said))


def _cautions(study: Study) -> list[str]:
    said = [] if study.converged else ["A solve did not converge, so these errors are unreliable."]
    if study.doubts and study.against == "successive":
        said.append("The true optimum is out of reach for these levels, so each is compared with the next.")
    if lost := unresolved(study):
        (field, in_steps), cell = lost, f"a cell of level {study.levels[-2]}"
        unit = f"{_step(study, -2)} ({figure(study.tau[-2], 2)})" if in_steps else cell
        until = f"until {_finer(study)} resolve it"
        said.append(f"The {FIELD_WORDS[field]} varies within {unit}, so slopes say little {until}.")
    return said


def _measured(study: Study) -> str:
    ends, unit = (study.steps, "steps") if study.refine == "time" else (study.levels, "levels")
    has_slopes = len(ends) > 1 and study.errors["state"].any()
    last = f"Slopes of {unit} {ends[-2]}–{ends[-1]}" if has_slopes else "Errors"
    if study.against == "successive":
        against = f", from each {'run' if study.refine == 'time' else 'level'}'s distance to the next"
    elif study.reference is None:
        against = f" against the {'exact solution' if study.against == 'exact' else 'true optimum'}"
    elif study.refine == "time":
        against = f" against {study.reference.steps} steps on the same mesh"
    else:
        against = f" against level {study.reference.level}, the finest, which steepens them"
    if study.refine != "space":
        return f"{last}{against}."
    against = against if study.reference else " against the optimum with no mesh"
    return f"{last}{against}. All take the same {study.steps[0]:,} steps, so no time error is left."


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


def _finer(study: Study) -> str:
    return "shorter steps" if study.refine == "time" else "finer levels"


def _step(study: Study, index: int) -> str:
    return (
        f"one of {study.steps[index]} steps"
        if study.refine == "time"
        else f"a step of level {study.levels[index]}"
    )


def _control_reason(study: Study, cause: Cause) -> str:
    falls, finer = _falls(cause), _finer(study)
    either = f"a larger μ or {finer} would cure it"
    if cause.kind == "brief":
        sharpness, time = study.splits[-1].sharpness, figure(cause.size, 1 + (cause.size > 0.01))
        change = "leaves its bound only" if sharpness.at_bound > 0.9 else "drops steeply"
        when = f"{change} in the last {time}" if sharpness.in_last_step > 0.8 else f"swings within {time}"
        step, cure = study.tau[-1], f"far {finer}" if cause.size < study.tau[-1] else finer
        cure = f"a larger μ or {cure}" if study.scenario.mu < 0.1 else cure
        return f"z̄ {when} of time, while {_step(study, -1)} is {figure(step, 2)}; {cure} would cure it"
    if cause.kind == "steep":
        cell = "a boundary cell" if cause.part == "boundary" else "one cell"
        return f"z̄ crosses {cause.size:.0%} of its range within {cell}, like a jump; {either}"
    if cause.part == "steps":
        return f"{falls}, as z̄ changes much within a step; {finer} would cure it"
    if cause.size > 0.5 and study.refine != "time":
        return f"{falls}, as the boundary layer is not yet resolved; {finer} would cure it"
    if cause.part == "scheme":
        return f"{falls}, as Z̄ inherits the adjoint's error times 1/μ; {either}"
    return f"{falls}, as z̄ changes much within a cell; {finer} would cure it"
