"""The flags of each command."""

import argparse
import re
from dataclasses import fields
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fracviz.dashboard.limits import CLASSROOM, Limits
from fracviz.export.request import PARTS, SLIDERS
from fracviz.forms import spelling
from fracviz.parameters import PARAMETERS
from fracviz.problems.catalogue import PROBLEMS
from fracviz.scenario import Scenario
from fracviz.study import AGAINST, REFINEMENTS
from fracviz.views.charts.catalogue import CHARTS
from fracviz.views.fields import FIELD_SETS

_SYNTAX = {"bound": "a number, ±inf or a formula", "pair": "k,l", "formula": "a formula"}


def _flag_help(name: str) -> str:
    """Describe a field by its label, the values that it takes, and its default."""
    parameter, default = PARAMETERS[name], getattr(Scenario(), name)
    values = (
        _SYNTAX.get(parameter.kind) or ", ".join(parameter.choices) or "{:g} to {:g}".format(*parameter.range)
    )
    if name == "domain":
        values += ", or a mesh file"
    for key, problem in PROBLEMS.items():
        if name in problem.own_fields:
            return f"{parameter.label}: {values}, in problem {key}"
    remark = "; 0 on a mesh file" if name == "level" else ""
    return f"{parameter.label}: {values} ({spelling.write(default)}{remark})"


SCENARIO_FLAGS = {name: _flag_help(name) for name in PARAMETERS if name != "strokes"}


class _Parser(argparse.ArgumentParser):
    """Takes -inf, -1e-3 and -x^2 as values, where argparse would take them for flags."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(r"-(?!-|h$)")


def parser() -> argparse.ArgumentParser:
    """The parser of the whole command line."""
    main = _Parser(prog="fracviz", description="Optimal control of the fractional heat equation.")
    main.add_argument("--version", action="version", version=f"fracviz {version('fracviz')}")
    commands = main.add_subparsers(dest="command", required=True, parser_class=_Parser)

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose)

    _add_serving(command("serve", "run the dashboard"))

    solve = command("solve", "solve one scenario and print its cost and errors")
    study = command("convergence", "print errors and slopes over a series of levels")
    study.add_argument("--levels", nargs="+", help="such as 2-6, or 2 3 4 (as on the page)")
    study.add_argument(
        "--refine",
        choices=REFINEMENTS,
        default="both",
        help="both: τ = h^γ; parabolic: τ = h²; or space or time alone",
    )
    against = "the true optimum (off the disc and the interval, each next level), or the finest level"
    study.add_argument("--against", choices=AGAINST, default="truth", help=against)
    for printing in (solve, study):
        printing.add_argument("--json", action="store_true", help="print JSON")

    export = command("export", "write results in the format that OUT's suffix names")
    export.add_argument(
        "out", type=Path, metavar="OUT", help="html, xdmf, vtu, pvd, npz, csv, png, svg, pdf, gif or json"
    )
    export.add_argument(
        "--time", help="the time that a figure or a VTU file shows (T/4), or at which a snapshot opens"
    )
    export.add_argument("--part", choices=PARTS, help="what a CSV file or a figure holds")
    export.add_argument("--fields", choices=FIELD_SETS, default="optimum", help="the fields to show")
    export.add_argument("--chart", choices=CHARTS, default="convergence", help="the chart to show")
    cards = "in place of --fields, the cut and --chart, as in target,state,cost"
    export.add_argument("--cards", default="", metavar="NAMES", help=cards)
    export.add_argument("--lead", default="", metavar="NAME", help="the card that gets the most room")
    export.add_argument("--surface", default="", metavar="NAMES", help="the fields that open in 3-D")
    export.add_argument("--attempt", default="", metavar="FORMULA", help="the control on the game's cards")
    export.add_argument("--moves", default="", help="what is done to it, as in a link")
    export.add_argument("--start", metavar="X,Y", help="the point from which the particles start")
    slider = f"give a snapshot a slider for one of {', '.join(SLIDERS)}, as in s=0.25,0.75 or s=0.1:0.9:9"
    export.add_argument("--slider", action="append", default=[], metavar="NAME=VALUES", help=slider)
    export.add_argument(
        "--compare", action="append", default=[], metavar="NAME=VALUE", help="pin a run that differs so"
    )
    export.add_argument("--lesson", help="a whole lesson, by name or as a file")
    export.add_argument("--live", action="store_true", help="an HTML file that solves, with free sliders")

    reproduce = command("reproduce", "write every figure of the paper's section 7; resumes if interrupted")
    reproduce.add_argument("directory", type=Path, metavar="DIR")
    reproduce.add_argument(
        "--finer", type=int, nargs="?", const=1, default=0, metavar="N", help="add N levels (-2 to 2)"
    )

    cache = command("cache", "prepare, inspect or clear the decompositions kept on disk")
    cache.add_argument("action", choices=("warm", "info", "clear"))

    for solving in (solve, study, export, cache):
        _add_scenario(solving, several=("s", "level") if solving is cache else ())
    for writing in (export, reproduce):
        writing.add_argument("--force", action="store_true", help="replace existing files")
    for spreading in (study, export, reproduce):
        spreading.add_argument(
            "--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address"
        )
    return main


def _add_scenario(command: argparse.ArgumentParser, several: tuple[str, ...]) -> None:
    group = command.add_argument_group("scenario")
    group.add_argument(
        "--scenario", type=Path, metavar="FILE", help="a scenario file, which the other flags amend"
    )
    group.add_argument(
        "--keep-doubled",
        action="store_true",
        help="keep a mesh file's doubled points as a slit; else they are welded",
    )
    for name, meaning in SCENARIO_FLAGS.items():
        options: dict[str, Any] = (
            {"nargs": "+", "dest": f"each_{name}"} if name in several else {"dest": name}
        )
        group.add_argument(
            f"--{name.replace('_', '-')}", help=meaning + "; one or more" * (name in several), **options
        )


def _add_serving(serve: argparse.ArgumentParser) -> None:
    serve.add_argument("--port", type=int, default=5006)
    serve.add_argument("--show", action="store_true", help="open the page in a browser")
    serve.add_argument(
        "--classroom", action="store_true", help="open to the network, with a link and a QR code"
    )
    serve.add_argument("--address", help="listen on this one of the computer's addresses")
    serve.add_argument("--room-address", help="the address or host name for the room's link and QR code")
    serve.add_argument("--passphrase", help="ask visitors for this (or set FRACVIZ_PASSPHRASE)")
    serve.add_argument("--prefix", default="", help="the path before /app, behind a proxy")
    origin = "a further name under which browsers reach the page, such as a proxy's"
    serve.add_argument(
        "--allow-websocket-origin", action="append", default=[], metavar="HOST[:PORT]", help=origin
    )
    serve.add_argument("--num-procs", type=int, default=1, help="processes, which share the disk cache")
    group = serve.add_argument_group("limits for each page (default; in a classroom)")
    for limit in fields(Limits):
        meaning = f"{limit.metadata['help']} ({limit.default}; {getattr(CLASSROOM, limit.name)})"
        group.add_argument(f"--{limit.name.replace('_', '-')}", type=int, metavar="N", help=meaning)
