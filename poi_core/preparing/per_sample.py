"""The steps that treat each sample by its own measured cells. Missing cells stay missing."""

import zlib

import numpy as np

from poi_core.arrays import Floats, Mask
from poi_core.preparing.values import measured_mean, measured_median

PRIOR_COUNT = 2.0
"""Added to counts at the mean depth, so that a zero has the same logarithm in every sample."""
MOST_COUNTS = 10**9
"""In one sample: the limit of NumPy's hypergeometric sampler."""


def sample_sizes(values: Floats, normalize: str, measured: Mask, reference: Floats) -> Floats:
    """What each sample is divided by; NaN for one that has no measured cell to go by."""
    if normalize == "quotient":
        if not (positive := reference > 0).any():
            return np.zeros(len(values))
        return measured_median(values[:, positive] / reference[positive], axis=1)
    cells = values if measured.all() else values[:, measured]
    if normalize == "median":
        return measured_median(cells, axis=1)
    present = ~np.isnan(cells)
    return np.where(present.any(axis=1), cells.sum(axis=1, where=present), np.nan)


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


def transformed(values: Floats, transformation: str, measured: Mask) -> Floats:
    """By "log", "clr" or "snv"."""
    if transformation != "snv":
        values = np.log(values, where=measured, out=np.zeros_like(values))
    if transformation == "log":
        return values
    values = values - measured_mean(values[:, measured], axis=1)[:, None]
    if transformation == "clr":
        return values
    cells = values[:, measured]
    freedom = np.maximum((~np.isnan(cells)).sum(axis=1) - 1, 1)
    spread = np.sqrt(np.nansum(cells**2, axis=1) / freedom)
    return values / np.where(spread > 0, spread, 1.0)[:, None]
