"""Whether some columns go with a table. The p-values are approximate, and need no random draws."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from poi_core.arrays import Floats
from poi_core.preparing.columns import basis


class Association(NamedTuple):
    p_value: float
    #: The share of variance explained beyond what chance would: over all variables, and at most.
    share: float
    largest_share: float


NO_ASSOCIATION = Association(1.0, 0.0, 0.0)


def association(
    columns: Floats, values: Floats, given: Floats | None = None, least_share: float = 0.0
) -> Association:
    """Tests both for a large effect on one variable and for a small one on many.

    The second test is the costly one, and is spared where the share is below `least_share`.
    """
    known = basis(np.empty((len(values), 0)) if given is None else given)
    added = basis(columns, known)
    centred = values - values.mean(axis=0)
    residuals = centred - known @ (known.T @ centred)
    lengths = np.linalg.norm(residuals, axis=0)
    left = lengths > 1e-8 * np.linalg.norm(centred, axis=0)
    freedom, count = len(values) - 1 - known.shape[1], added.shape[1]
    if not (left.any() and 0 < count < freedom):
        return NO_ASSOCIATION
    units = residuals[:, left] / lengths[left]
    shares = np.minimum(((added.T @ units) ** 2).sum(axis=0), 1.0)
    p_value = stats.beta.sf(shares.max(), count / 2, (freedom - count) / 2) * len(shares)
    chance = count / freedom
    beyond = (shares - chance) / (1 - chance)
    if len(shares) > 1:
        is_worth = beyond.mean() >= least_share
        p_value = 2 * min(
            p_value, _p_of_sum(shares.sum(), units, count, freedom) if is_worth else 1
        )
    return Association(min(float(p_value), 1.0), float(beyond.mean()), float(beyond.max()))


def _p_of_sum(total: float, units: Floats, count: int, freedom: int) -> float:
    """Pearson's type III curve, with the sum's moments under random rotations of the samples.

    These follow from the eigenvalues of the Gram matrix, so correlated variables are allowed for.
    """
    gram = units @ units.T if len(units) < units.shape[1] else units.T @ units
    mean = np.trace(gram) / freedom
    squares, cubes = np.sum(gram**2), np.sum(gram * (gram @ gram))
    second = squares - freedom * mean**2
    third = cubes - 3 * mean * squares + 2 * freedom * mean**3
    if second <= 1e-12 * squares:
        return 1.0
    variance = 2 * count * (freedom - count) * second / (freedom * (freedom + 2) * (freedom - 1))
    skew = max(np.sqrt(8 / count) * third / second**1.5, 0.0)
    return float(stats.pearson3.sf((total - count * mean) / np.sqrt(variance), skew))
