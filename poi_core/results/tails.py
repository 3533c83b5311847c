"""Where Student's tail is too thin: small unequal classes, and variables with few values.

A false discovery rate among thousands of variables rests on p-values near 10⁻⁵, where an
approximation that serves at 0.05 can be out a hundredfold.
"""

import numpy as np
from scipy import linalg, optimize, special

from poi_core.arrays import Floats, Mask
from poi_core.results.linear_tests import LinearModel, residuals

_UNEQUAL, _LARGE_CLASS = 1.75, 30
"""From this ratio of sizes, and with a class below this size, Welch's far tail is too thin."""
_TINY_CLASS = 8
"""In classes smaller than this, ties often leave no spread at all."""
_FEW_VALUES, _LOW_COUNTS = 10, 30
"""As genotypes and ratings have. Counts up to the second are skewed, which unequal classes feel."""
_ENOUGH_OFF_MODE = 20
"""With so many samples of the smallest class away from the commonest value, its mean is normal."""
_WORTH_CHECKING = 0.05
"""No larger p-value can be a discovery, so none needs a second look."""
_BINS = 32
"""The residuals are rounded to so many values, so that the cost grows only with the samples."""


def are_small_and_unequal(sizes: Floats) -> Mask:
    """`sizes` is variables × classes. Classes that a variable lacks are passed over."""
    smallest = _smallest(sizes)
    return (smallest < _LARGE_CLASS) & (sizes.max(axis=1) >= _UNEQUAL * smallest)


def with_ties_allowed_for(
    p: Floats, values: Floats, raw: Floats, model: LinearModel, sizes: Floats, has_prior: bool
) -> Floats:
    """No less than resampling gives, for a variable with few values in small classes.

    Ties are sought in `raw`, since normalising hides them. A test that `has_prior` does not take a
    lack of spread at its word, so there only small whole numbers need this.
    """
    smallest = _smallest(sizes)
    are_unequal = sizes.max(axis=1) >= _UNEQUAL * smallest
    ranges = np.where(are_unequal, _LOW_COUNTS, _FEW_VALUES)
    doubtful = [
        place
        for place in np.flatnonzero(
            (p < _WORTH_CHECKING) & (are_unequal | (smallest < _TINY_CLASS))
        )
        if _is_discrete(raw[:, place], smallest[place], ranges[place], has_prior)
    ]
    if not doubtful:
        return p
    others = model.tested[:, :0]
    if model.contrast is not None:
        others = model.tested @ linalg.null_space(model.contrast[None])
    null = LinearModel(model.tested[:, :0], np.hstack([others, model.nuisance]), model.blocks)
    tested = model.tested if model.contrast is None else model.tested @ model.contrast[:, None]
    columns, left = residuals(tested, null), residuals(values[:, doubtful], null)
    # Subtracting the blocks' means shrinks the residuals, by half their variance in pairs.
    inflation = np.sqrt(len(values) / (len(values) + 1 - len(np.unique(model.blocks))))
    result = p.copy()
    for place, own in zip(doubtful, left.T, strict=True):
        seen = ~np.isnan(own)
        tails = [_resampled_tail(each[seen], own[seen], inflation) for each in columns.T]
        result[place] = np.clip(2 * len(tails) * min(tails), p[place], 1)
    return result


def _smallest(sizes: Floats) -> Floats:
    return sizes.min(axis=1, where=sizes > 0, initial=np.inf)


def _is_discrete(raw: Floats, smallest_class: float, widest: float, has_prior: bool) -> bool:
    values, counts = np.unique(raw[~np.isnan(raw)], return_counts=True)
    if smallest_class * (1 - counts.max() / counts.sum()) >= _ENOUGH_OFF_MODE:
        return False
    if np.ptp(values) <= widest and not (values % 1).any():
        return True
    return not has_prior and len(values) <= min(_FEW_VALUES, counts.sum() / 2)


def _resampled_tail(weights: Floats, values: Floats, inflation: float) -> float:
    """How often values drawn from these would have a weighted sum as far out as theirs.

    The bootstrap's tail, by exponential tilting (the saddlepoint) and not by drawing.
    """
    weights, values = weights - weights.mean(), values - values.mean()
    if not (scale := np.linalg.norm(weights) * values.std()) > 1e-12 * np.abs(values).max():
        return 1.0
    observed = weights @ values / scale
    bins = np.round((values - values.min()) / np.ptp(values) * _BINS).astype(np.intp)
    counts = np.bincount(bins)
    levels = np.bincount(bins, values)[counts > 0] / counts[counts > 0]
    distinct, repeats = np.unique(weights.round(9), return_counts=True)
    terms = np.outer(distinct, levels) * np.sign(observed) * inflation / scale
    shares, peaks = counts[counts > 0] / len(values), terms.max(axis=1)
    below = terms - peaks[:, None]

    def log_bound(tilt: float) -> float:
        return repeats @ (np.log(np.exp(tilt * below) @ shares) + tilt * peaks) - tilt * abs(
            observed
        )

    best = optimize.minimize_scalar(log_bound, bounds=(0, 50), options={"xatol": 0.01})
    tilted = np.exp(best.x * below) * shares
    tilted /= tilted.sum(axis=1, keepdims=True)
    variance = repeats @ ((tilted * below**2).sum(axis=1) - (tilted * below).sum(axis=1) ** 2)
    return float(np.exp(best.fun) * special.erfcx(best.x * np.sqrt(max(variance, 0) / 2)) / 2)
