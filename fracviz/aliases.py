"""The old import paths of modules and names that have moved. Released programs and pickles still use them."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# Each path is relative to `fracviz`. A name stands after a colon, and is listed under its module's new path.
MOVED = {
    "batch": "solver.batch",
    "capacity": "solver.capacity",
    "derived": "solver.derived",
    "difference": "study.difference",
    "solution": "solver.solution",
    "stages": "solver.stages",
    "dashboard.arrival": "dashboard.page_request",
    "dashboard.boxes": "dashboard.status",
    "dashboard.bridge": "dashboard.component",
    "dashboard.entrance": "server.auth",
    "dashboard.foresight": "dashboard.prefetch",
    "dashboard.frame": "dashboard.page_template",
    "dashboard.handing_out": "server.handout_route",
    "dashboard.housekeeping": "dashboard.heap",
    "dashboard.network": "server.network",
    "dashboard.notebook": "views.jupyter",
    "dashboard.server": "server.serving",
    "dashboard.writes": "dashboard.panel_patches",
    "export.handout.kit": "export.handout.solver_data",
    "export.handout.script": "views.script",
    "export.order": "export.request",
    "control.newton:CHEAP_MU": "control.newton:SMALL_MU",
    "dashboard.component:Outbox": "dashboard.outbox:Outbox",
    "dashboard.downloads:ordered": "dashboard.downloads:read_request",
    "dashboard.page_request:detour": "dashboard.page_request:redirect_target",
    "dashboard.prefetch:Foresight": "dashboard.prefetch:Prefetcher",
    "dashboard.prefetch:foresight": "dashboard.prefetch:prefetcher",
    "dashboard.scheduler:Lane": "dashboard.scheduler:FairSemaphore",
    "dashboard.transfer:Courier": "dashboard.transfer:ChunkSender",
    "dashboard.uploads:Shelf": "dashboard.uploads:UploadStore",
    "export.arrays:write_npz": "export.npz:write_npz",
    "export.figures:active_border": "export.panels:active_border",
    "export.handout.plan:LADDERS": "export.handout.plan:S_GRIDS",
    "export.handout.plan:ROOM": "export.handout.plan:BUDGET_BYTES",
    "export.handout.solver_data:kit": "export.handout.solver_data:solver_data",
    "export.handout.solver_data:squeezed": "export.handout.solver_data:compressed",
    "export.request:Order": "export.request:ExportRequest",
    "formula.tokens:DoubtfulProduct": "formula.tokens:AmbiguousProduct",
    "laplacian.interval:mend_far_entries": "laplacian.interval:correct_far_entries",
    "laplacian.rounding:is_delicate": "laplacian.rounding:may_lose_digits",
    "mesh.formats.foreign:Foreign": "mesh.formats.foreign:UnsupportedFormat",
    "mesh.formats.found:untwisted": "mesh.formats.found:with_cyclic_quads",
    "problems.attempt:Dab": "problems.attempt:BrushMove",
    "problems.typed:LARGEST": "problems.user_field:LARGEST",
    "server.auth:Doorkeeper": "server.auth:PassphraseAuth",
    "server.connections:shortage": "server.connections:file_limit_warning",
    "solver.game:room_to_gain": "solver.game:possible_gain",
    "solver.solving:stiffness": "solver.matrices:stiffness",
    "solver.unresolved:telling_times": "solver.unresolved:sample_times",
    "study.truth.refining:Verdict": "study.truth.refining:CheckedTruth",
    "views.charts.catalogue:growing_chart": "views.charts.catalogue:partial_charts",
    "views.charts.studies:Effort": "views.charts.studies:ChartContext",
    "views.charts.studies:anything": "views.charts.studies:allow_all",
    "views.charts.studies:growing": "views.charts.studies:partial_studies",
    "views.layout:module_source": "views.script:module_source",
    "views.play:advice": "views.play:hint_marks",
    "views.play:reach": "views.play:control_size",
    "views.setting:LOOK_KEYS": "views.setting:DISPLAY_KEYS",
    "views.setting:Look": "views.setting:DisplayOptions",
    "views.wording:spoken": "views.wording:display_value",
}
_WITH_OLD_NAMES = {old.partition(":")[0] for old in MOVED if ":" in old}


def _add_old_names(module: ModuleType) -> None:
    for old, new in MOVED.items():
        old_module, _, old_name = old.partition(":")
        if old_name and module.__name__ == f"fracviz.{old_module}":
            new_module, _, new_name = new.partition(":")
            setattr(module, old_name, getattr(import_module(f"fracviz.{new_module}"), new_name))


class _Importer:
    """Imports a moved module under its old path, and gives a module its old names once it has run."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        package, _, own = name.partition(".")
        if package == "fracviz" and own in MOVED:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        if package != "fracviz" or own not in _WITH_OLD_NAMES:
            return None
        spec: Any = PathFinder.find_spec(name, path)
        run = spec.loader.exec_module

        def run_and_add_old_names(module: ModuleType) -> None:
            run(module)
            _add_old_names(module)

        spec.loader.exec_module = run_and_add_old_names
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(
            f"fracviz.{MOVED[module.__name__.removeprefix('fracviz.')]}"
        )


def install() -> None:
    """Make the old paths work. Old top-level modules load at once, since they are also attributes."""
    sys.meta_path.insert(0, _Importer())
    for name in _WITH_OLD_NAMES:
        if loaded := sys.modules.get(f"fracviz.{name}"):
            _add_old_names(loaded)
    for old in MOVED:
        if old.isidentifier():
            import_module(f"fracviz.{old}")
