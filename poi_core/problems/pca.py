"""Principal component analysis: A is the covariance, B the identity."""

from poi_core.arrays import Floats
from poi_core.problems.moments import covariance
from poi_core.solver.problem import Problem


def pca(X: Floats, count: int = 1) -> Problem:
    """Of a large sparse table, only the `count` leading directions are worked out."""
    return Problem.standard(covariance(X, ddof=1, leading=count))
