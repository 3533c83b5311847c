"""Covariances in factor form. Rows of X are samples, and its columns are centred."""

import numpy as np

from poi_core.arrays import Floats, Indices
from poi_core.solver.operators import Factored


def covariance(X: Floats, ddof: int = 0) -> Factored:
    return Factored.compact(X / np.sqrt(len(X) - ddof))


def group_means(X: Floats, groups: Indices, n_groups: int = 0) -> tuple[Floats, Floats]:
    """Each group's mean and its share of the samples. An absent group has zeros."""
    sizes = np.bincount(groups, minlength=n_groups)
    members = np.arange(len(sizes))[:, None] == groups
    return members.astype(float) @ X / np.maximum(sizes, 1)[:, None], sizes / len(X)


def between(X: Floats, groups: Indices, priors: Floats | None = None) -> Factored:
    """The covariance of the group means, weighted by their shares or by `priors`."""
    means, shares = group_means(X, groups)
    if priors is not None:
        shares = priors[: len(shares)] * (shares > 0)
        shares = shares / shares.sum()
    return Factored(np.sqrt(shares)[:, None] * (means - shares @ means))


def within(X: Floats, groups: Indices) -> Factored:
    """The covariance around the group means."""
    spread = group_means(X, groups)[0][groups]
    np.subtract(X, spread, out=spread)
    spread *= len(X) ** -0.5
    return Factored.compact(spread)


def column_squares(X: Floats) -> Floats:
    return np.einsum("ij,ij->j", X, X)


def mean_variance(X: Floats) -> float:
    """To three digits, since it serves as a setting."""
    return float(f"{np.vdot(X, X) / (len(X) - 1) / X.shape[1]:.3g}")
