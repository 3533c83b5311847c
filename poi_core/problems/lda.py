"""Linear discriminant analysis: spread between the classes against spread within them."""

from poi_core.arrays import Floats, Indices
from poi_core.problems.moments import between_means, group_means, within
from poi_core.solver.large_operators import Gram
from poi_core.solver.problem import Problem
from poi_core.solver.ridge import Ridge, regularized


def lda(
    X: Floats,
    classes: Indices,
    ridge: Ridge,
    priors: Floats | None = None,
    on_axes: bool = True,
    products: Floats | None = None,
    class_means: tuple[Floats, Floats] | None = None,
) -> Problem:
    """`products` is XᵀX and `class_means` is as from `group_means`, if they are known."""
    means, shares = class_means or group_means(X, classes)
    A = between_means(means, shares, priors)
    if products is None:
        return regularized(A, within(X, classes, means), ridge, len(X), on_axes)
    return regularized(A, Gram(products / len(X) - (means.T * shares) @ means), ridge, len(X))
