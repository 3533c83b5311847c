"""How the columns that are adjusted for bear on the response."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from poi_core.arrays import Indices
from poi_core.preparing.columns import (
    LeaveOneOut,
    as_numbers,
    basis,
    design,
    is_categorical,
    leave_one_out,
)
from poi_core.selection.sample import Sample
from poi_core.wording import listed

_NOTHING_LEFT, _LITTLE_LEFT = 0.01, 0.5
"""Shares of the response's variance: with half of it gone, a test needs twice the samples."""
_MOST_BINS, _SMALLEST_BIN = 5, 8
"""Five strata remove about 90% of a covariate's bias; smaller ones allow too few shuffles."""


@dataclass(frozen=True)
class Confounding:
    names: tuple[str, ...]
    alone: LeaveOneOut
    left: float
    """The share of the response's variance that they leave; for classes, of the worst contrast."""

    @property
    def is_total(self) -> bool:
        return self.left < _NOTHING_LEFT

    @property
    def inseparable(self) -> str:
        response = "Class" if self.alone.measure == "error" else "The response"
        return f"{response} and {listed(self.names)} cannot be told apart"

    @property
    def sentences(self) -> list[str]:
        together = "the set of " if len(self.names) > 1 else ""
        alone = f"Alone, {together}{listed(self.names)} {self.alone}."
        if self.is_total:
            return [alone, f"{self.inseparable}: adjusting removes any real difference too."]
        weak = (
            f"Adjusting leaves only {self.left:.0%} of the response's variance to learn from, so "
            "a real effect could be missed."
        )
        return [alone, weak] if self.left < _LITTLE_LEFT else [alone]


def confounding_of(sample: Sample) -> Confounding | None:
    if sample.covariates is None or sample.covariates.columns.empty or sample.response is None:
        return None
    columns = np.hstack([design(column) for _, column in sample.covariates.items()])
    targets = sample.response.targets
    shared = basis(columns).T @ basis(targets)
    left = 1 - np.linalg.norm(shared, 2) ** 2 if shared.size else 1.0
    alone = leave_one_out(columns, targets, sample.response.has_classes)
    return Confounding(tuple(sample.covariates.columns), alone, float(left))


def strata_of(sample: Sample) -> Indices:
    """Samples in the same batches, and in the same bin of the numeric covariates' main axis."""
    strata = np.zeros(len(sample), dtype=np.intp)
    numbers = []
    for _, column in () if sample.covariates is None else sample.covariates.items():
        if is_categorical(column):
            strata = pd.factorize(strata * len(sample) + pd.factorize(column)[0])[0]
        else:
            numbers.append(as_numbers(column))
    if not numbers or not (axes := basis(np.column_stack(numbers))).size:
        return strata
    by_batch = pd.Series(axes[:, 0]).groupby(strata)
    bins = (by_batch.transform("size") // _SMALLEST_BIN).clip(1, _MOST_BINS)
    places = np.ceil(by_batch.rank(pct=True) * bins).to_numpy(dtype=np.intp)
    return pd.factorize(strata * (_MOST_BINS + 1) + places)[0]
