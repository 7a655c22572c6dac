"""The note under a convergence chart: how the errors were measured, and why a slope differs from theory."""

from collections.abc import Sequence

from fracviz.problems.arrays import UserArray
from fracviz.scenario import python_fields
from fracviz.study import Study
from fracviz.study.diagnosis import Cause, causes, unresolved
from fracviz.views.wording import FIELD_WORDS, figure

_ERRORS = {
    "control": "the control's error",
    "state": "the state's error",
    "adjoint": "the adjoint's error",
    "state_hs": "the state's error in Hˢ",
}
_SOURCES = {
    "steps": "the time steps",
    "boundary": "the boundary cells",
    "inner": "the inner cells",
    "cells": "the cells",
    "scheme": "the heat solver",
}


def slope(value: float) -> str:
    """Format a slope with two decimals."""
    return f"{round(value, 2) + 0:.2f}".replace("-", "−")


def explanation(study: Study, norms: Sequence[str]) -> str:
    """Return the note that says how the errors were measured, with any warnings."""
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
    """Return the parts of `explanation`, the most urgent first. `brief` leaves out general remarks."""
    scenario, found = study.scenario, causes(study, norms) if study.converged else []
    lines = _cautions(study)
    if study.not_covered:
        lines.append(f"The theorem does not cover {study.not_covered}.")
    lines += [*_omissions(study, norms), *reasons(study, found), _measured(study)]
    if study.refine == "both" and "state" in norms and study.errors["state"].any():
        if scenario.grading != 1:
            lines.append("The error of the time steps can hide the gain from grading.")
        elif scenario.s >= 0.5 and not (brief or found or study.not_covered):
            lines.append(
                "For s ≥ ½, the state's error can fall faster than predicted with shorter time steps."
            )
    if study.refine == "both" and scenario.steps is not None:
        lines.append("This chart chooses its own time steps for each mesh.")
    return lines


def basis(studies: Sequence[Study], norms: Sequence[str]) -> list[str]:
    """Return how the last study's errors were measured, and the warnings and omissions of all studies."""
    cautions = [line for study in studies for line in _cautions(study)]
    omissions = [line for study in studies for line in _omissions(study, norms)]
    return list(dict.fromkeys([*cautions, _measured(studies[-1]), *omissions]))


def reasons(study: Study, found: Sequence[Cause]) -> list[str]:
    """Explain each cause, and say what helps. `_cautions` covers data that the mesh does not resolve."""
    lines: list[str] = []
    for cause in (cause for cause in found if cause.kind != "data"):
        errors = " and ".join(_ERRORS[other.norm] for other in found if other.kind == cause.kind)
        if cause.kind == "not sharp":
            lines.append(f"For s ≥ ½, {errors} in L² can fall faster than predicted.")
        elif cause.kind == "rounding":
            lines.append(
                f"The numbers of time steps are rounded up to {study.steps[-2]} and {study.steps[-1]}, "
                f"which changes the slope of {errors}. On finer levels, rounding matters less."
            )
        elif cause.kind == "fast" and cause.norm == "state_hs" and study.scenario.s < 1:
            lines.append(f"In Hˢ, the slope tends to ½ on finer levels. {_part(cause)}.")
        elif cause.kind == "fast":
            lines.append(f"{_part(cause)}. The theory gives only an upper bound.")
        elif cause.norm == "control":
            lines.append(_control_reason(study, cause))
        else:
            lines.append(f"{_part(cause)}." if lines else f"{_part(cause)}. Try {_finer(study)}.")
    return list(dict.fromkeys(lines))


def _cautions(study: Study) -> list[str]:
    lines = [] if study.converged else ["A solve did not converge, so these errors are unreliable."]
    if study.doubts and study.against == "successive":
        has_array = any(isinstance(each, UserArray) for each in python_fields(study.scenario).values())
        lines.append(
            "The true optimum is not computed for data that are given as arrays."
            if has_array
            else "The true optimum could not be computed accurately enough for these levels."
        )
    if lost := unresolved(study):
        (field, in_steps), cell = lost, f"a cell of level {study.levels[-2]}"
        unit = f"{_step(study, -2)} ({figure(study.tau[-2], 2)})" if in_steps else cell
        lines.append(
            f"The {FIELD_WORDS[field]} varies within {unit}, so the slopes are unreliable. "
            f"Try {_finer(study)}."
        )
    return lines


