"""How good a solution is: studies, the true optimum that they measure against, and what limits a slope."""

from fracviz.study.measuring import NORMS, REFINEMENTS, Study, convergence, measure, plan

__all__ = ["NORMS", "REFINEMENTS", "Study", "convergence", "measure", "plan"]
