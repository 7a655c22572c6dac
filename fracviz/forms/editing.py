"""Change some fields of a scenario, and reset the other fields that would conflict with them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fracviz.forms.spelling import FIELDS
from fracviz.mesh.mesh import Mesh
from fracviz.problems.catalogue import PROBLEMS
from fracviz.scenario import Scenario

_DEFAULT = Scenario()


def changed(base: Scenario, values: Mapping[str, Any]) -> Scenario:
    """Return `base` with these values. Reset the fields that do not apply to a new problem or domain."""
    dropped: list[str] = []
    if "problem" in values:
        name = Scenario(problem=values["problem"]).problem
        dropped += [
            field for other, problem in PROBLEMS.items() if other != name for field in problem.own_fields
        ]
        if PROBLEMS[name].manufactured and base.has_varying_bounds:
            dropped += ["lower", "upper"]
        if name == "1d":
            dropped.append("domain")
    implied = {field: getattr(_DEFAULT, field) for field in dropped}
    domain = (implied | dict(values)).get("domain", base.domain)
    if domain != base.domain:
        if not Scenario(domain=domain).on_ball:
            implied["grading"] = _DEFAULT.grading
        if isinstance(domain, Mesh) or isinstance(base.domain, Mesh):
            implied |= {"level": None, "placement": _DEFAULT.placement}
    return replace(base, **(implied | dict(values)))


def as_custom(scenario: Scenario) -> Scenario:
    """Return the scenario as a "custom" problem that the user can edit.

    It keeps the scenario's data if they can be written as formulas. Otherwise it gets the rotating target.
    """
    if scenario.problem == "custom":
        return scenario
    formulas = PROBLEMS[scenario.problem].as_formulas or PROBLEMS["rotating"].as_formulas
    return changed(scenario, {"problem": "custom", "domain": scenario.region, **formulas})


def differences(scenario: Scenario, base: Scenario | None = None) -> dict[str, Any]:
    """Return the fields in which `scenario` differs from `base`, or from the defaults if `base` is None."""
    # A `Mesh` has a different default level, so its level is always included.
    always_level = base is None and isinstance(scenario.domain, Mesh)
    base = base or _DEFAULT
    return {
        name: getattr(scenario, name)
        for name in FIELDS
        if getattr(scenario, name) != getattr(base, name) or (name == "level" and always_level)
    }
