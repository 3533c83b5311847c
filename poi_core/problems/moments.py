"""Covariances in factor form. Rows of X are samples, and its columns are centred."""

from typing import Any

import numpy as np
from scipy.linalg.blas import dgemm

from poi_core.arrays import Floats, Indices
from poi_core.solver.centred import Centred
from poi_core.solver.large_operators import products_of
from poi_core.solver.operators import Factored


def covariance(X: Floats, ddof: int = 0, **options: Any) -> Factored:
    return products_of(X / np.sqrt(len(X) - ddof), **options)


def group_means(X: Floats, groups: Indices, n_groups: int = 0) -> tuple[Floats, Floats]:
    """Each group's mean and its share of the samples. An absent group has zeros."""
    sizes = np.bincount(groups, minlength=n_groups)
    members = np.arange(len(sizes))[:, None] == groups
    return members.astype(float) @ X / np.maximum(sizes, 1)[:, None], sizes / len(X)


def between(X: Floats, groups: Indices, priors: Floats | None = None) -> Factored:
    return between_means(*group_means(X, groups), priors)


def between_means(means: Floats, shares: Floats, priors: Floats | None = None) -> Factored:
    """The covariance of the group means, weighted by their shares or by `priors`."""
    if priors is not None:
        shares = priors[: len(shares)] * (shares > 0)
        shares = shares / shares.sum()
    return Factored(np.sqrt(shares)[:, None] * (means - shares @ means))


def within(X: Floats, groups: Indices, means: Floats) -> Factored:
    """The covariance around the group means."""
    members, scale = np.eye(len(means))[groups], len(X) ** -0.5
    if isinstance(X, Centred):
        return covariance(X.minus(members, means))
    if len(X) > X.shape[1]:
        return products_of((X - means[groups]) * scale)
    # In the factor's own layout and in place, since on a wide table the copies are the cost.
    return Factored(dgemm(-scale, members, means, scale, np.array(X, order="F"), overwrite_c=True))


def column_squares(X: Floats) -> Floats:
    return X.column_squares() if isinstance(X, Centred) else np.einsum("ij,ij->j", X, X)


def sum_of_squares(X: Floats) -> float:
    return float(X.column_squares().sum() if isinstance(X, Centred) else np.vdot(X, X))


def mean_variance(X: Floats) -> float:
    """To three digits, since it serves as a setting."""
    return float(f"{sum_of_squares(X) / (len(X) - 1) / X.shape[1]:.3g}")
