"""Invariant co-ordinate selection: fourth moments against the covariance."""

import numpy as np

from poi_core.arrays import Floats
from poi_core.problems.moments import covariance
from poi_core.solver.problem import Problem
from poi_core.solver.ridge import Ridge, regularized


def ics(X: Floats, ridge: Ridge) -> Problem:
    """A weights each sample by its squared Mahalanobis distance; normal data give A ≈ B."""
    spread = covariance(X)
    plain = regularized(spread, spread, ridge, len(X))
    distances = np.einsum("ij,ji->i", X, plain.B.power(-1, X.T))
    weights = distances / (distances.mean() + 2)
    return Problem(covariance(X * np.sqrt(weights)[:, None]), plain.B, plain.ridge)
