"""The variables as one would plot or test them: normalised and transformed, but not scaled."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from poi_core.arrays import Floats
from poi_core.preparing.preprocess import Preprocessor
from poi_core.solver.arguments import one_of

_DOUBLINGS = {"log2": 1.0, "ln": 1 / math.log(2), "log10": math.log2(10)}
SCALES = ("auto", "amounts", *_DOUBLINGS, "other")
_LARGEST_LOGARITHM = 40
_SKEW_OF_AMOUNTS = 1.0


@dataclass(frozen=True)
class Levels:
    values: pd.DataFrame
    """A cell that was not measured is NaN, unless it is known to be low."""
    scale: str
    """"amounts", "log2" or "other". Only the first two have fold changes."""


def levels_of(X: Any, preprocess: Preprocessor | None = None, scale: str = "auto") -> Levels:
    """`scale` is that of X. A logarithm, whether X's own or `preprocess`'s, is put in base 2."""
    one_of(scale, "scale", SCALES)
    steps = clone(preprocess or Preprocessor()).fit(X)
    frame = X if isinstance(X, pd.DataFrame) else pd.DataFrame(np.asarray(X, dtype=float))
    values = frame.to_numpy(dtype=float, na_value=np.nan)
    if scale == "auto":
        scale = "amounts" if _look_like_amounts(values) else "other"
    if preprocess is not None:
        is_unknown = np.isnan(values) & (steps.impute != "half-minimum")
        values = np.where(is_unknown, np.nan, steps.transform(X) * steps.scale_ + steps.mean_)
        scale = scale if steps.transformation == "none" else "ln"
    if scale in _DOUBLINGS:
        values, scale = values * _DOUBLINGS[scale], "log2"
    return Levels(pd.DataFrame(values, frame.index, frame.columns), scale)


def _look_like_amounts(values: Floats) -> bool:
    """Logarithms can be positive too, but they are small and not very skewed."""
    if not np.fmin.reduce(values, axis=None) >= 0:
        return False
    if np.nanmax(values) > _LARGEST_LOGARITHM:
        return True
    varying = values[:, np.fmax.reduce(values) > np.fmin.reduce(values)]
    centred = varying - np.nanmean(varying, axis=0)
    skews = np.nanmean(centred**3, axis=0) / np.nanmean(centred**2, axis=0) ** 1.5
    return bool(skews.size) and bool(np.median(skews) > _SKEW_OF_AMOUNTS)
