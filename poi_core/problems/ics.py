"""Invariant co-ordinate selection: fourth moments against the covariance."""

import numpy as np
from scipy.sparse import diags_array

from poi_core.arrays import Floats
from poi_core.problems.moments import covariance
from poi_core.solver.centred import Centred, row_parts
from poi_core.solver.large_operators import Implicit
from poi_core.solver.problem import Problem
from poi_core.solver.ridge import Ridge, regularized


def ics(X: Floats, ridge: Ridge) -> Problem:
    """A weights each sample by its squared Mahalanobis distance; normal data give A ≈ B."""
    spread = covariance(X)
    if isinstance(spread, Implicit):
        return ics(np.asarray(X), ridge)
    plain = regularized(spread, spread, ridge, len(X))
    parts = [np.einsum("ij,ji->i", rows, plain.B.power(-1, rows.T)) for rows in row_parts(X)]
    distances = np.concatenate(parts)
    roots = np.sqrt(distances / (distances.mean() + 2))
    weighted = (
        X.with_rows_mixed(diags_array(roots)) if isinstance(X, Centred) else X * roots[:, None]
    )
    return Problem(covariance(weighted), plain.B, plain.ridge)
