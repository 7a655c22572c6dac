"""Describe numbers and runs in words."""

import re
from collections.abc import Callable, Collection, Sequence
from itertools import zip_longest
from typing import Any

from fracviz.forms.editing import differences
from fracviz.formula.cautions import caution
from fracviz.formula.parser import parse
from fracviz.formula.plain import plain
from fracviz.mesh.domains import DOMAINS
from fracviz.mesh.mesh import Mesh
from fracviz.parameters import PARAMETERS
from fracviz.problems.catalogue import PROBLEMS, PythonData
from fracviz.runtime.checks import figure as figure
from fracviz.scenario import MAY_BE_FORMULAS, Scenario
from fracviz.solver.solution import Solution, how_it_stopped
from fracviz.solver.unresolved import FIELD_WORDS as FIELD_WORDS
from fracviz.solver.unresolved import unresolved as unresolved

NAMES = {name: (each.label, each.symbol) for name, each in PARAMETERS.items()}
TITLES = {name: each.choices for name, each in PARAMETERS.items() if each.choices}
# This matches a field's name only where a message refers to that field, because most of the names are also
# ordinary words.
FIELD_IN_MESSAGE = r"(?:^|(?<=but )|(?<=and )|(?<=exceed ))(\w+)(?= must | may | is |, but)"
_LABEL_LENGTH = 18  # A formula in a run's label is shortened to this many characters.
_CAPTION_LENGTH = 48  # A formula in a caption is shortened to this many characters.
_ALWAYS_LISTED = ("problem", "domain", "s", "mu", "lower", "upper", "level", "steps", "T")
_NOT_IN_CAPTIONS = ("problem", "placement", "optimiser", "operator")  # A caption starts with the problem.


def with_page_labels(message: str) -> str:
    """Replace the names that Python and links use by the labels that the page shows.

    >>> with_page_labels("mu must be a number")
    '“Control cost μ” must be a number'
    """
    labelled = re.sub(
        FIELD_IN_MESSAGE, lambda name: f"“{NAMES[name[1]][0]}”" if name[1] in NAMES else name[1], message
    )
    return re.sub(r"(?<=”) \('[\w-]+'\)", "", labelled)


def value_of(scenario: Scenario, field: str) -> str:
    """Return the value of one field as a text."""
    in_effect = {"steps": scenario.step_count, "domain": scenario.region, "strokes": len(scenario.strokes)}
    value: Any = in_effect.get(field, getattr(scenario, field))
    if isinstance(value, PythonData):
        return value.kind
    if isinstance(value, Mesh):
        return "slit mesh" if value.has_slit else "own mesh"
    return figure(value, 10) if isinstance(value, float) else "none" if value is None else str(value)


def display_value(scenario: Scenario, field: str) -> str:
    """Return `value_of`, with the page's titles in place of the names that links and commands use."""
    value = value_of(scenario, field)
    return TITLES.get(field, {}).get(value, value)


def phrase(scenario: Scenario, field: str, length: int = _LABEL_LENGTH) -> str:
    """Return one field as part of a label, such as "s = 0.25" or "Two discs"."""
    value = display_value(scenario, field)
    if field in TITLES:
        return value
    return f"{NAMES[field][1]} = {value if len(value) <= length else value[: length - 1] + '…'}"


def parameters(scenario: Scenario, say: Callable[[Scenario, str], str] = value_of) -> list[tuple[str, str]]:
    """Return the label and value of the main parameters, and of any others that are not at their default."""
    listed = {*_ALWAYS_LISTED, *differences(scenario)}
    return [(name, say(scenario, field)) for field, (name, _) in NAMES.items() if field in listed]


def formulas(scenario: Scenario) -> list[tuple[str, str]]:
    """Return the label of each formula and how it was parsed. Any warning follows on a second line."""
    texts = {NAMES[field][0]: getattr(scenario, field) for field in MAY_BE_FORMULAS}
    return [
        (label, f"{plain(parse(text))}\n  {caution(text, scenario.dim)}".rstrip())
        for label, text in texts.items()
        if isinstance(text, str)
    ]


def labels(runs: list[Scenario], titles: Sequence[str] = ()) -> list[str]:
    """Return short labels that distinguish a pinned run from the current run. A single run gets "".

    `titles` has an entry for each run. The entry is empty unless the run is a problem that the user added.
    """
    if len(runs) == 1:
        return [""]
    if len(set(titles)) > 1:
        return [title or display_value(run, "problem") for run, title in zip(runs, titles, strict=True)]
    differing = [field for field in NAMES if field in differences(*runs)]
    names = [", ".join(phrase(run, field) for field in differing[:2]) for run in runs]
    return names if names[0] != names[1] else ["pinned", "current"]


