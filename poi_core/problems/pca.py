"""Principal component analysis: A is the covariance, B the identity."""

from poi_core.arrays import Floats
from poi_core.problems.moments import covariance
from poi_core.solver.problem import Problem


def pca(X: Floats) -> Problem:
    return Problem.standard(covariance(X, ddof=1))
