"""Decide which parts of the page's view a file shows, and say which parts it leaves out."""

from collections.abc import Sequence

from fracviz.export.handout.figure import STUDY_CHARTS
from fracviz.export.handout.page import LIVE_CHARTS
from fracviz.export.request import ExportRequest
from fracviz.views.charts.studies import STUDIES
from fracviz.views.fields import ATTEMPT_FIELDS, MEMBERS, field_sets

PICTURES = (".png", ".svg", ".pdf")
ARRAYS = (".xdmf", ".vtu", ".pvd", ".npz")
_VIEW = {"fields", "cards", "attempt", "moves", "start", "surface", "compare", "zoom", "show-mesh"}
# These are the options that each kind of file reads. Their names are those of the command's flags.
_OPTIONS = {
    "snapshot": {*_VIEW, "chart", "lead", "time", "cut", "angle", "point", "scheduler"},
    "live": {*_VIEW, "chart", "lead", "time", "cut", "angle", "point"},
    "fields": {*_VIEW, "time"},
    "animation": _VIEW,
    "chart": {"chart", "cards", "lead", "compare"},
    "cost": {"compare"},
    "study": {"chart", "cards", "lead", "compare"},
    "steps": {"compare"},
    "moment": {"time"},
    "arrays": set(),
    "scenario": set(),
}
OPTION_NAMES = set().union(*_OPTIONS.values())


def kind_of(request: ExportRequest, suffix: str) -> str:
    """Return what the file contains, as a key of `_OPTIONS`."""
    if suffix == ".html":
        return "live" if request.live else "snapshot"
    if suffix in PICTURES:
        return {"convergence": "chart", "series": "cost"}.get(request.part or "", "fields")
    if suffix == ".csv":
        return "steps" if request.part == "series" else "study"
    return {".gif": "animation", ".vtu": "moment", ".json": "scenario"}.get(suffix, "arrays")


def shown_cards(request: ExportRequest, suffix: str) -> list[str]:
    """Return the cards whose contents the file has. If none in view suits the format, return its default."""
    setting, kind = request.setting, kind_of(request, suffix)
    view, full = setting.view, request.look.full
    if kind in ("fields", "animation"):
        drawn = [*view.named("field"), *(["particles"] if kind == "fields" and request.particles else [])]
        in_view = [name for name in view.cards if name in drawn and (name == full or full not in drawn)]
        return in_view or list(field_sets(setting.additions)[setting.fields])
    if kind in ("chart", "study"):
        charts = [name for name in view.named("chart") if kind == "chart" or name in STUDIES]
        default = setting.chart if kind == "chart" or setting.chart in STUDIES else "convergence"
        return [next((name for name in (full, view.lead, *charts) if name in charts), default)]
    if kind in ("snapshot", "live"):
        return list(view.cards)
    return {"cost": ["cost"], "steps": ["cost", "active"], "scenario": []}.get(kind, list(MEMBERS["optimum"]))


def remarks(request: ExportRequest, suffix: str) -> list[str]:
    """Return sentences that say how the file differs from the page."""
    setting, kind = request.setting, kind_of(request, suffix)
    if request.lesson or kind in ("snapshot", "scenario"):
        return []
    if kind == "live":
        return _live_remarks(request)
    shown, full = shown_cards(request, suffix), request.look.full
    is_enlarged = full and kind not in ("chart", "study")
    omitted = [name for name in ([full] if is_enlarged else setting.view.cards) if name not in shown]
    holds = "holds the numbers behind" if suffix in (".csv", *ARRAYS) else "shows"
    sentences = [f"The file {holds} the {_listed(request, shown)}."]
    if omitted:
        sentences.append(f"It leaves out the {_listed(request, omitted)}.")
    if setting.pinned and "compare" not in _OPTIONS[kind]:
        sentences.append("It leaves out the pinned run.")
    if kind in ("fields", "animation") and "control" in shown and setting.scenario.dim == 1:
        sentences.append("The control is drawn without the bounds, −p̄/μ and the exact control.")
    if "control" in request.look.surface and "control" in shown and kind in ("fields", "animation"):
        sentences.append("On the surface, a line marks the active set in place of the dots and stripes.")
    if setting.view.has("game") and suffix in (".csv", *ARRAYS):
        sentences.append("These numbers belong to the optimal control, and not to your attempt.")
    if kind == "steps":
        sentences.append("The columns “tracking” and “effort” are costs per unit time.")
    return sentences


def unused_options(request: ExportRequest, suffix: str, given: Sequence[str]) -> dict[str, str]:
    """Return the given options that have no effect on the file, each with the reason."""
    kind, shown = kind_of(request, suffix), shown_cards(request, suffix)
    setting = request.setting
    has_game = any(name in (*ATTEMPT_FIELDS, "score") for name in shown)
    # Each of these options needs a card, or is overruled by another option.
    conditions = {
        "fields": ("cards" not in given or not {*shown} <= {*setting.cards}, "the list of cards replaces it"),
        "chart": (setting.chart in shown, "the file does not hold that chart"),
        "lead": (setting.lead in shown, "the file does not hold that card"),
        "attempt": (has_game, "the file has no card of the game"),
        "moves": (has_game, "the file has no card of the game"),
        "start": (
            any(name in ("particles", "density", "survival") for name in shown),
            "the file has no card of the particles",
        ),
        "surface": (
            any(name in shown for name in request.look.surface) and setting.scenario.dim == 2,
            "that field is not among the file's cards"
            if setting.scenario.dim == 2
            else "the domain is an interval",
        ),
        "point": (request.look.point is not None, "the figure does not have the card point"),
        "cut": ("cut" in shown, "the file does not have the card cut"),
        "angle": ("cut" in shown, "the file does not have the card cut"),
    }
    unused = {}
    for name in given:
        if name in OPTION_NAMES and name not in _OPTIONS[kind]:
            unused[name] = f"this kind of {suffix} file does not use it"
        elif request.lesson and name != "scheduler":
            unused[name] = "each step of the lesson has its own settings"
        elif name in conditions and not conditions[name][0]:
            unused[name] = conditions[name][1]
    return unused


def _live_remarks(request: ExportRequest) -> list[str]:
    setting, sentences = request.setting, []
    charts = setting.view.named("chart")
    if any(name in STUDY_CHARTS for name in charts):
        sentences.append(
            "The file's convergence charts use coarser levels, so their slopes can differ from the page's."
        )
    if fixed := [name for name in charts if name not in LIVE_CHARTS]:
        sentences.append(f"The sliders do not change the {_listed(request, fixed)}.")
    if request.controls and setting.pinned:
        sentences.append("The sliders change only the current run, and the pinned run keeps its values.")
    if request.figure and setting.view.has("game"):
        sentences.append("The figure only shows the attempt, and the reader cannot paint.")
    if any(run.on_ball and not run.data.exact for run in setting.runs) and (
        not request.figure or "cut" in setting.view.cards
    ):
        sentences.append("The file leaves out the true optimum, because the browser cannot compute it.")
    return sentences


def _listed(request: ExportRequest, names: Sequence[str]) -> str:
    """Return a text such as "cards “State ū” and “Control z̄”"."""
    *others, last = (f"“{request.setting.card_titles[name]}”" for name in names)
    return f"cards {', '.join(others)} and {last}" if others else f"card {last}"
