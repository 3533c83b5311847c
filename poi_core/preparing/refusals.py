"""Values that a chosen step cannot take."""

from typing import Any

import numpy as np

from poi_core.arrays import Floats, Mask
from poi_core.errors import InputError
from poi_core.preparing.options import LOGARITHMS, Options
from poi_core.preparing.per_sample import MOST_COUNTS
from poi_core.preparing.values import first_cell, names_along
from poi_core.wording import quoted


def check_values(steps: Options, values: Floats, used: Mask, X: Any, training: bool) -> None:
    if training and steps.impute == "half-minimum" and ((values < 0) & used).any():
        raise InputError(
            "Half-minimum imputation is for amounts, but these data have negative "
            "values. Fill missing cells with the minimum, the mean or the median instead."
        )
    if steps.transformation in LOGARITHMS and (negative := (values < 0) & used).any():
        raise InputError(
            f"A logarithm needs values of zero or more, but {first_cell(X, negative)} is "
            "negative. The data may be on a log scale already: choose no transformation."
        )
    if steps.normalize == "tmm" and (negative := (values < 0) & used).any():
        raise InputError(
            f"TMM is for counts, but {first_cell(X, negative)} is negative. The data may be on a "
            "log scale already: choose no normalisation."
        )
    if steps.normalize != "rarefy":
        return
    if (odd := ((values < 0) | (values > np.floor(values))) & used).any():
        raise InputError(
            f"Rarefying needs counts, but {first_cell(X, odd)} is not a whole number of zero or "
            "more. Choose another normalisation."
        )
    if np.nansum(values, axis=1).max() >= MOST_COUNTS:
        raise InputError(
            f"A sample with {MOST_COUNTS:,} counts or more cannot be rarefied. "
            "Normalise by the total instead."
        )


def check_sizes(sizes: Floats, normalize: str, X: Any) -> None:
    if (sizes <= 0).any():
        sample = names_along(X, 0, len(sizes))[int(np.argmax(sizes <= 0))]
        size = normalize if normalize in ("median", "quotient") else "sum"
        raise InputError(
            f"Sample {quoted(sample)} cannot be normalised: its {size} is not "
            "positive. Leave it out, or choose another normalisation."
        )
