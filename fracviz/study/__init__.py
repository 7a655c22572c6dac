"""How good a solution is: studies, the true optimum that they measure against, and what limits a slope."""

from fracviz.study.measuring import AGAINST, REFINEMENTS, convergence, measure, plan
from fracviz.study.result import NORMS, Study

__all__ = ["AGAINST", "NORMS", "REFINEMENTS", "Study", "convergence", "measure", "plan"]
