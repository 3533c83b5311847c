"""Linear discriminant analysis: spread between the classes against spread within them."""

from poi_core.arrays import Floats, Indices
from poi_core.problems.moments import between, within
from poi_core.solver.problem import Problem
from poi_core.solver.ridge import Ridge, regularized


def lda(
    X: Floats, classes: Indices, ridge: Ridge, priors: Floats | None = None, on_axes: bool = True
) -> Problem:
    return regularized(between(X, classes, priors), within(X, classes), ridge, len(X), on_axes)
