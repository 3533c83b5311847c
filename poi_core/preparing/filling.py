"""What goes into a missing cell, once the measured ones are normalised and transformed."""

import math

import numpy as np

from poi_core.arrays import Floats, Indices
from poi_core.preparing.options import LOGARITHMS
from poi_core.preparing.values import half_smallest_positive, measured_mean, measured_median

NEIGHBOURS = 5
_MOST_DONORS = 2_000
"""A saved analysis holds them, and the search takes time in proportion."""
_ROWS_AT_ONCE = 1_000
"""Keeps the table of distances to 16 MB."""
_NEAREST_FIRST = 4 * NEIGHBOURS
"""So many donors nearly always hold enough values, and the rest then need no sorting."""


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
    known = _distance_terms((donors - means)[:, varies] / spread[varies])
    incomplete = np.flatnonzero(np.isnan(values[:, varies]).any(axis=1))
    for start in range(0, len(incomplete), _ROWS_AT_ONCE):
        rows = incomplete[start : start + _ROWS_AT_ONCE]
        sought = _distance_terms((values[rows] - means)[:, varies] / spread[varies])
        for row, distances in zip(rows, _mean_squared_distances(sought, known), strict=True):
            gaps = np.flatnonzero(np.isnan(values[row]))
            found = _mean_of_nearest(donors, distances, gaps)
            result[row, gaps] = np.where(np.isnan(found), means[gaps], found)
    return result


def _distance_terms(values: Floats) -> tuple[Floats, Floats, Floats]:
    filled = np.nan_to_num(values)
    return filled, filled**2, (~np.isnan(values)).astype(np.float64)


def _mean_squared_distances(left: tuple[Floats, ...], right: tuple[Floats, ...]) -> Floats:
    """Over the cells that both samples have; infinite if there are none."""
    (a, a_squares, a_seen), (b, b_squares, b_seen) = left, right
    sums = np.hstack([-2 * a, a_squares, a_seen]) @ np.hstack([b, b_seen, b_squares]).T
    shared = a_seen @ b_seen.T
    return np.divide(sums, shared, out=np.full_like(sums, np.inf), where=shared > 0)


def _mean_of_nearest(
    donors: Floats, distances: Floats, columns: Indices, searched: int = _NEAREST_FIRST
) -> Floats:
    searched = min(searched, len(donors))
    nearest = np.argpartition(distances, searched - 1)[:searched]
    nearest = nearest[np.argsort(distances[nearest])[: np.isfinite(distances[nearest]).sum()]]
    offered = donors[nearest[:, None], columns]
    is_seen = ~np.isnan(offered)
    offered[np.cumsum(is_seen, axis=0) > NEIGHBOURS] = np.nan
    found, is_short = measured_mean(offered), is_seen.sum(axis=0) < NEIGHBOURS
    if searched < len(donors) and is_short.any():
        found[is_short] = _mean_of_nearest(donors, distances, columns[is_short], 8 * searched)
    return found
