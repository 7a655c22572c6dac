"""Explain each symbol on the page, and describe each problem's data."""

from fracviz.formula.plain import written as written
from fracviz.problems.catalogue import PROBLEMS, described
from fracviz.scenario import Scenario
from fracviz.views.wording import display_value, figure

GLOSSARY = {
    "u, z, p": "The state u is a temperature, and the control z is a heat source. The adjoint p says how "
    "extra heat would change the first term of J. A bar marks the optimum, and Z̄ is the computed z̄.",
    "u_d, f, u₀": "These are the target, a given heat source, and the initial state.",
    "J, μ": "J is the cost, and μ is the price of using the control.",
    "a, b": "The control must stay between these bounds. "
    "The active set is where z̄ = a or z̄ = b. Cells where a = b are not marked.",
    "(−Δ)ˢ": r"The fractional Laplacian of order s is $c \int (u(x) - u(y)) / |x - y|^{n + 2s} dy$, "
    r"a principal value over all of $\mathbb{R}^n$. Its Fourier symbol is $|\xi|^{2s}$, which fixes c. "
    "Its eigenvalues are called λ.",
    "Ω, T": "Ω is the domain, and T is the final time.",
    "x, y, r, θ": "These are Cartesian and polar coordinates.",
    "‖v‖": r"This is the L² norm over space and time: $\|v\|^2 = \int_0^T \int_\Omega v^2 \, dx \, dt$.",
    "Hˢ": "The energy norm of u measures both its size and its steepness. "
    r"It is the square root of $\int_0^T \int_\Omega u \, (-\Delta)^s u \, dx \, dt$.",
    "h, τ, N, κ": "These are the mesh size, the time step, the number of unknowns, and the grading. "
    r"Boundary cells have the size $h^\kappa$.",
}


def data(scenario: Scenario, title: str = "") -> list[tuple[str, str]]:
    """Return the problem's data in words, under two headings. `title` replaces the problem's own title."""
    problem = PROBLEMS[scenario.problem]
    bounds = [figure(b) if isinstance(b, float) else described(b) for b in (scenario.lower, scenario.upper)]
    numbers = f"s = {figure(scenario.s)},  μ = {figure(scenario.mu)},  a = {bounds[0]},  b = {bounds[1]}"
    domain = f"{display_value(scenario, 'domain')},  {numbers},  T = {figure(scenario.T)}."
    return [(title or problem.title, problem.equations(scenario)), ("Ω and values", domain)]
