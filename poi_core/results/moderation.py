"""Sharing what the variables know of their variances.

The prior is that of Smyth (2004), with the trend on the mean and the weights for counts of Law,
Chen, Shi and Smyth (2014).
"""

from typing import NamedTuple

import numpy as np
from scipy import interpolate, optimize, special

from poi_core.arrays import Floats
from poi_core.results.linear_tests import LinearModel, linear_tests, residuals

_SMALLEST_VARIANCE = 1e-5
"""As a share of the median, so that a variable with no spread has a finite logarithm."""
_VARIABLES_FOR_KNOT = (3, 6, 30)
"""The trend gains a degree of freedom at each of these numbers of variables, as in limma."""
_SPAN, _ROBUST_ROUNDS, _GRID = 0.5, 3, 40
"""Of the lowess curve: the share of variables near a point, Cleveland's number of reweightings, and
the points at which so smooth a curve need be fitted."""


class Moderated(NamedTuple):
    variance: Floats
    freedom: Floats
    prior_freedom: float
    """How many samples' worth of evidence each variable borrows from the others."""


def moderated(variance: Floats, freedom: Floats, means: Floats) -> Moderated:
    """Each variance, drawn towards those of the variables with a like mean.

    The prior is a scaled inverse chi-square, fitted by the moments of the log variances.
    """
    known = (freedom > 0) & np.isfinite(variance)
    if known.sum() < 2 or not variance[known].any():
        return Moderated(variance, freedom, 0.0)
    half, own = freedom[known] / 2, variance[known]
    floor = _SMALLEST_VARIANCE * (np.median(own) or own.mean())
    logs = np.log(np.maximum(own, floor)) - special.digamma(half) + np.log(half)
    columns = _natural_spline(means[known], np.nan_to_num(means))
    coefficients, _, rank, _ = np.linalg.lstsq(columns[known], logs, rcond=None)
    trend = columns @ coefficients
    scatter = np.sum((logs - trend[known]) ** 2) / (len(logs) - rank)
    excess, most = scatter - special.polygamma(1, half).mean(), freedom[known].sum()
    if excess <= 0:  # The variances differ no more than sampling makes them.
        return Moderated(np.exp(trend), np.full(len(trend), most), np.inf)
    prior_half = _inverse_trigamma(excess)
    prior = np.exp(trend + special.digamma(prior_half) - np.log(prior_half))
    total = freedom + 2 * prior_half
    squares = np.nan_to_num(variance) * freedom + 2 * prior_half * prior
    return Moderated(squares / total, np.minimum(total, most), 2 * prior_half)


def count_weights(logs: Floats, log_depths: Floats, model: LinearModel) -> Floats:
    """For log2 counts at a common depth: each cell's precision, by its expected count.

    `log_depths` is a column with each sample's depth over the common one.
    """
    roots = linear_tests(logs, model).variance ** 0.25
    if (known := roots > 0).sum() < _VARIABLES_FOR_KNOT[-1]:
        return np.ones_like(logs)
    grid, curve = _lowess(np.nanmean(logs[:, known], axis=0) + log_depths.mean(), roots[known])
    expected = logs - residuals(logs, model) + log_depths
    # A line through few variables can overshoot at the ends.
    return np.interp(expected, grid, np.maximum(curve, roots[known].min())) ** -4.0


def _natural_spline(known: Floats, at: Floats) -> Floats:
    """A basis with knots at quantiles of `known`. It goes on straight beyond the outer ones."""
    count = min(1 + sum(len(known) >= each for each in _VARIABLES_FOR_KNOT), len(np.unique(known)))
    knots = np.unique(np.quantile(known, np.linspace(0, 1, count)))
    if len(knots) < 2:
        return np.ones((len(at), 1))
    spline = interpolate.CubicSpline(knots, np.eye(len(knots)), bc_type="natural")
    inside = at.clip(knots[0], knots[-1])
    return spline(inside) + spline(inside, 1) * (at - inside)[:, None]


def _inverse_trigamma(value: float) -> float:
    """The function lies between 1/x and 1/x + 1/x², which brackets the root."""
    low, high = 0.5 / value, 2 * (1 / value + 1 / np.sqrt(value))
    return float(optimize.brentq(lambda x: special.polygamma(1, x) - value, low, high))


def _lowess(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Cleveland's robust local lines, on a grid."""
    grid = np.unique(
        [np.linspace(x.min(), x.max(), _GRID), np.quantile(x, np.linspace(0, 1, _GRID))]
    )
    offsets = x - grid[:, None]
    widths = np.maximum(np.quantile(np.abs(offsets), _SPAN, axis=1, keepdims=True), 1e-9)
    nearness = np.clip(1 - np.abs(offsets / widths) ** 3, 0, 1) ** 3
    trust = np.ones(len(x))
    for _ in range(_ROBUST_ROUNDS + 1):
        weights = nearness * trust + 1e-12
        weights /= weights.sum(axis=1, keepdims=True)
        centres = (weights * offsets).sum(axis=1, keepdims=True)
        levers = weights * (offsets - centres)
        slopes = levers @ y / np.maximum((levers * offsets).sum(axis=1), 1e-12)
        curve = weights @ y - slopes * centres[:, 0]
        errors = np.abs(y - np.interp(x, grid, curve))
        trust = np.clip(1 - (errors / max(6 * np.median(errors), 1e-300)) ** 2, 0, 1) ** 2
    return grid, curve
