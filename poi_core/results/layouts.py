"""Whether a table's columns lie along a curve or in a square image."""

import math

import numpy as np
import pandas as pd

from poi_core.arrays import Floats
from poi_core.preparing.kinds import kind_of_values
from poi_core.results.interpretation import is_square, standardized

_SHORTEST_CURVE = 20
_NEIGHBOURS = 0.2


def natural_layout(X: pd.DataFrame) -> str | None:
    """One of "image" and "curve", or None. Names that are ordered numbers make a curve."""
    if isinstance(X.dtypes.iloc[0], pd.SparseDtype):
        return None
    values = X.iloc[:: 1 + len(X) // 300].to_numpy(dtype=float)
    if is_square(X.shape[1]) and _has_rows(standardized(np.nan_to_num(values))):
        return "image"
    numbers = pd.to_numeric(X.columns, errors="coerce")
    is_measured = numbers.is_monotonic_increasing or numbers.is_monotonic_decreasing
    is_curve = X.shape[1] >= _SHORTEST_CURVE and (
        is_measured or kind_of_values(values) == "spectra"
    )
    return "curve" if is_curve else None


def _has_rows(standard: Floats) -> bool:
    """A pixel is more like the one below it than like one half a row along."""
    side = math.isqrt(standard.shape[1])
    below, along = (np.mean(standard[:, lag:] * standard[:, :-lag]) for lag in (side, side // 2))
    return bool(below > along + _NEIGHBOURS)
