"""Optimal control of the fractional heat equation, solved fast enough to teach with."""

from functools import partial
from importlib import import_module

from fracviz import aliases
from fracviz.forms.scenario_file import load_scenario, save_scenario
from fracviz.mesh.mesh import Mesh
from fracviz.mesh.reading import read_mesh
from fracviz.problems.strokes import Stroke
from fracviz.runtime import display
from fracviz.runtime.notices import InputWarning
from fracviz.runtime.progress import Cancelled
from fracviz.scenario import Scenario
from fracviz.solver import solve, stiffness
from fracviz.solver.batch import sweep
from fracviz.solver.simulation import Simulation, simulate
from fracviz.solver.solution import ConvergenceWarning, Solution
from fracviz.study import Study, convergence

__all__ = [
    "Cancelled",
    "ConvergenceWarning",
    "InputWarning",
    "Mesh",
    "Scenario",
    "Simulation",
    "Solution",
    "Stroke",
    "Study",
    "convergence",
    "load_scenario",
    "read_mesh",
    "save_scenario",
    "simulate",
    "solve",
    "stiffness",
    "sweep",
]

display.register(partial(import_module, "fracviz.export.notebook"))

aliases.install()
