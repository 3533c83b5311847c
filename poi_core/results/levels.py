"""The variables as one would plot or test them: normalised and transformed, but not scaled."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Floats
from poi_core.preparing.kinds import AMOUNTS, kind_of_values
from poi_core.preparing.options import LOGARITHMS
from poi_core.preparing.preprocess import Preprocessor
from poi_core.solver.arguments import one_of

_BASES = {"log2": 2.0, "ln": math.e, "log10": 10.0}
_LOW_FILLS = ("half-minimum", "minimum")
_TOO_LARGE_FOR_A_LOG = 40


@dataclass(frozen=True)
class Levels:
    values: pd.DataFrame
    """A cell that was not measured is NaN, unless it is known to be low."""
    scale: str
    """"amounts" or "log2", which have fold changes; "logged", to an unknown base; or "other"."""


def levels_of(X: Any, steps: Preprocessor, scale: str = "auto") -> Levels:
    """`steps` is fitted, and `scale` is that of X. Any logarithm is put in base 2."""
    one_of(scale, "scale", ("auto", "amounts", *_BASES, "other"))
    frame = X if isinstance(X, pd.DataFrame) else pd.DataFrame(np.asarray(X, dtype=float))
    values = frame.to_numpy(dtype=float, na_value=np.nan)
    base = LOGARITHMS.get(steps.transformation) or _BASES.get(scale)
    if steps.transformation == "snv":
        base, scale = None, "other"
    elif scale == "auto":
        scale = _scale_of(values)
    is_unknown = ~steps.usable_ | (np.isnan(values) & (steps.impute not in _LOW_FILLS))
    # Centring and undoing it would turn a count of 0 into 1e-17.
    if (steps.normalize, steps.transformation) != ("none", "none") or steps.impute in _LOW_FILLS:
        values = steps.transform(X) * steps.scale_ + steps.mean_
    if is_unknown.any():
        values = np.where(is_unknown, np.nan, values)
    if base:
        values, scale = values * math.log2(base), "log2"
    return Levels(pd.DataFrame(values, frame.index, frame.columns, copy=False), scale)


def _scale_of(values: Floats) -> str:
    if (kind := kind_of_values(values)) is not None:
        return "amounts" if kind in AMOUNTS else "logged" if kind == "logged" else "other"
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    return "amounts" if low >= 0 and high > _TOO_LARGE_FOR_A_LOG else "other"
