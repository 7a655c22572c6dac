"""Solve and study optimal control problems for the fractional heat equation.

fracviz finds the control z that minimises J = ½‖u − u_d‖² + (μ/2)‖z‖², where ∂ₜu + (−Δ)ˢu = f + z and
a ≤ z ≤ b. Describe a problem with a `Scenario`, and pass the scenario to one of these functions:

    solve          computes the optimal state, control and adjoint
    simulate       computes the state and the cost of any control
    convergence    measures the errors on a series of meshes
    sweep          solves the problem for many values of its parameters

To write a method of your own, you can also use these functions:

    stiffness, mass_matrix    return the finite element matrices of a mesh
    load_vector               integrates a function against the hat functions
    eigenmodes                computes the lowest eigenvalues and their modes
    inner_product, norm       integrate over space and time
    animate                   shows your arrays with the dashboard's animation

`help(fracviz.Scenario)` lists all settings. The command `fracviz serve` starts the dashboard.

Examples
--------
>>> import fracviz
>>> scenario = fracviz.Scenario(problem="rotating", s=0.5, level=2)
>>> solution = fracviz.solve(scenario)
>>> round(solution.cost, 2)
0.32

Without a control, the cost is higher.

>>> round(fracviz.simulate(scenario, 0).cost, 2)
0.36
"""

from functools import partial
from importlib import import_module

from fracviz import aliases
from fracviz.export.animation import Animation, animate
from fracviz.export.npz import load_solution
from fracviz.fem.space import mass_matrix
from fracviz.fem.values import inner_product, load_vector, norm
from fracviz.forms.scenario_file import load_scenario, save_scenario
from fracviz.mesh.mesh import Mesh
from fracviz.mesh.reading import read_mesh
from fracviz.problems.strokes import Stroke
from fracviz.runtime import display
from fracviz.runtime.notices import InputWarning
from fracviz.runtime.progress import Cancelled
from fracviz.scenario import Scenario
from fracviz.solver import solve, stiffness
from fracviz.solver.batch import Sweep, sweep
from fracviz.solver.matrices import eigenmodes
from fracviz.solver.simulation import Simulation, simulate
from fracviz.solver.solution import ConvergenceWarning, ExactSolution, Solution
from fracviz.study import Study, convergence

__all__ = [
    "Animation",
    "Cancelled",
    "ConvergenceWarning",
    "ExactSolution",
    "InputWarning",
    "Mesh",
    "Scenario",
    "Simulation",
    "Solution",
    "Stroke",
    "Study",
    "Sweep",
    "animate",
    "convergence",
    "eigenmodes",
    "inner_product",
    "load_scenario",
    "load_solution",
    "load_vector",
    "mass_matrix",
    "norm",
    "read_mesh",
    "save_scenario",
    "simulate",
    "solve",
    "stiffness",
    "sweep",
]

display.register(partial(import_module, "fracviz.export.notebook"))

aliases.install()
