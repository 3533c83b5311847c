"""The values that a `Preprocessor`'s arguments may take."""

import math
from numbers import Real
from typing import Any

from poi_core.errors import InputError
from poi_core.wording import listed

CHOICES = {
    "normalize": ("none", "sum", "median", "quotient", "rarefy"),
    "transformation": ("none", "log", "clr", "log-cpm", "snv"),
    "impute": ("mean", "median", "half-minimum", "minimum", "knn"),
    "scale": ("unit", "pareto", "none"),
}
SHARES = ("max_missing", "min_prevalence", "drop_low_variance")
LOGARITHMS = {"log": math.e, "clr": math.e, "log-cpm": 2.0}
"""The transformations that take a logarithm, with its base."""


def check_options(steps: Any) -> None:
    for name, choices in CHOICES.items():
        if (value := getattr(steps, name)) not in choices:
            raise InputError(f"{name} must be one of {listed(choices)}, not {value!r}.")
    for name in SHARES:
        if not (isinstance(value := getattr(steps, name), Real) and 0 <= float(value) <= 1):
            raise InputError(f"{name} must be a share between 0 and 1, not {value!r}.")
    if steps.drop_low_variance == 1:
        raise InputError("drop_low_variance=1 would leave no variable. Choose a smaller share.")
    if (steps.impute, steps.transformation) == ("half-minimum", "snv"):
        raise InputError(
            "Standard normal variates have no natural zero, so half their minimum means nothing. "
            "Fill missing cells with the minimum instead."
        )
