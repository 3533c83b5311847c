"""The steps that treat each sample by its own measured cells. Missing cells stay missing."""

import zlib

import numpy as np

from poi_core.arrays import Floats, Mask
from poi_core.preparing.values import gaps_are_low, measured_mean, measured_median

PRIOR_COUNT = 2.0
"""Added to counts at the mean depth, so that a zero has the same logarithm in every sample."""
MOST_COUNTS = 10**9
"""In one sample: the limit of NumPy's hypergeometric sampler."""
_WELL_DETECTED = 0.95
"""The share of samples. A variable near the limit of detection does not follow a dilution."""
_FEWEST_FOR_QUOTIENT = 20
"""Variables, or the median of their ratios would be noisy. A tenth of all count in any case."""
MOSTLY_DETECTED = 0.7
"""The share of cells above zero that TMM needs, since it passes over the zeros."""
_RATIO_TRIM, _ABUNDANCE_TRIM = 0.3, 0.05
"""From each end, as Robinson and Oshlack (2010) propose for TMM."""


def median_sample(values: Floats, as_measured: Floats, measured: Mask) -> Floats:
    """What quotients are taken against. It is zero for the variables that are to have no say."""
    undetected = as_measured == 0
    if (gaps := np.isnan(as_measured)).any() and gaps_are_low(as_measured):
        undetected |= gaps
    detected = 1 - undetected.mean(axis=0)
    ranked = np.sort(detected[measured])[::-1]
    enough = ranked[: max(_FEWEST_FOR_QUOTIENT, len(ranked) // 10)][-1]
    is_used = measured & (detected >= min(_WELL_DETECTED, enough))
    return np.where(is_used, measured_median(values), 0.0)


def mean_sample(counts: Floats, measured: Mask) -> Floats:
    """What TMM compares a sample with: the mean of the proportions, at the mean depth."""
    counts = np.where(measured, counts, 0.0)
    totals = np.nansum(counts, axis=1, keepdims=True)
    shares = measured_mean(counts / np.where(totals > 0, totals, np.nan))
    return np.nan_to_num(shares) * totals.mean()


def sample_sizes(values: Floats, normalize: str, measured: Mask, reference: Floats) -> Floats:
    """What each sample is divided by; NaN for one that has no measured cell to go by."""
    if normalize == "quotient":
        if not (positive := reference > 0).any():
            return np.zeros(len(values))
        return measured_median(values[:, positive] / reference[positive], axis=1)
    if normalize == "tmm":
        return np.array([_effective_depth(row, reference) for row in values])
    cells = values if measured.all() else values[:, measured]
    if normalize == "median":
        return measured_median(cells, axis=1)
    present = ~np.isnan(cells)
    return np.where(present.any(axis=1), cells.sum(axis=1, where=present), np.nan)


def _effective_depth(counts: Floats, reference: Floats) -> float:
    """The reference's depth, times the trimmed and weighted mean ratio to it."""
    both = (counts > 0) & (reference > 0)
    if not both.any():
        return np.nan if np.isnan(counts[reference > 0]).all() else 0.0
    own, usual = counts[both], reference[both]
    ratios = np.log(own / usual)
    kept = _is_central(ratios, _RATIO_TRIM) & _is_central(own * usual, _ABUNDANCE_TRIM)
    kept |= ~kept.any()
    precisions = 1 / (1 / own[kept] + 1 / usual[kept])
    return float(reference.sum() * np.exp(np.average(ratios[kept], weights=precisions)))


def _is_central(values: Floats, trim: float) -> Mask:
    cut = int(trim * len(values))
    low, high = np.partition(values, [cut, -1 - cut])[[cut, -1 - cut]]
    return (values >= low) & (values <= high)


def rarefied(counts: Floats, measured: Mask, depth: float) -> Floats:
    """Each sample's counts, drawn without replacement down to `depth`.

    A sample seeds its own draw, so it comes out the same in whatever company it is transformed.
    """
    result = counts.copy()
    for row in result:
        cells = measured & (row > 0)
        whole = row[cells].astype(np.int64)
        if whole.sum() > depth:
            random = np.random.default_rng(zlib.crc32(whole.tobytes()))
            row[cells] = random.multivariate_hypergeometric(whole, int(depth))
    return result


def transformed(values: Floats, transformation: str, measured: Mask, over: Mask) -> Floats:
    """By "log", "log1p", "clr" or "snv". A sample's mean and spread are taken `over` some."""
    if transformation == "log1p":
        return np.log1p(values, where=measured, out=np.zeros_like(values))
    if transformation != "snv":
        values = np.log(values, where=measured, out=np.zeros_like(values))
    if transformation == "log":
        return values
    values = values - measured_mean(values[:, over], axis=1)[:, None]
    if transformation == "clr":
        return values
    cells = values[:, over]
    freedom = np.maximum((~np.isnan(cells)).sum(axis=1) - 1, 1)
    spread = np.sqrt(np.nansum(cells**2, axis=1) / freedom)
    return values / np.where(spread > 0, spread, 1.0)[:, None]
