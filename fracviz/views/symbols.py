"""What each symbol on the page means, and each problem's data."""

from fracviz.formula.plain import written as written
from fracviz.problems.catalogue import PROBLEMS
from fracviz.scenario import Scenario
from fracviz.views.wording import display_value, figure

GLOSSARY = {
    "(−Δ)ˢ": "the fractional Laplacian of order s: c ∫ (u(x)−u(x′)) / |x−x′|^(n+2s) dx′, a principal "
    "value over all of ℝⁿ, with c such that its symbol is |ξ|²ˢ. Heat jumps; at s = 1 it diffuses.",
    "Ω, T, Q": "the domain, the final time, and space-time Ω\u00a0×\u00a0(0,\u00a0T).",
    "x, y, r, θ": "a place, and its distance and angle from the origin.",
    "u, z, p": "the state (a temperature), the control (a heat source) and the adjoint. A bar marks "
    "the optimum, and Z̄ is the computed z̄. ∂ₜ is the rate of change in time.",
    "u_d, f, u₀": "the target, a given source, and the initial state.",
    "J, μ": "the cost, and the price of control. “True J” is that of the optimum itself, found with no mesh.",
    "a, b, proj": "the bounds on z, and clipping to them. The active set is where z̄ = a or z̄ = b.",
    "‖·‖, L²(Q)": "the root of the square's integral over Q.",
    "Hˢ": "the energy norm, the root of the integral of u\u00a0(−Δ)ˢu over Q. It sees steepness, "
    "as L² does not.",
    "h, τ, N, κ": "the mesh size, the time step, the number of unknowns, and the grading: boundary cells "
    "have size h^κ.",
    "distˢ": "the distance to the boundary, to the power s: how u and p rise from it.",
    "λ": "an eigenvalue of (−Δ)ˢ.",
}


def data(scenario: Scenario, title: str = "") -> list[tuple[str, str]]:
    """Return the problem's data in words, under two headings. `title` replaces the problem's own title."""
    problem = PROBLEMS[scenario.problem]
    bounds = [figure(b) if isinstance(b, float) else written(b) for b in (scenario.lower, scenario.upper)]
    numbers = f"s = {figure(scenario.s)},  μ = {figure(scenario.mu)},  a = {bounds[0]},  b = {bounds[1]}"
    domain = f"{display_value(scenario, 'domain')},  {numbers},  T = {figure(scenario.T)}."
    return [(title or problem.title, problem.equations(scenario)), ("Ω and values", domain)]