def _measured(study: Study) -> str:
    if study.against == "successive":
        against = f"next finer {'run' if study.refine == 'time' else 'level'}"
    elif study.reference is None:
        against = "exact solution" if study.against == "exact" else "true optimum"
    elif study.refine == "time":
        against = f"run with {study.reference.steps} steps on the same mesh"
    else:
        against = f"finest level, {study.reference.level}, which makes the slopes too steep"
    text = f"Each {'run' if study.refine == 'time' else 'level'} is compared with the {against}."
    if len(study.levels) > 1 and study.errors["state"].any():
        runs = "{} and {} steps" if study.refine == "time" else "levels {} and {}"
        ends = study.steps if study.refine == "time" else study.levels
        text += f" The slopes use {runs.format(*ends[-2:])}."
    if study.refine == "space":
        text += f" All use the same {study.steps[0]:,} time steps, so only the mesh causes errors."
    return text


def _omissions(study: Study, norms: Sequence[str]) -> list[str]:
    lines = []
    for norm in norms:
        zero = [
            str(level) for level, error in zip(study.levels, study.errors[norm], strict=True) if error == 0
        ]
        if norm in study.doubtful:
            lines.append(f"The true optimum is too coarse to measure {_ERRORS[norm]}, so it is not plotted.")
        elif zero:
            where = "" if len(zero) == len(study.levels) else f" at level {', '.join(zero)}"
            lines.append(f"T{_ERRORS[norm][1:]} is zero{where}, so it is not plotted.")
            if norm == "control":
                lines.append("This happens if the control is constant, for example at a bound everywhere.")
    return lines


def _part(cause: Cause) -> str:
    source = f"{cause.share:.0%} comes from {_SOURCES[cause.part]}"
    return f"In {_ERRORS[cause.norm]}, {source}, with slope {slope(cause.slope)}"


def _finer(study: Study) -> str:
    return "shorter steps" if study.refine == "time" else "finer levels"


def _step(study: Study, index: int) -> str:
    if study.refine == "time":
        return f"one of {study.steps[index]} steps"
    return f"a time step of level {study.levels[index]}"


def _control_reason(study: Study, cause: Cause) -> str:
    part, finer = _part(cause), _finer(study)
    if cause.kind == "brief":
        sharpness, time = study.splits[-1].sharpness, figure(cause.size, 1 + (cause.size > 0.01))
        change = "leaves its bound only" if sharpness.at_bound > 0.9 else "drops steeply"
        when = f"{change} in the last" if sharpness.in_last_step > 0.8 else "changes completely within"
        step, cure = study.tau[-1], f"much {finer}" if cause.size < study.tau[-1] else finer
        cure = f"a larger μ or {cure}" if study.scenario.mu < 0.1 else cure
        lasts = f"{_step(study, -1)} lasts {figure(step, 2)}"
        return f"The control {when} {time} time units, but {lasts}. Try {cure}."
    if cause.kind == "steep":
        cell = "a boundary cell" if cause.part == "boundary" else "one cell"
        crosses = f"crosses {cause.size:.0%} of its range within {cell}"
        return f"The control {crosses}, like a jump. Try a larger μ or {finer}."
    if cause.part == "steps":
        return f"{part}. The control changes strongly within one time step. Try {finer}."
    if cause.size > 0.5 and study.refine != "time":
        return f"{part}. The mesh does not yet resolve the boundary layer. Try {finer}."
    if cause.part == "scheme":
        return f"{part}. The control inherits the adjoint's error, divided by μ. Try a larger μ or {finer}."
    return f"{part}. The control changes strongly within one cell. Try {finer}."
