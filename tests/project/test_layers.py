import ast
import importlib
import pkgutil
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest
import yaml

import fracviz
from fracviz import aliases
from tests.support.server import ROOT

# From the top. A module may import from its own row and from those below.
LAYERS = [
    {"__init__", "__main__", "aliases"},
    {"cli"},
    {"server"},
    {"dashboard"},
    {"export"},
    {"lessons"},
    {"views"},
    {"study"},
    {"solver"},
    {"forms"},
    {"scenario"},
    {"parameters"},
    {"problems"},
    {"formula"},
    {"control"},
    {"laplacian"},
    {"fem"},
    {"mesh"},
    {"runtime"},
]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def imports():
    for path in (ROOT / "fracviz").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from (
                    (path.relative_to(ROOT / "fracviz"), (prefix + name.name).split("."))
                    for name in node.names
                )


def test_imports_point_down():
    depth = {name: index for index, layer in enumerate(LAYERS) for name in layer}
    own = [(path, name[1]) for path, name in imports() if name[0] == "fracviz"]
    assert len(own) > 100
    assert [
        (str(path), name) for path, name in own if depth[name] < depth[path.parts[0].removesuffix(".py")]
    ] == []


def test_no_layer_is_reached_by_a_back_door():
    dynamic = {str(path) for path, name in imports() if name[-1] in ("import_module", "importlib")}
    assert dynamic == {"__init__.py", "aliases.py"}


@pytest.mark.parametrize(
    ("module", "names"),
    [
        ("batch", "each solve_all sweep"),
        ("capacity", "Size check_fits chosen_operator machine_memory memory_needed size"),
        ("derived", "boundary_layer eigenfunctions history trade_off uncontrolled_state"),
        ("difference", "difference"),
        ("solution", "ConvergenceWarning Errors Solution notebook"),
        ("solver", "OPTIMISERS cache reduced_problem solve stiffness"),
        ("stages", "bounds cache loads modes operator space target"),
        ("study", "NORMS REFINEMENTS Study convergence measure plan"),
    ],
)
def test_the_first_releases_modules_can_still_be_imported(module, names):
    found = importlib.import_module(f"fracviz.{module}")
    assert found is getattr(fracviz, module)
    assert [name for name in names.split() if not hasattr(found, name)] == []


def test_every_moved_module_and_name_is_found_at_its_old_path():
    for old, new in aliases.MOVED.items():
        assert pkgutil.resolve_name(f"fracviz.{old}") is pkgutil.resolve_name(f"fracviz.{new}")
    from fracviz.dashboard.entrance import Doorkeeper
    from fracviz.dashboard.server import Options, serve

    assert (Options.__module__, callable(serve), Doorkeeper.__name__) == (
        "fracviz.server.serving",
        True,
        "PassphraseAuth",
    )


def test_the_commands_start_without_panel_and_the_dashboard_without_holoviews():
    code = (
        "import sys, fracviz.cli.main; assert 'panel' not in sys.modules; import panel.io.document as io; "
        "before = dict(vars(io)); from fracviz.dashboard.page import create; create(); "
        "assert 'holoviews' not in sys.modules and before == vars(io)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, timeout=120)


def test_solving_imports_no_interface():
    code = "import fracviz, sys; fracviz.convergence(levels=[1, 2]); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True, timeout=120
    ).stdout.split()
    assert "numba" in loaded
    assert not {"panel", "bokeh", "holoviews", "matplotlib", "meshio"} & set(loaded)


def test_the_declared_dependencies_are_the_imported_ones():
    declared = {
        re.match(r"[\w-]+", item)[0]
        for item in PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dask"]
    }
    foreign = {name[0] for _, name in imports()} - sys.stdlib_module_names - {"fracviz"}
    owners = packages_distributions()
    assert {owners[name][0].lower() for name in foreign} == declared


def test_the_conda_environment_keeps_in_step():
    *packages, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    everywhere = [item for item in PROJECT["dependencies"] if ";" not in item]  # The others concern wheels.
    assert packages == ["python" + PROJECT["requires-python"], *everywhere, "pip"]
    assert pip == {"pip": ["-e ."]}
