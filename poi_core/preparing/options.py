"""The values that a `Preprocessor`'s arguments may take."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Protocol

from poi_core.errors import InputError
from poi_core.wording import listed

CHOICES = {
    "normalize": ("none", "sum", "median", "quotient", "tmm", "rarefy"),
    "transformation": ("none", "log", "log1p", "clr", "log-cpm", "snv"),
    "impute": ("mean", "median", "half-minimum", "minimum", "knn"),
    "scale": ("unit", "pareto", "none"),
}
SHARES = ("max_missing", "min_prevalence", "drop_low_variance")
LOGARITHMS = {"log": math.e, "log1p": math.e, "clr": math.e, "log-cpm": 2.0}
"""The transformations that take a logarithm, with its base."""
SCALE_POWERS = {"unit": 1.0, "pareto": 0.5, "none": 0.0}
"""The power of its standard deviation by which each scaling divides a variable."""
LOW_FILLS = ("half-minimum", "minimum")
"""The fills which state that a missing cell lay below a limit of detection."""


class Options(Protocol):
    """A `Preprocessor`'s arguments, for the steps that it is built from."""

    max_missing: float
    min_prevalence: float
    min_count: float
    drop_low_variance: float
    normalize: str
    transformation: str
    impute: str
    scale: str
    references: Sequence[str] | None


def check_options(steps: Options) -> None:
    for name, choices in CHOICES.items():
        if (value := getattr(steps, name)) not in choices:
            raise InputError(f"{name} must be one of {listed(choices)}, not {value!r}.")
    for name in SHARES:
        if not (isinstance(value := getattr(steps, name), Real) and 0 <= float(value) <= 1):
            raise InputError(f"{name} must be a share between 0 and 1, not {value!r}.")
    if not (isinstance(steps.min_count, Real) and 0 <= steps.min_count < math.inf):
        raise InputError(f"min_count must be a number of 0 or more, not {steps.min_count!r}.")
    if steps.references and not (
        (steps.normalize in ("sum", "median") and steps.transformation != "log-cpm")
        or (steps.normalize == "none" and steps.transformation in ("clr", "snv"))
    ):
        raise InputError(
            "references serve normalize='sum' or 'median', or transformation='clr' or 'snv'. "
            "Choose one of those, or give no references."
        )
    if steps.drop_low_variance == 1:
        raise InputError("drop_low_variance=1 would leave no variable. Choose a smaller share.")
    if (steps.impute, steps.transformation) == ("half-minimum", "snv"):
        raise InputError(
            "Standard normal variates have no natural zero, so half their minimum means nothing. "
            "Fill missing cells with the minimum instead."
        )
