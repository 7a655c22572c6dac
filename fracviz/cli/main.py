"""Run the commands. The exit status is 0 on success, 2 for bad input, and 3 if a solve did not converge."""

import json
import os
import signal
import warnings
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import fields, replace

from fracviz.cli import exporting, inputs
from fracviz.cli.arguments import parser
from fracviz.cli.console import Console
from fracviz.cli.encoding import as_shown, spell_out_what_cannot_be_shown
from fracviz.dashboard.limits import CLASSROOM, Limits
from fracviz.export import tables
from fracviz.forms.spelling import read_numbers
from fracviz.runtime import disk, interrupts
from fracviz.runtime.notices import InputWarning
from fracviz.runtime.progress import prefixed
from fracviz.scenario import Scenario
from fracviz.solver import cautions, solve, stages
from fracviz.solver.capacity import check_fits, chosen_operator, size
from fracviz.solver.solution import ConvergenceWarning
from fracviz.study import NORMS, convergence
from fracviz.views import wording
from fracviz.views.charts.notes import bias, explanation
from fracviz.views.charts.studies import study_levels


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    spell_out_what_cannot_be_shown()
    flags, console = parser().parse_args(arguments), Console()
    commands = {
        "serve": _serve,
        "solve": _solve,
        "convergence": _convergence,
        "export": exporting.export,
        "reproduce": _reproduce,
        "cache": _cache,
    }
    unconverged = []

    def warn(message: Warning | str, category: type[Warning], *details: object) -> None:
        unconverged.append(issubclass(category, ConvergenceWarning))
        console.remark(f"fracviz: warning: {message}")

    with interrupts.as_exceptions() as signals:
        try:
            with warnings.catch_warnings(), cautions.silenced():
                for category in (ConvergenceWarning, InputWarning):
                    warnings.simplefilter("default", category)
                warnings.showwarning = warn  # type: ignore[assignment]
                commands[flags.command](flags, console)
        except BaseException as error:
            # A library may have wrapped the interruption in an error of its own.
            if signals or isinstance(error, KeyboardInterrupt):
                console.remark("fracviz: interrupted")
                return 128 + (signals[0] if signals else signal.SIGINT)
            if not isinstance(error, ValueError | OSError | MemoryError):
                raise
            console.remark(f"fracviz: {error if str(error) else 'out of memory; try a lower level'}")
            return 2
    return 3 if any(unconverged) else 0


def _serve(flags: Namespace, console: Console) -> None:
    from fracviz.server.serving import Options, serve  # Only this command needs Panel.

    given = {
        limit.name: value for limit in fields(Limits) if (value := getattr(flags, limit.name)) is not None
    }
    limits = replace((CLASSROOM if flags.classroom else Limits()).from_environment(), **given)
    passphrase = flags.passphrase or os.environ.get("FRACVIZ_PASSPHRASE")
    network_options = flags.port, flags.classroom, flags.address, flags.allow_websocket_origin, flags.prefix
    room_options = flags.room_address, flags.room_file
    serve(Options(limits, *network_options, passphrase, flags.num_procs, flags.show, *room_options))


def _solve(flags: Namespace, console: Console) -> None:
    solution = solve(inputs.scenario(flags, console.remark if flags.json else console.say), console.progress)
    if flags.json:
        inputs.say_unresolved([solution.scenario], console.remark)
        console.say(json.dumps(tables.solution_record(solution), indent=2))
        return
    rows = [*wording.parameters(solution.scenario), *wording.facts(solution)]
    rows += [(f"Error, {norm}", f"{error:.3e}") for norm, error in (solution.errors or {}).items()]
    outcome, iterations = "yes" if solution.converged else "NO", len(solution.residuals) - 1
    rows.append(
        ("Converged", f"{outcome}, residual {solution.residuals[-1]:.1e} after {iterations} iterations")
    )
    notes = "\n".join([wording.note(solution.scenario), *wording.unresolved(solution.scenario)])
    console.say(f"{tables.aligned(as_shown(rows), right=False)}\n\n{notes}")


def _convergence(flags: Namespace, console: Console) -> None:
    scenario = inputs.scenario(flags, console.remark)
    levels = inputs.levels(flags.levels) if flags.levels else study_levels(scenario, flags.refine)
    with inputs.executor(flags.scheduler) as executor:
        study = convergence(scenario, levels, flags.refine, executor, console.progress, flags.against)
    readable = f"{tables.aligned(as_shown(tables.study_cells(study)))}\n\n{explanation(study, NORMS)}"
    console.say(json.dumps(tables.study_record(study), indent=2) if flags.json else readable)
    if caution := bias(study, "use --against truth"):
        console.say(caution, result=not flags.json)


def _reproduce(flags: Namespace, console: Console) -> None:
    from fracviz.export.reproduce import reproduce  # Only this command always needs Matplotlib.

    with inputs.executor(flags.scheduler) as executor:
        console.say(
            f"Wrote {reproduce(flags.directory, flags.finer, flags.force, executor, console.progress)}"
        )


def _cache(flags: Namespace, console: Console) -> None:
    if flags.action == "clear":
        disk.clear()
    elif flags.action == "warm":
        _warm(flags, console)
    count, used = disk.usage()
    console.say(
        f"{disk.directory()} holds {count} decompositions, "
        f"which use {used / 1e6:.0f} of {disk.budget() / 1e6:.0f} MB"
    )


def _warm(flags: Namespace, console: Console) -> None:
    base = inputs.scenario(flags, console.remark)
    orders = read_numbers("s", " ".join(flags.each_s)) if flags.each_s else [base.s]
    finest = max(inputs.levels(flags.each_level)) if flags.each_level else base.level if flags.scenario else 6
    # The page also solves all coarser levels for its convergence chart.
    runs = [
        replace(base, s=s, level=level) for s in orders for level in study_levels(replace(base, level=finest))
    ]
    runs = [run for run in runs if size(run).unknowns >= stages.WORTH_STORING]
    for run in runs:
        check_fits(run)
        if chosen_operator(run) != "modal":
            raise ValueError(f"level {run.level} uses the clustered operator, which is not kept on disk")
    # These two small runs compile the Numba kernels, which are also cached on disk.
    solve(replace(base, level=1), console.progress)
    convergence(Scenario("II"), [1], progress=console.progress, against="truth")
    for run in runs:
        stages.cache.clear()  # Eigenmodes that are already in memory would not be written to disk.
        stages.modes(run, prefixed(console.progress, f"s = {run.s:g}, level {run.level}"))
    missing = sum(not disk.contains(stages.disk_key(run)) for run in runs)
    if missing:
        raise OSError(
            f"{missing} of {len(runs)} decompositions were not kept: {disk.directory()} is full or read-only"
        )
