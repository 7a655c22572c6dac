"""Decide which value to undo when a setting cannot be solved."""

from contextlib import suppress
from dataclasses import dataclass, replace

from fracviz.forms.editing import changed
from fracviz.problems.attempt import Attempt
from fracviz.runtime.checks import UnusableFormula
from fracviz.scenario import MAY_BE_FORMULAS, Scenario
from fracviz.views.setting import Setting

# These fields decide where a formula is evaluated, so changing one can make a valid formula fail.
_GRID_FIELDS = ("domain", "placement", "T", "grading", "level", "steps")


@dataclass(frozen=True)
class Draft:
    """A formula that was refused. It stays in its box, so that it can be corrected."""

    text: str
    error: Exception


def without_fault(
    setting: Setting, error: Exception, earlier: Setting | None, suspect: str
) -> Setting | None:
    """Return the setting with one change undone, or None if the error does not identify a field.

    The field gets the value that it had in `earlier`, or else its default. If the two bounds cross, the bound
    named by `suspect` is undone first.
    """
    if not isinstance(error, UnusableFormula):
        return None
    faulty = error.fields
    if "z" in faulty:  # This is the formula of an attempt in the game.
        name = "attempt" if setting.attempt.formula == faulty["z"] else "pinned_attempt"
        attempt = getattr(earlier, name, Attempt())
        return replace(setting, **{name: Attempt() if attempt.formula == faulty["z"] else attempt})  # type: ignore[arg-type]
    candidates = sorted(faulty, key=lambda name: (name != suspect, not isinstance(faulty[name], str)))
    for role in ("scenario", "pinned"):
        run, before = getattr(setting, role), getattr(earlier, role, None) or Scenario()
        if run is None or any(getattr(run, name) != value for name, value in faulty.items()):
            continue
        for name in (*candidates, *_GRID_FIELDS):
            if getattr(run, name) != getattr(before, name):
                with suppress(ValueError):
                    return replace(setting, **{role: changed(run, {name: getattr(before, name)})})  # type: ignore[arg-type]
    return None


def lost_formulas(wanted: Setting, kept: Setting, error: Exception) -> dict[str, Draft]:
    """Return a draft for each formula of `wanted` that `kept` no longer has."""
    pairs = {name: (getattr(wanted.scenario, name), getattr(kept.scenario, name)) for name in MAY_BE_FORMULAS}
    pairs["attempt"] = wanted.attempt.formula, kept.attempt.formula
    return {
        name: Draft(new, error) for name, (new, old) in pairs.items() if new != old and isinstance(new, str)
    }
