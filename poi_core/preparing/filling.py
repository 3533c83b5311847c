"""What goes into a missing cell, once the measured ones are normalised and transformed."""

import math

import numpy as np
from sklearn.metrics.pairwise import nan_euclidean_distances

from poi_core.arrays import Floats
from poi_core.preparing.options import LOGARITHMS
from poi_core.preparing.values import half_smallest_positive, measured_mean, measured_median

NEIGHBOURS = 5
_MOST_DONORS = 2_000
_ROWS_AT_ONCE = 1_000


def fill_values(values: Floats, impute: str, transformation: str) -> Floats:
    """One for each variable. For "knn" it is the mean, which serves where no neighbour can."""
    if impute == "half-minimum" and transformation == "none":
        return half_smallest_positive(values)
    if impute == "half-minimum":
        return np.nan_to_num(np.fmin.reduce(values) - math.log(2, LOGARITHMS[transformation]))
    if impute == "minimum":
        return np.nan_to_num(np.fmin.reduce(values))
    return np.nan_to_num(measured_median(values) if impute == "median" else measured_mean(values))


def choose_donors(values: Floats) -> Floats:
    """The training samples that neighbours are sought among."""
    return values[:: 1 + (len(values) - 1) // _MOST_DONORS].copy()


def filled_from_neighbours(values: Floats, donors: Floats, means: Floats) -> Floats:
    """The mean of the nearest donors that have the variable, by standardised distance.

    This is scikit-learn's KNNImputer, but it loops over samples where that loops over variables,
    which on a wide table takes seconds in every fold.
    """
    spread = np.sqrt(measured_mean((donors - means) ** 2))
    varies = spread > 1e-12 * np.abs(means)
    result = np.where(np.isnan(values), means, values)
    if not varies.any():
        return result
    known = (donors - means)[:, varies] / spread[varies]
    incomplete = np.flatnonzero(np.isnan(values[:, varies]).any(axis=1))
    for start in range(0, len(incomplete), _ROWS_AT_ONCE):
        rows = incomplete[start : start + _ROWS_AT_ONCE]
        sought = (values[rows] - means)[:, varies] / spread[varies]
        for row, distances in zip(rows, nan_euclidean_distances(sought, known), strict=True):
            gaps = np.flatnonzero(np.isnan(values[row]))
            nearest = np.argsort(distances)[: np.isfinite(distances).sum()]
            offered = donors[np.ix_(nearest, gaps)]
            offered[np.cumsum(~np.isnan(offered), axis=0) > NEIGHBOURS] = np.nan
            found = measured_mean(offered)
            result[row, gaps] = np.where(np.isnan(found), means[gaps], found)
    return result
