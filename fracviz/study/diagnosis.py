"""Why a slope is not theory's: the part of the error that pulls it away, and what is measured of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from fracviz.solver.unresolved import lost_in_cells, lost_in_steps
from fracviz.study.result import NORMS, Study

NEAR = 0.1  # A slope this close to theory's needs no cause.

_FEW_STEPS = 2  # A swing of z̄ within so many steps is not resolved,
_MOST_OF_THE_RANGE = 0.4  # nor is one of this share of its range within a cell.


@dataclass(frozen=True)
class Cause:
    """Of one norm's last slope.

    `kind` is one of
        "not sharp"   the estimate of the state or adjoint, for s ≥ ½; no part is named
        "data"        a formula is `unresolved`
        "fast"        the part falls faster than theory's rate
        "rounding"    the part keeps up with the steps, which were rounded up unevenly
        "brief"       z̄ swings within a step or two; `size` is that time
        "steep"       z̄ swings within a cell; `size` is the share of its range
        "slow"        none of these; `size` is the share of the part that lies in boundary cells
    """

    norm: str
    kind: str
    part: str = ""
    share: float = 0.0  # Of the squared error at the finer level.
    slope: float = math.nan  # Of the part.
    size: float = 0.0


def unexplained(study: Study, norms: Sequence[str] = NORMS) -> list[str]:
    """The norms whose last slope has a cause that only the split can show."""
    return [norm for norm in _astray(study, norms) if not _beats_estimate(study, norm)]


def causes(study: Study, norms: Sequence[str] = NORMS) -> list[Cause]:
    """One for each of these norms whose last slope is over `NEAR` from theory's."""
    return [
        Cause(norm, "not sharp") if _beats_estimate(study, norm) else _cause(study, norm)
        for norm in _astray(study, norms)
        if _beats_estimate(study, norm) or len(study.splits) > 1
    ]


def unresolved(study: Study) -> tuple[str, bool] | None:
    """A formula that the last run but one cannot resolve, and whether the steps are at fault or the cells."""
    if len(study.levels) < 2:
        return None
    run = study.run(-2)
    in_steps = lost_in_steps(run) if study.refine != "space" else []
    lost = in_steps or (lost_in_cells(run) if study.refine != "time" else [])
    return (lost[0], bool(in_steps)) if lost else None


def _astray(study: Study, norms: Sequence[str]) -> list[str]:
    """Against the finest level the slopes are those of the reference's own bias."""
    if len(study.levels) < 2 or study.against == "finest":
        return []
    theory, rates = study.expected_rates, study.rates
    # To the digits that are printed, in either rounding.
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
    run, rate = study.sizes[-2] / study.sizes[-1], study.expected_rates[norm] or 0.0
    # Were a part to fall at theory's rate, its pull would be zero. The pulls add up to the whole's.
    pulls = {part: coarse[part] - run ** (2 * rate) * fine[part] for part in fine}
    too_fast = study.rates[norm][-1] > rate
    part = (max if too_fast else min)(pulls, key=pulls.__getitem__)
    fall = math.log(max(coarse[part], 1e-300) / max(fine[part], 1e-300)) / 2

    def cause(kind: str, size: float = 0.0) -> Cause:
        return Cause(norm, kind, part, fine[part] / sum(fine.values()), fall / math.log(run), size)

    if unresolved(study):
        return cause("data")
    more_steps = math.log(study.steps[-1] / study.steps[-2])
    uneven = abs(more_steps / math.log(run) - rate) > NEAR and abs(fall - more_steps) <= NEAR * math.log(run)
    if part == "steps" and uneven:
        return cause("rounding")
    if too_fast or norm != "control":
        return cause("fast" if too_fast else "slow")
    sharpness = study.splits[-1].sharpness
    # The scheme's part is the steps' doing only if it is not the boundary's, and the swing is briefer still.
    away = sharpness.at_boundary["scheme"] < 0.5
    if 0 < sharpness.duration < {"steps": _FEW_STEPS, "scheme": away}.get(part, 0) * study.tau[-1]:
        return cause("brief", sharpness.duration)
    if sharpness.swings.get(part, 0) > _MOST_OF_THE_RANGE:
        return cause("steep", sharpness.swings[part])
    return cause("slow", sharpness.at_boundary.get(part, float(part == "boundary")))
