"""What each symbol on the page means, and each problem's data."""

import re

from fracviz.formula.parser import parse
from fracviz.formula.plain import plain
from fracviz.problems.catalogue import DEFAULT_MODES
from fracviz.scenario import Scenario
from fracviz.views.wording import figure, spoken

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

_FIXED_DATA = {
    "II": "u_d = (1 − r²) cos t,  f = cos t,  u₀ = 1 − r².",
    "rotating": "u_d = x cos πt + y sin πt,  f = 0,  u₀ = 0.",
}
_BUILT = "u_d, f and u₀ are built so that, on the {}, ū = {} cos t and p̄ = −0.1 {} sin(T − t)."
_FAMILY = (
    " Here w(k, ℓ) = (1 − r²)ˢ r^ℓ cos ℓθ times the Jacobi polynomial of degree k in 2r² − 1, "
    "and in p̄ it is scaled to a peak of 1."
)


def data(scenario: Scenario) -> list[tuple[str, str]]:
    """The problem's data in words, under two headings."""
    name, ball = scenario.problem, "disc" if scenario.dim == 2 else "interval"
    if name == "custom":
        typed = {"u_d": scenario.target, "f": scenario.source, "u₀": scenario.initial}
        said = {symbol: written(text or "0") for symbol, text in typed.items()}
        said["u_d"] += " under paint" * bool(scenario.strokes)
        text = ",  ".join(f"{symbol} = {formula}" for symbol, formula in said.items()) + "."
    elif name == "exact":
        u, v = (getattr(scenario, mode) or usual for mode, usual in DEFAULT_MODES.items())
        text = _BUILT.format(ball, f"w{u}", f"w{v}") + _FAMILY
    else:
        text = _FIXED_DATA.get(name) or _BUILT.format(ball, "x " * (name == "I") + "(1 − r²)ˢ", "(1 − r²)ˢ")
    bounds = [figure(b) if isinstance(b, float) else written(b) for b in (scenario.lower, scenario.upper)]
    numbers = f"s = {figure(scenario.s)},  μ = {figure(scenario.mu)},  a = {bounds[0]},  b = {bounds[1]}"
    domain = f"{spoken(scenario, 'domain')},  {numbers},  T = {figure(scenario.T)}."
    return [(spoken(scenario, "problem"), text), ("Ω and values", domain)]


def written(formula: str) -> str:
    """A formula as it was understood, in plain text."""
    signs = {"*": " · ", "-": "−", "theta": "θ", "pi": "π"}
    return re.sub(r"[*-]|\b(?:theta|pi)\b", lambda found: signs[found[0]], plain(parse(formula)))
