"""Explain why an error's slope differs from the predicted one, by finding the part of the error at fault."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from fracviz.solver.unresolved import lost_in_cells, lost_in_steps
from fracviz.study.result import NORMS, Study

NEAR = 0.1  # A slope within this distance of the predicted slope needs no explanation.

_FEW_STEPS = 2  # A change of z̄ is not resolved if it takes fewer time steps than this.
_STEEP_FRACTION = 0.4  # It is also not resolved if z̄ crosses this fraction of its range in a cell.


@dataclass(frozen=True)
class Cause:
    """The reason why the last slope of the error in one norm differs from the predicted slope.

    `kind` has one of these values:

        "not sharp"   The estimate for the state or the adjoint is not sharp, as s ≥ ½. `part` is empty.
        "data"        A formula varies within a time step or a cell.
        "fast"        The part falls faster than predicted.
        "rounding"    The part falls like τ, but the numbers of time steps were rounded up unevenly.
        "brief"       z̄ changes within one or two time steps. `size` is the duration of the change.
        "steep"       z̄ changes within one cell. `size` is the fraction of its range that it crosses.
        "slow"        None of the above applies. `size` is the fraction of the part in boundary cells.
    """

    norm: str
    kind: str
    part: str = ""
    share: float = 0.0  # This is the part's fraction of the squared error at the finer level.
    slope: float = math.nan  # This is the slope of the part alone.
    size: float = 0.0


def unexplained(study: Study, norms: Sequence[str] = NORMS) -> list[str]:
    """Return the norms whose last slope can be explained only by splitting the error into its parts."""
    return [norm for norm in _deviating_norms(study, norms) if not _beats_estimate(study, norm)]


def causes(study: Study, norms: Sequence[str] = NORMS) -> list[Cause]:
    """Return a cause for each norm whose last slope differs from the predicted slope by more than `NEAR`."""
    return [
        Cause(norm, "not sharp") if _beats_estimate(study, norm) else _cause(study, norm)
        for norm in _deviating_norms(study, norms)
        if _beats_estimate(study, norm) or len(study.splits) > 1
    ]


def unresolved(study: Study) -> tuple[str, bool] | None:
    """Return the name of a formula that the second-last run does not resolve, or None if there is none.

    The name comes with a flag, which is True if the time steps are too long and False if the cells are too
    large.
    """
    if len(study.levels) < 2:
        return None
    run = study.run(-2)
    in_steps = lost_in_steps(run) if study.refine != "space" else []
    lost = in_steps or (lost_in_cells(run) if study.refine != "time" else [])
    return (lost[0], bool(in_steps)) if lost else None


def _deviating_norms(study: Study, norms: Sequence[str]) -> list[str]:
    """Return the norms whose last slope differs from the predicted slope by more than `NEAR`.

    A study against the finest level has none, because its slopes are biased by the reference's own error.
    """
    if len(study.levels) < 2 or study.against == "finest":
        return []
    theory, rates = study.expected_rates, study.rates
    # Both the exact slope and the printed slope, which has two decimals, are compared.
    return [
        norm
        for norm in norms
        if (rate := theory[norm]) is not None
        and norm not in study.doubtful
        and max(abs(rates[norm][-1] - rate), abs(round(rates[norm][-1], 2) - rate)) > NEAR + 1e-9
    ]


def _beats_estimate(study: Study, norm: str) -> bool:
    in_l2 = norm in ("state", "adjoint") and study.refine != "time"
    return in_l2 and study.scenario.s >= 0.5 and study.rates[norm][-1] > 1


def _cause(study: Study, norm: str) -> Cause:
    coarse, fine = (split.parts[norm] for split in study.splits[-2:])
    ratio, rate = study.sizes[-2] / study.sizes[-1], study.expected_rates[norm] or 0.0
    # A part that falls at the predicted rate has deviation zero. The deviations of the parts add up to the
    # deviation of the whole error.
    deviations = {part: coarse[part] - ratio ** (2 * rate) * fine[part] for part in fine}
    too_fast = study.rates[norm][-1] > rate
    part = (max if too_fast else min)(deviations, key=deviations.__getitem__)
    fall = math.log(max(coarse[part], 1e-300) / max(fine[part], 1e-300)) / 2

    def cause(kind: str, size: float = 0.0) -> Cause:
        return Cause(norm, kind, part, fine[part] / sum(fine.values()), fall / math.log(ratio), size)

    if unresolved(study):
        return cause("data")
    more_steps = math.log(study.steps[-1] / study.steps[-2])
    uneven = abs(more_steps / math.log(ratio) - rate) > NEAR
    if part == "steps" and uneven and abs(fall - more_steps) <= NEAR * math.log(ratio):
        return cause("rounding")
    if too_fast or norm != "control":
        return cause("fast" if too_fast else "slow")
    sharpness = study.splits[-1].sharpness
    # The time steps explain the part "scheme" only if most of it lies away from the boundary, and if z̄
    # changes within a single step.
    step_limits = {"steps": _FEW_STEPS, "scheme": 1 if sharpness.at_boundary["scheme"] < 0.5 else 0}
    if 0 < sharpness.duration < step_limits.get(part, 0) * study.tau[-1]:
        return cause("brief", sharpness.duration)
    if sharpness.swings.get(part, 0) > _STEEP_FRACTION:
        return cause("steep", sharpness.swings[part])
    return cause("slow", sharpness.at_boundary.get(part, float(part == "boundary")))
