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
    "dashboard.network": "server.network",
    "dashboard.server": "server.serving",
    "dashboard.writes": "dashboard.panel_patches",
    "export.handout.script": "views.script",
    "dashboard.component:Outbox": "dashboard.outbox:Outbox",
    "dashboard.prefetch:Foresight": "dashboard.prefetch:Prefetcher",
    "dashboard.prefetch:foresight": "dashboard.prefetch:prefetcher",
    "dashboard.transfer:Courier": "dashboard.transfer:ChunkSender",
    "dashboard.uploads:Shelf": "dashboard.uploads:UploadStore",
    "server.auth:Doorkeeper": "server.auth:PassphraseAuth",
    "views.layout:module_source": "views.script:module_source",
}
_WITH_OLD_NAMES = {old.partition(":")[0] for old in MOVED if ":" in old}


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
            for old, new in MOVED.items():
                if old.startswith(f"{own}:"):
                    place, _, attribute = new.partition(":")
                    setattr(
                        module, old.partition(":")[2], getattr(import_module(f"fracviz.{place}"), attribute)
                    )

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
    for old in MOVED:
        if old.isidentifier():
            import_module(f"fracviz.{old}")
