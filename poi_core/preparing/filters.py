"""Which variables to set aside. No filter sees the response."""

import math

import numpy as np

from poi_core.arrays import Floats, Mask
from poi_core.errors import InputError
from poi_core.preparing.options import Options

_REPLICATES, _EXPRESSING_SHARE = 3, 0.05
"""The size of the smallest class is not known to a filter. Few studies have one below these."""
NO_VARIABLE_LEFT = (
    "The filters leave no variable. Allow more missing cells, or a lower prevalence or count."
)


def passing_filters(steps: Options, values: Floats, has_gaps: bool) -> tuple[Mask, dict[str, Mask]]:
    """The variables with enough measured and non-zero cells; and the others, by reason."""
    passing, filtered = np.ones(values.shape[1], dtype=bool), {}
    if has_gaps:
        missing = np.isnan(values).mean(axis=0)
        filtered["empty"] = missing == 1
        filtered["missing"] = (missing > steps.max_missing) & (missing < 1)
        passing &= ~(filtered["empty"] | filtered["missing"])
    if steps.min_prevalence:
        filtered["rare"] = passing & ((np.abs(values) > 0).mean(axis=0) < steps.min_prevalence)
        passing &= ~filtered["rare"]
    if steps.min_count:
        filtered["low counts"] = passing & ~is_expressed(values, steps.min_count)
        passing &= ~filtered["low counts"]
    if not passing.any() and not np.isnan(values).all():
        raise InputError(NO_VARIABLE_LEFT)
    return passing, filtered


def expressing_samples(n_samples: int) -> int:
    """In how many samples a variable must reach `min_count`."""
    return max(1, min(max(_REPLICATES, math.ceil(_EXPRESSING_SHARE * n_samples)), n_samples // 2))


def is_expressed(counts: Floats, min_count: float) -> Mask:
    """The count is asked of a sample of median depth, and of the others in proportion."""
    totals = np.nansum(counts, axis=1, keepdims=True)
    if not (totals > 0).any():
        return np.zeros(counts.shape[1], dtype=bool)
    needed = np.where(totals > 0, min_count * totals / np.median(totals[totals > 0]), np.inf)
    return (counts >= needed).sum(axis=0) >= expressing_samples(len(counts))


def least_variable(spread: Floats, among: Mask, share: float) -> Mask:
    dropped = np.zeros(len(spread), dtype=bool)
    if share:
        places = np.flatnonzero(among)
        count = min(int(share * len(places) + 1e-9), len(places) - 1)
        dropped[places[np.argsort(spread[places], kind="stable")[:count]]] = True
    return dropped
