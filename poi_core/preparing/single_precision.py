"""Centring and scaling a large, tall table of float32 without writing it out as float64."""

from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Floats
from poi_core.preparing.options import Options
from poi_core.preparing.spread import deviations
from poi_core.sparse import CELLS_AT_ONCE, LARGEST_GRAM, in_parts


def kept_as_it_is(steps: Options, X: Any) -> Any:
    """X's float32 array, if the steps only centre and scale it; otherwise None.

    A wide table is its own covariance's factor, and the solver needs that in float64.
    """
    if not isinstance(X, np.ndarray | pd.DataFrame) or X.ndim != 2 or X.size <= CELLS_AT_ONCE:
        return None
    types = set(X.dtypes) if isinstance(X, pd.DataFrame) else {X.dtype}
    choices = steps.normalize, steps.transformation, steps.impute
    is_plain = choices == ("none", "none", "mean") and not (steps.min_prevalence or steps.min_count)
    is_tall = X.shape[1] <= min(LARGEST_GRAM, len(X) / 2)
    if types != {np.dtype(np.float32)} or not (is_plain and is_tall):
        return None
    values = np.asarray(X)
    return values if np.isfinite(values.sum(dtype=float)) else None


def means_and_deviations(values: Any) -> tuple[Floats, Floats]:
    means = values.mean(axis=0, dtype=float)
    parts = in_parts(*values.shape[::-1])
    return means, np.concatenate(
        [deviations(values[:, each] - means[each], means[each]) for each in parts]
    )
