"""What kind of measurement a table holds, judged by its numbers alone."""

import numpy as np
import pandas as pd

from poi_core.arrays import Floats
from poi_core.preparing.values import measured_mean, measured_median

AMOUNTS = ("counts", "intensities", "shares")
"""The kinds whose errors multiply, so that they are compared on a log scale."""
_FEWEST_VARIABLES = 15
"""Fewer are usually unlike measurements, each in its own unit."""
_LARGEST_LOG = 40


def kind_of_values(values: Floats) -> str | None:
    """One of "spectra", "counts", "shares", "intensities" and "logged", or None."""
    rows = values[:: 1 + len(values) // 300]
    part = rows[:, :: 1 + rows.shape[1] // 2_000]
    part = part[:, np.fmax.reduce(part) > np.fmin.reduce(part)]
    if min(part.shape) < 4:
        return None
    cells, is_wide = part[~np.isnan(part)], values.shape[1] >= _FEWEST_VARIABLES
    is_whole, is_signed = not (cells % 1).any(), np.fmin.reduce(values, axis=None) < 0
    if is_whole and cells.max() <= 20 and pd.Series(cells).skew() < 1:
        return None  # Ratings, genotypes or grey levels.
    if is_wide and _is_smooth(rows):
        return "spectra"
    if is_signed:
        return "logged" if is_wide and np.quantile(np.abs(cells), 0.95) <= _LARGEST_LOG else None
    if is_whole and np.median(cells) < 2_000 and (is_wide or part.shape[1] >= 8):
        return "counts"
    totals = np.nansum(rows, axis=1)
    if np.ptp(totals) < 0.005 * totals.mean() and _relative_spread(part) > 0.1:
        return "shares"
    is_skewed = pd.DataFrame(part / cells.max()).skew().median() > 0.7
    if not is_wide:
        return "intensities" if is_skewed and part.shape[1] >= 8 else None
    return "intensities" if cells.max() > _LARGEST_LOG or is_skewed else "logged"


def _relative_spread(values: Floats) -> float:
    means = measured_mean(values)
    return float(np.median(measured_mean(np.abs(values / means - 1))))


def _is_smooth(values: Floats) -> bool:
    """Whether a variable is much more like the next than like one far along the table."""
    centred = np.nan_to_num(values - measured_mean(values))
    reach = np.abs(centred).max(axis=0)
    units = centred[:, reach > 0] / reach[reach > 0]
    units /= np.linalg.norm(units, axis=0)
    near, far = (
        float(np.median(1 - (units * np.roll(units, lag, axis=1)).sum(axis=0)))
        for lag in (1, units.shape[1] // 3)
    )
    # Blocks of correlated variables pass that test too, but their typical sample is no curve.
    profile = measured_median(values)[reach > 0]
    profile = profile / max(np.abs(profile).max(), 1e-300)
    is_curve = np.mean(np.diff(profile) ** 2) < 0.5 * profile.var()
    return bool(near < min(0.2, 0.6 * far) and is_curve)
