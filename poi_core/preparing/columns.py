"""An annotation as the columns of a regression, and what it explains."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg

from poi_core.arrays import Floats
from poi_core.response import MOST_CODES, can_be_classes


def is_categorical(column: pd.Series) -> bool:
    """Labels, or a few whole numbers that each recur, as batches 1 to 4 do."""
    if column.dtype.kind not in "iufMm":
        return True
    if column.dtype.kind in "Mm":
        return False
    values = column.dropna()
    count = values.nunique()
    return count <= 2 or bool(count <= min(MOST_CODES, len(values) / 3) and can_be_classes(values))


def as_numbers(column: pd.Series) -> Floats:
    """Dates count in days."""
    if column.dtype.kind in "Mm":
        column = (column - column.min()) / pd.Timedelta(days=1)
    return column.to_numpy(dtype=float, na_value=np.nan)


def indicators(column: pd.Series) -> Floats:
    codes, labels = pd.factorize(column)
    return (codes[:, None] == np.arange(len(labels))).astype(float)


def design(column: pd.Series) -> Floats:
    """For a column without missing values."""
    return indicators(column) if is_categorical(column) else as_numbers(column)[:, None]


def basis(columns: Floats, beyond: Floats | None = None) -> Floats:
    """Orthonormal columns for what these add to a constant, and to another such basis."""
    centred = columns - columns.mean(axis=0)
    lengths = np.linalg.norm(centred, axis=0)
    varies = lengths > 1e-12 * np.linalg.norm(columns, axis=0)
    units = centred[:, varies] / lengths[varies]
    if beyond is not None:
        units -= beyond @ (beyond.T @ units)
    if not units.size:
        return units
    vectors, sizes, _ = linalg.svd(units, full_matrices=False)
    return vectors[:, sizes > 1e-8]


class LeaveOneOut(NamedTuple):
    """How well some columns alone predict a response, each sample being left out in turn."""

    measure: str
    value: float

    def __str__(self) -> str:
        if self.measure == "error":
            return f"predicts the classes with {self.value:.0%} error"
        return f"explains {max(self.value, 0):.0%} of the response's variance"


def leave_one_out(columns: Floats, targets: Floats, of_classes: bool) -> LeaveOneOut:
    """By least squares. Classes come as indicators, and count equally in the error."""
    vectors, n = basis(columns), len(targets)
    centred = targets - targets.mean(axis=0)
    leverage = np.einsum("ij,ij->i", vectors, vectors)[:, None] + 1 / n
    residuals = centred - vectors @ (vectors.T @ centred)
    # A sample that is alone in its category can only be given the others' mean.
    alone = leverage > 1 - 1e-8
    errors = np.where(alone, centred * n / (n - 1), residuals / np.where(alone, 1, 1 - leverage))
    if not of_classes:
        return LeaveOneOut("R²", float(1 - np.sum(errors**2) / np.sum(centred**2)))
    sizes = targets.sum(axis=0)
    odds = (targets - errors) / np.maximum(sizes - targets, 0.5)
    best = odds >= odds.max(axis=1, keepdims=True) - 1e-12
    right = (targets * best).sum(axis=1) / best.sum(axis=1)
    error = 1 - np.mean(right @ targets / sizes)
    # In a balanced design the class left out is always the rarer: worse than guessing.
    return LeaveOneOut("error", float(min(error, 1 - 1 / len(sizes))))
