"""Measure a solution's accuracy: convergence studies, the true optimum, and the causes of a wrong slope."""

from fracviz.study.measuring import AGAINST, REFINEMENTS, convergence, measure, plan
from fracviz.study.result import NORMS, Study

__all__ = ["AGAINST", "NORMS", "REFINEMENTS", "Study", "convergence", "measure", "plan"]
