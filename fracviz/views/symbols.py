"""Explain each symbol on the page, and describe each problem's data."""

from fracviz.formula.plain import written as written
from fracviz.problems.catalogue import PROBLEMS
from fracviz.scenario import Scenario
from fracviz.views.wording import display_value, figure

GLOSSARY = {
    "u, z, p": "The state u is a temperature, and the control z is a heat source. The adjoint p says how "
    "extra heat would change the first term of J. A bar marks the optimum, and Z̄ is the computed z̄.",
    "u_d, f, u₀": "These are the target, a given heat source, and the initial state.",
    "J, μ": "J is the cost, and μ is the price of using the control.",
    "a, b": "The control must stay between these bounds. "
    "The active set is where z̄ = a or z̄ = b. Cells where a = b are not marked.",
    "(−Δ)ˢ": "The fractional Laplacian of order s is c ∫ (u(x)−u(x′)) / |x−x′|^(n+2s) dx′, a principal "
    "value over all of ℝⁿ. Its Fourier symbol is |ξ|²ˢ, which fixes c. Its eigenvalues are called λ.",
    "Ω, T": "Ω is the domain, and T is the final time.",
    "x, y, r, θ": "These are Cartesian and polar coordinates.",
    "‖v‖": "This is the L² norm over space and time: ‖v‖² = ∫∫ v² dx dt.",
    "Hˢ": "The energy norm of u is the square root of ∫∫ u\u00a0(−Δ)ˢu dx dt. It also measures steepness.",
    "h, τ, N, κ": "These are the mesh size, the time step, the number of unknowns, and the grading. "
    "Boundary cells have size h^κ.",
}


def data(scenario: Scenario, title: str = "") -> list[tuple[str, str]]:
    """Return the problem's data in words, under two headings. `title` replaces the problem's own title."""
    problem = PROBLEMS[scenario.problem]
    bounds = [figure(b) if isinstance(b, float) else written(b) for b in (scenario.lower, scenario.upper)]
    numbers = f"s = {figure(scenario.s)},  μ = {figure(scenario.mu)},  a = {bounds[0]},  b = {bounds[1]}"
    domain = f"{display_value(scenario, 'domain')},  {numbers},  T = {figure(scenario.T)}."
    return [(title or problem.title, problem.equations(scenario)), ("Ω and values", domain)]
