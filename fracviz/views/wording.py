"""How numbers and runs are described to a reader."""

from fracviz.mesh.mesh import Mesh
from fracviz.problems.catalogue import PROBLEMS
from fracviz.scenario import Scenario
from fracviz.solution import Solution


def figure(value: float, digits: int = 4) -> str:
    """A number with a true minus sign."""
    return f"{value:.{digits}g}".replace("-", "−").replace("inf", "∞")


def parameters(scenario: Scenario) -> list[tuple[str, str]]:
    """What made a run, as labels and values."""
    return [
        ("Problem", PROBLEMS[scenario.problem].title),
        ("Domain", "a given mesh" if isinstance(scenario.domain, Mesh) else scenario.domain),
        ("Order s", figure(scenario.s, 10)),
        ("Control cost μ", figure(scenario.mu, 10)),
        ("Lower bound a", figure(scenario.lower, 10)),
        ("Upper bound b", figure(scenario.upper, 10)),
        ("Mesh level", str(scenario.level)),
        ("Time steps", str(scenario.step_count)),
        ("Final time T", figure(scenario.T, 10)),
    ]


def facts(solution: Solution) -> list[tuple[str, str]]:
    """The headline results of a run."""
    share = (solution.active_shares(-1) + solution.active_shares(+1)).mean()
    return [
        ("Cost J", figure(solution.cost)),
        ("Active in space-time", f"{share:.1%}"),
        ("Unknowns × steps", f"{len(solution.mesh.interior):,} × {len(solution.control)}"),
    ]


def warning(solution: Solution) -> str:
    """What must be said before anyone trusts this picture; empty if nothing."""
    if solution.converged:
        return ""
    return f"Not converged: the optimiser stopped at a residual of {solution.residuals[-1]:.1e}."
