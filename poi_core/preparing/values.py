"""A matrix of numbers with gaps: taking it in, naming its cells, and summing it up."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import spearmanr
from sklearn.utils import check_array

from poi_core.arrays import Floats, Indices, Mask
from poi_core.errors import InputError
from poi_core.sparse import Labelled, as_dense, sparse_values, unwrapped
from poi_core.wording import listed, quoted

ENOUGH_VARIABLES = 2_000
"""For judging a wide table as a whole, evenly spaced."""
LARGEST_LOG = 40
"""2 to this power is 10¹², which no instrument reports."""
STRAY_NEGATIVES = 0.02
"""The share of cells that subtracting a baseline may push below zero."""
_CLEAR_CORRELATION, _SIGNIFICANT = 0.3, 0.01
"""Between how faint a variable is and how often it is missing; random gaps seldom reach both."""


def as_matrix(X: Any) -> tuple[Floats, bool]:
    """The numbers, and whether any is missing."""
    if (table := sparse_values(X := unwrapped(X))) is not None:
        X = as_dense(table, "This step", "Give it fewer samples or variables.")
    if isinstance(X, pd.DataFrame):
        # scikit-learn inspects a frame column by column, which takes seconds when it is wide.
        try:
            X = X.to_numpy(dtype=float, na_value=np.nan)
        except (TypeError, ValueError) as error:
            text = listed(X.select_dtypes(exclude=["number", "bool"]).columns)
            raise InputError(f"Variables must be numbers. Leave out {text}.") from error
    if not (type(X) is np.ndarray and X.dtype == np.float64 and X.ndim == 2 and X.size):
        X = check_array(X, dtype=np.float64, order="C", ensure_all_finite=False)
    if np.isfinite(X).all():
        return X, False
    if np.isinf(X).any():
        raise InputError("The data hold infinite values. Replace them, or mark them as missing.")
    return X, True


def names_along(X: Any, axis: int, count: int) -> Sequence[Any]:
    return X.axes[axis] if isinstance(X, pd.DataFrame | Labelled) else range(1, count + 1)


def first_cell(X: Any, mask: Mask) -> str:
    row, column = divmod(int(np.argmax(mask)), mask.shape[1])
    sample, variable = names_along(X, 0, len(mask))[row], names_along(X, 1, mask.shape[1])[column]
    return f"variable {quoted(variable)} of sample {quoted(sample)}"


def measured_mean(values: Floats, axis: int = 0) -> Floats:
    """NaN, and no warning, where nothing was measured."""
    measured = ~np.isnan(values)
    counts = measured.sum(axis=axis)
    return values.sum(axis=axis, where=measured) / np.where(counts, counts, np.nan)


def measured_median(values: Floats, axis: int = 0) -> Floats:
    """Sorting puts NaN last; NumPy's nanmedian would loop over the columns in Python."""
    counts = (~np.isnan(values)).sum(axis=axis, keepdims=True)
    middle = np.concatenate([(counts - 1) // 2, counts // 2], axis=axis)
    return np.take_along_axis(np.sort(values, axis=axis), middle, axis=axis).mean(axis=axis)


def half_smallest_positive(values: Floats) -> Floats:
    smallest = values.min(axis=0, where=values > 0, initial=np.inf)
    return np.where(np.isfinite(smallest), smallest / 2, 0.0)


def without_stray_negatives(values: Floats) -> Floats:
    """A few negative cells among large amounts become zeros: nothing was detected there."""
    is_stray = 0 < np.mean(values < 0) <= STRAY_NEGATIVES
    is_large = is_stray and np.fmax.reduce(values, axis=None) > LARGEST_LOG
    return np.maximum(values, 0) if is_large else values


def gaps_are_low(values: Floats) -> bool:
    """Whether cells are missing mostly in faint variables, as below a limit of detection."""
    missing = np.isnan(values).mean(axis=0)
    some = np.flatnonzero(missing < 1)[:: 1 + len(missing) // ENOUGH_VARIABLES]
    levels = measured_median(values[:, some])
    if not (len(some) and np.ptp(missing[some]) and np.ptp(levels)):
        return False
    test = spearmanr(missing[some], levels)
    return bool(test.statistic < -_CLEAR_CORRELATION and test.pvalue < _SIGNIFICANT)


def first_equal_rows(values: Floats) -> Indices:
    """For each row, the first that has the same cells: its own place, unless it is a copy."""
    # Adding zero gives -0.0 the bits of 0.0, and all NaNs get one pattern.
    cells = pd.util.hash_array(np.where(np.isnan(values), np.nan, values + 0.0).ravel())
    weights = pd.util.hash_array(np.arange(values.shape[1])) | np.uint64(1)
    hashes = np.einsum("ij,j->i", cells.reshape(values.shape), weights)
    _, first, places = np.unique(hashes, return_index=True, return_inverse=True)
    return first[places]
