"""Optimal control of the fractional heat equation, solved fast enough to teach with."""

from fracviz.batch import sweep
from fracviz.forms.scenario_file import load_scenario, save_scenario
from fracviz.mesh.mesh import Mesh
from fracviz.mesh.reading import read_mesh
from fracviz.problems.strokes import Stroke
from fracviz.runtime.notices import InputWarning
from fracviz.runtime.progress import Cancelled
from fracviz.scenario import Scenario
from fracviz.solution import ConvergenceWarning, Solution
from fracviz.solver import solve, stiffness
from fracviz.study import Study, convergence

__all__ = [
    "Cancelled",
    "ConvergenceWarning",
    "InputWarning",
    "Mesh",
    "Scenario",
    "Solution",
    "Stroke",
    "Study",
    "convergence",
    "load_scenario",
    "read_mesh",
    "save_scenario",
    "solve",
    "stiffness",
    "sweep",
]