def caption(runs: Sequence[Scenario], titles: Sequence[str] = (), varied: Collection[str] = ()) -> str:
    """Describe the current run in one line, and then how a pinned run differs from it.

    The fields in `varied` are left out, because sliders show them. `labels` explains `titles`.

    >>> caption([Scenario("rotating", s=0.5)], varied=["mu"]).replace("\u00a0", " ")
    'A rotating target. Disc, s = 0.5, a = −0.5, b = 0.5, level = 4, steps = 16, T = 1.'
    """

    def listed(run: Scenario, fields: Collection[str]) -> str:
        shown = [field for field in NAMES if field in fields and field not in _NOT_IN_CAPTIONS]
        return ", ".join(
            phrase(run, field, _CAPTION_LENGTH).replace(" = ", "\u00a0=\u00a0") for field in shown
        )

    current = runs[-1]
    names = [title or display_value(run, "problem") for run, title in zip_longest(runs, titles)]
    left_out = {*varied}
    if current.steps is None and left_out & {"s", "level"}:
        left_out.add("steps")  # Automatic time steps change together with s and the level.
    if current.problem == "1d" and current.on_ball:
        left_out.add("domain")  # The title of this problem already names the domain.
    text = f"{names[-1]}. {listed(current, {*_ALWAYS_LISTED, *differences(current)} - left_out)}."
    if len(runs) == 1:
        return text
    pinned = [names[0] if names[0] != names[1] else "", listed(runs[0], {*differences(*runs), *varied})]
    return f"{text} Second run (pinned): {', '.join(filter(None, pinned)) or 'the same values'}."


def facts(solution: Solution) -> list[tuple[str, str]]:
    """Return the main results of a run as labels and values."""
    return [
        ("Cost J", figure(solution.cost)),
        ("Active share", f"{solution.active_share:.1%}"),
        ("Unknowns", f"{len(solution.mesh.interior):,}"),
    ]


def results(solutions: Sequence[Solution], titles: Sequence[str] = ()) -> list[list[str]]:
    """Return the cost and its parts as a table. For two runs, add a header and a column of changes."""
    costs: dict[str, list[float]] = {
        "Tracking cost ½‖ū\u00a0−\u00a0u_d‖²": [run.cost_parts[0] for run in solutions],
        "Control cost (μ/2)‖z̄‖²": [run.cost_parts[1] for run in solutions],
        "Cost J, their sum": [run.cost for run in solutions],
    }
    rows = [[name, *map(figure, values)] for name, values in costs.items()]
    shares = ["Active overall", *(f"{run.active_share:.1%}" for run in solutions)]
    if len(solutions) == 1:
        return [*rows, shares]
    for row, (pinned, current) in zip(rows, costs.values(), strict=True):
        row.append(_change(100 * (current / pinned - 1)) if pinned else "")
    return [["", *labels([run.scenario for run in solutions], titles), "change"], *rows, [*shares, ""]]


def _change(percent: float) -> str:
    size = f"{abs(percent):,.0f}" if abs(percent) >= 10 else figure(abs(percent), 2)
    return "none" if abs(percent) < 1e-4 else f"{'+' if percent > 0 else '−'}{size}%"


def note(scenario: Scenario) -> str:
    """Return the note that explains the problem and its domain to a student."""
    problem = PROBLEMS[scenario.problem]
    sentences = [problem.note]
    if problem.manufactured and not scenario.on_ball:
        sentences = ["The data were made for the disc, so on this domain the exact solution is not known."]
    if not scenario.smooth:
        sentences.append("The theorem on the rate does not apply, because this domain has corners.")
    if isinstance(scenario.region, Mesh):
        sentences.append(placement(scenario))
        if scenario.region.has_slit:
            sentences.append("The doubled points of this mesh form a slit, on which u = 0.")
    elif DOMAINS[scenario.region].note:
        sentences.append(DOMAINS[scenario.region].note)
    return " ".join(sentences).strip()


def warning(solution: Solution) -> str:
    """Return the warnings about the accuracy of a solution, or an empty text."""
    stopped = f"Not converged: the optimiser stopped {how_it_stopped(solution)}."
    return " ".join([*([] if solution.converged else [stopped]), *unresolved(solution.scenario)])


def placement(scenario: Scenario) -> str:
    """Return a sentence that says how a user's mesh was moved and scaled."""
    return scenario.moved.description if scenario.moved else "The mesh keeps its own place and scale."
