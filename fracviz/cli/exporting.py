"""Run the command `fracviz export`."""

from argparse import Namespace

from fracviz.cli import inputs
from fracviz.cli.arguments import SCENARIO_FLAGS
from fracviz.cli.console import Console
from fracviz.export import contents, formats
from fracviz.export.embedding import DATA_URL_BYTES, iframe
from fracviz.export.request import ExportRequest, default_controls
from fracviz.forms import attempts
from fracviz.forms.spelling import decimal_comma, read_number, read_numbers
from fracviz.problems.attempt import Attempt
from fracviz.runtime.notices import InputWarning, warn
from fracviz.views.charts.studies import ChartContext
from fracviz.views.setting import DisplayOptions, Setting


def export(flags: Namespace, console: Console) -> None:
    """Write the file, and warn about each flag that has no effect on it."""
    request, suffix = _request(flags, console), flags.out.suffix.lower()
    formats.check(request, suffix)
    options = [
        *sorted(contents.OPTION_NAMES),
        "scenario",
        *(name.replace("_", "-") for name in SCENARIO_FLAGS),
    ]
    given = [name for name in options if getattr(flags, name.replace("-", "_"))]
    unused = contents.unused_options(request, suffix, given)
    for name, reason in unused.items():
        warn(InputWarning(f"--{name} is ignored, because {reason}."))
    if (
        "cards" in given
        and "cards" not in unused
        and {*request.setting.cards} - {*contents.shown_cards(request, suffix)}
    ):
        warn(InputWarning(" ".join(contents.remarks(request, suffix))))
    end = max(run.T for run in request.setting.runs)
    if "time" not in unused and (request.look.t or 0) > end:
        warn(InputWarning(f"--time is after the final time, so the file shows t = {end:g}."))
    if request.live and request.figure:
        for sentence in contents.remarks(request, suffix):
            console.remark(sentence)
    console.remark(f"Estimated size: {formats.describe(request, suffix)}")
    with inputs.executor(None if "scheduler" in unused else flags.scheduler) as executor:
        paths = formats.write(request, flags.out, flags.force, ChartContext(console.progress), executor)
    inputs.say_unresolved(formats.solved_runs(request, suffix), console.remark)
    more, size = (
        f" and {len(paths) - 1} more" if len(paths) > 1 else "",
        sum(path.stat().st_size for path in paths),
    )
    amount = f"{size / 1e6:.2f} MB" if size >= 1e4 else f"{size:,} bytes"
    console.say(f"Wrote {paths[0]}{more} ({amount})")
    if request.figure:
        console.say(
            f"Put the file next to your notes, and paste this text:\n{iframe(request, paths[0].name, size)}"
        )
        if size > DATA_URL_BYTES:
            console.say("The file is too large for Quarto to embed, so publish it together with the notes.")


def _request(flags: Namespace, console: Console) -> ExportRequest:
    sliders = inputs.assignments("--slider", flags.slider)
    for name, text in sliders.items():
        if doubt := decimal_comma(name, text):
            warn(InputWarning(f"{doubt} This export reads each comma as a separator."))
    setting = _setting(flags, console)
    controls = default_controls(setting) if flags.live and flags.figure else ()
    return ExportRequest(
        setting,
        _display_options(flags),
        {name: read_numbers(name, text) for name, text in sliders.items()},
        inputs.chosen_lesson(flags.lesson) if flags.lesson else None,
        flags.part,
        flags.live,
        flags.figure,
        controls if flags.controls is None else ",".join(flags.controls),
    )


def _setting(flags: Namespace, console: Console) -> Setting:
    scenario, pinned = inputs.scenario(flags, console.remark), None
    if flags.compare:
        texts = inputs.assignments("--compare", flags.compare)
        pinned = inputs.amended(scenario, texts, flags.keep_doubled, console.remark)
        inputs.say_formulas(pinned, lambda line: console.remark(f"Pinned: {line}"), but_those_of=scenario)
    return Setting(
        scenario,
        fields=flags.fields or Setting.fields,
        chart=flags.chart or Setting.chart,
        cards=flags.cards,
        lead=flags.lead,
        attempt=attempts.read(vars(flags), Attempt()),
        start=_numbers(flags, "start"),
    ).with_pinned(pinned)


def _display_options(flags: Namespace) -> DisplayOptions:
    return DisplayOptions(
        t=None if flags.time is None else read_number("time", flags.time),
        angle=read_number("angle", flags.angle or "0"),
        mesh=flags.show_mesh,
        cut=flags.cut or DisplayOptions.cut,
        surface=flags.surface,
        point=_numbers(flags, "point"),
        zoom=_numbers(flags, "zoom"),
    )


def _numbers(flags: Namespace, name: str) -> tuple[float, ...] | None:
    text = getattr(flags, name)
    return None if text is None else tuple(read_numbers(name, text))
