"""Checking data once, where it enters an estimator."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_array, column_or_1d, validate_data

from poi_core.arrays import Floats
from poi_core.errors import InputError
from poi_core.wording import counted

MAX_CLASSES = 100
_NUMBERS = {"dtype": np.float64, "order": "C", "ensure_all_finite": "allow-nan"}


@contextmanager
def as_input_errors(table: Any = None) -> Iterator[None]:
    """Pass on scikit-learn's complaints as ours, naming the column at fault where there is one."""
    try:
        yield
    except ValueError as error:
        raise InputError(_faulty_column(table) or str(error)) from error


def checked_variables(estimator: BaseEstimator, X: Any, reset: bool) -> Floats:
    with as_input_errors(X):
        return validate_data(estimator, X, reset=reset, ensure_min_samples=1 + reset, **_NUMBERS)


def checked_block(Y: Any) -> Floats:
    with as_input_errors(Y):
        block = check_array(Y, ensure_2d=False, input_name="Y", **_NUMBERS)
    return block.reshape(len(block), -1)


def checked_response(estimator: BaseEstimator, y: Any, n_samples: int) -> Any:
    require_target(estimator, y)
    with as_input_errors():
        values = column_or_1d(y.to_numpy() if isinstance(y, pd.Series) else y, warn=True)
    same_length(n_samples, len(values), "the response")
    absent = int(pd.isna(values).sum() + (values.dtype.kind == "f" and np.isinf(values).sum()))
    if absent:
        raise InputError(
            f"The response is missing (NaN) or infinite for {counted(absent, 'sample')}. "
            "Fill it in, or leave those samples out."
        )
    return values


def require_target(estimator: BaseEstimator, y: Any) -> None:
    if y is None:
        name = type(estimator).__name__
        raise InputError(f"{name} requires y to be passed, but the target y is None.")


def same_length(n_samples: int, length: int, name: str) -> None:
    if length != n_samples:
        raise InputError(
            f"X has {counted(n_samples, 'sample')} but {name} has {length:,}. "
            "Give the same samples in the same order."
        )


def class_codes(values: Any, classes: Any) -> Any:
    codes = pd.Index(classes).get_indexer(values)
    if (codes < 0).any():
        raise InputError(
            f"The class '{values[codes < 0][0]}' is not among the training classes. "
            "Leave its samples out of the tuning set."
        )
    return codes


def distinct_classes(values: Any) -> Any:
    try:
        classes = np.unique(values)
    except TypeError as error:
        raise InputError("The classes mix text and numbers. Make them all text.") from error
    if len(classes) < 2:
        raise InputError(
            f"The response has only one class, '{classes[0]}', so there is nothing to tell apart. "
            "Choose another column."
        )
    if len(classes) > MAX_CLASSES:
        raise InputError(
            f"The response has {len(classes):,} classes and the limit is {MAX_CLASSES}. If it is a "
            "measurement, use SIR on its numbers; if it holds names, the table may be transposed."
        )
    return classes


def _faulty_column(table: Any) -> str | None:
    for name, column in table.items() if isinstance(table, pd.DataFrame) else ():
        numbers = pd.to_numeric(column, errors="coerce")
        faulty = column[(numbers.isna() & column.notna()) | numbers.isin([np.inf, -np.inf])]
        if len(faulty):
            return (
                f"Column '{name}' holds '{faulty.iloc[0]}', which is not a finite number. "
                "Correct it, or leave the column out."
            )
    return None
