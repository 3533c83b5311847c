"""Which variables to set aside. No filter sees the response."""

from typing import TYPE_CHECKING

import numpy as np

from poi_core.arrays import Floats, Mask
from poi_core.errors import InputError

if TYPE_CHECKING:
    from poi_core.preparing.preprocess import Preprocessor


def passing_filters(
    steps: "Preprocessor", values: Floats, has_gaps: bool
) -> tuple[Mask, dict[str, Mask]]:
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
    if not passing.any() and not np.isnan(values).all():
        raise InputError(
            "The filters leave no variable. Allow more missing cells, or a lower prevalence."
        )
    return passing, filtered


def least_variable(spread: Floats, among: Mask, share: float) -> Mask:
    dropped = np.zeros(len(spread), dtype=bool)
    if share:
        places = np.flatnonzero(among)
        count = min(int(share * len(places) + 1e-9), len(places) - 1)
        dropped[places[np.argsort(spread[places], kind="stable")[:count]]] = True
    return dropped
