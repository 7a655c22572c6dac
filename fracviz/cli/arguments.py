"""Define the flags of each command."""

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
from fracviz.views.setting import CUTS

_SYNTAX = {
    "bound": "a number, ±inf or a formula",
    "pair": "k,l",
    "formula": "a formula",
    "strokes": "value_radius_x_y…, as in a link, with ~ between strokes",
}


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
            return f"{parameter.label}: {values} (only for --problem {key})"
    remark = ", or 0 for a mesh file" if name == "level" else ""
    return f"{parameter.label}: {values} (default: {spelling.write(default)}{remark})"


SCENARIO_FLAGS = {name: _flag_help(name) for name in PARAMETERS}


class _Parser(argparse.ArgumentParser):
    """This parser reads -inf, -1e-3 and -x^2 as values. Plain argparse would read them as flags."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(r"-(?!-|h$)")


def parser() -> argparse.ArgumentParser:
    """Return the parser for the whole command line."""
    main = _Parser(prog="fracviz", description="Optimal control of the fractional heat equation.")
    main.add_argument("--version", action="version", version=f"fracviz {version('fracviz')}")
    commands = main.add_subparsers(dest="command", required=True, parser_class=_Parser)

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose)

    _add_serving(command("serve", "run the dashboard"))

    solve = command("solve", "solve one scenario and print its cost and errors")
    study = command("convergence", "print the errors and the rates of convergence for a series of levels")
    study.add_argument(
        "--levels",
        nargs="+",
        help="the mesh levels, such as 2-6 or 2 3 4 (default: the levels that the page uses)",
    )
    study.add_argument(
        "--refine",
        choices=REFINEMENTS,
        default="both",
        help="what to refine: the mesh and the time step with τ = h^γ (both, the default) or with τ = h² "
        "(parabolic), only the mesh (space), or only the time step (time)",
    )
    against = (
        "measure the errors against the true optimum (truth, the default) or the finest level (finest); "
        "on domains other than the disc and the interval, truth compares each level with the next"
    )
    study.add_argument("--against", choices=AGAINST, default="truth", help=against)
    for with_json in (solve, study):
        with_json.add_argument("--json", action="store_true", help="print JSON instead of a table")

    export = command("export", "write results to a file, in the format that its suffix selects")
    export.add_argument(
        "out",
        type=Path,
        metavar="OUT",
        help="the file to write, ending in html, xdmf, vtu, pvd, npz, csv, png, svg, pdf, gif or json",
    )
    export.add_argument(
        "--time",
        help="the time that a figure or a VTU file shows (default: T/4), or at which an HTML file opens",
    )
    export.add_argument(
        "--part",
        choices=PARTS,
        help="what a figure or a CSV file contains (default: fields for a figure, convergence for CSV)",
    )
    export.add_argument("--fields", choices=FIELD_SETS, help="the fields to show (default: optimum)")
    export.add_argument("--chart", choices=CHARTS, help="the chart to show (default: convergence)")
    cards = "the cards to show, such as target,state,cost; they replace --fields, the cut and --chart"
    export.add_argument("--cards", default="", metavar="NAMES", help=cards)
    export.add_argument("--lead", default="", metavar="NAME", help="the card to make the largest")
    export.add_argument("--surface", default="", metavar="NAMES", help="the fields to show as 3-D surfaces")
    export.add_argument("--zoom", metavar="X,Y,FACTOR", help="magnify the fields around this point")
    export.add_argument("--show-mesh", action="store_true", help="draw the mesh over the fields")
    export.add_argument("--point", metavar="X,Y", help="the point whose values are plotted against time")
    export.add_argument("--cut", choices=CUTS, help="the field that the cut shows (default: control)")
    export.add_argument("--angle", metavar="DEGREES", help="the angle of the cut (default: 0)")
    export.add_argument(
        "--attempt", default="", metavar="FORMULA", help="your own control, for the cards of the game"
    )
    export.add_argument(
        "--moves", default="", help="the game's moves that change this control, written as in a link"
    )
    export.add_argument("--start", metavar="X,Y", help="the point from which the particles start")
    slider = (
        f"add a slider for one of {', '.join(SLIDERS)} to a snapshot, such as s=0.25,0.75 "
        "or s=0.1:0.9:9 (first:last:count)"
    )
    export.add_argument("--slider", action="append", default=[], metavar="NAME=VALUES", help=slider)
    export.add_argument(
        "--compare",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="also show a second run in which NAME has this value",
    )
    export.add_argument(
        "--lesson", help="export a whole lesson; give the name of a built-in lesson or a file"
    )
    export.add_argument(
        "--live",
        action="store_true",
        help="write an HTML file that solves in the browser: a live handout, or with --figure a live figure",
    )
    export.add_argument(
        "--figure",
        action="store_true",
        help="write a small HTML figure for web notes, with only its cards, sliders, clock and caption",
    )
    controls = f"the sliders of a live figure, from {', '.join(SLIDERS)} (default: mu), such as s,mu or none"
    export.add_argument("--controls", action="append", metavar="NAMES", help=controls)

    reproduce = command(
        "reproduce", "write every figure of section 7 of the paper, or continue an interrupted run"
    )
    reproduce.add_argument("directory", type=Path, metavar="DIR", help="the directory to write into")
    reproduce.add_argument(
        "--finer",
        type=int,
        nargs="?",
        const=1,
        default=0,
        metavar="N",
        help="add N finer levels, where N is from -2 to 2; --finer alone adds one",
    )

    cache = command("cache", "manage the disk cache of eigendecompositions")
    cache.add_argument(
        "action",
        choices=("warm", "info", "clear"),
        help="fill the cache (warm), print its size (info), or empty it (clear)",
    )

    for with_scenario in (solve, study, export, cache):
        _add_scenario(with_scenario, several=("s", "level") if with_scenario is cache else ())
    for with_force in (export, reproduce):
        with_force.add_argument("--force", action="store_true", help="replace existing files")
    for with_scheduler in (study, export, reproduce):
        with_scheduler.add_argument(
            "--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address"
        )
    return main


def _add_scenario(command: argparse.ArgumentParser, several: tuple[str, ...]) -> None:
    group = command.add_argument_group("scenario")
    group.add_argument(
        "--scenario",
        type=Path,
        metavar="FILE",
        help="start from this scenario file; the other flags override its values",
    )
    group.add_argument(
        "--keep-doubled",
        action="store_true",
        help="keep the doubled points of a mesh file as a slit, instead of merging them",
    )
    for name, meaning in SCENARIO_FLAGS.items():
        options: dict[str, Any] = (
            {"nargs": "+", "dest": f"each_{name}"} if name in several else {"dest": name}
        )
        text = f"{meaning}; you may give several values" if name in several else meaning
        group.add_argument(f"--{name.replace('_', '-')}", help=text, **options)


def _add_serving(serve: argparse.ArgumentParser) -> None:
    serve.add_argument("--port", type=int, default=5006, help="the port to listen on (default: 5006)")
    serve.add_argument("--show", action="store_true", help="open the page in a browser")
    serve.add_argument(
        "--classroom",
        action="store_true",
        help="accept visitors from the network, collect votes and scores, and print a link and a QR code",
    )
    serve.add_argument("--address", help="listen only on this address of the computer")
    serve.add_argument(
        "--room-address", help="the address or host name to use in the students' link and QR code"
    )
    serve.add_argument(
        "--room-file",
        metavar="FILE",
        help="keep the votes and scores in this file (or set FRACVIZ_ROOM_FILE)",
    )
    serve.add_argument("--passphrase", help="ask visitors for this passphrase (or set FRACVIZ_PASSPHRASE)")
    serve.add_argument("--prefix", default="", help="the path to put before /app, for use behind a proxy")
    origin = "also accept this host name, for example the public name of a proxy"
    serve.add_argument(
        "--allow-websocket-origin", action="append", default=[], metavar="HOST[:PORT]", help=origin
    )
    serve.add_argument(
        "--num-procs", type=int, default=1, help="the number of server processes; they share the disk cache"
    )
    group = serve.add_argument_group("limits for each page")
    for limit in fields(Limits):
        defaults = f"default: {limit.default}; with --classroom: {getattr(CLASSROOM, limit.name)}"
        meaning = f"{limit.metadata['help']} ({defaults})"
        group.add_argument(f"--{limit.name.replace('_', '-')}", type=int, metavar="N", help=meaning)
