"""Checking data once, where it enters an estimator."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_array, column_or_1d, validate_data

from poi_core.arrays import Floats, Indices
from poi_core.errors import FitWarning, InputError
from poi_core.preparing.adjustment import checked_covariates
from poi_core.response import Response
from poi_core.selection.folds import group_codes, named_classes
from poi_core.selection.sample import Sample
from poi_core.sparse import MOST_DENSE_CELLS, Labelled, is_anndata, sparse_values, unwrapped
from poi_core.wording import counted, listed

MAX_CLASSES = 100
"""A column with more is nearly always a measurement or a list of names."""
_PLAIN_NUMBERS = set(map(np.dtype, (np.float64, np.float32, np.int64)))
_NUMBERS = {
    "dtype": (np.float64, np.float32),
    "accept_sparse": "csr",
    "order": "C",
    "ensure_all_finite": "allow-nan",
}


@contextmanager
def as_input_errors(table: Any = None) -> Iterator[None]:
    """Pass on scikit-learn's complaints as ours, naming the column at fault where there is one."""
    try:
        yield
    except ValueError as error:
        raise InputError(_faulty_column(table) or str(error)) from error


def checked_variables(estimator: BaseEstimator, X: Any, reset: bool) -> Any:
    """An array of float64 or float32, or a CSR array."""
    _check_one_table(X := unwrapped(X), "X")
    with as_input_errors(X):
        options = {"ensure_min_samples": 1 + reset, **_NUMBERS}
        if (values := _plain_values(X)) is None:
            return validate_data(estimator, X, reset=reset, **options)
        named = (
            pd.DataFrame(np.empty((0, X.shape[1])), columns=X.columns)
            if isinstance(X, Labelled)
            else X
        )
        validate_data(estimator, named, reset=reset, skip_check_array=True)
        if X.shape[0] * X.shape[1] > MOST_DENSE_CELLS:  # a copy by rows only saves a little time
            options["order"] = None
        return check_array(values, estimator=estimator, input_name="X", **options)


def checked_block(Y: Any, name: str = "Y") -> Any:
    _check_one_table(Y := unwrapped(Y), name)
    with as_input_errors(Y):
        values = _plain_values(Y)
        block = check_array(
            Y if values is None else values, ensure_2d=False, input_name=name, **_NUMBERS
        )
    return block if block.ndim == 2 else block.reshape(len(block), -1)


def _plain_values(X: Any) -> Any:
    """scikit-learn inspects a frame column by column, which on a wide one rivals a whole fit."""
    if isinstance(X, pd.DataFrame) and (types := set(X.dtypes)) <= _PLAIN_NUMBERS:
        return X.to_numpy(np.float32 if types == {np.dtype(np.float32)} else float)
    return sparse_values(X)


def checked_design(
    X: Any, n_samples: int, groups: Any, covariates: Any
) -> tuple[Indices | None, pd.DataFrame | None]:
    """The groups as codes and the covariates as a frame, in X's order."""
    if groups is not None:
        groups = group_codes(in_order(X, groups, "groups"), n_samples)
    if covariates is None or np.size(covariates) == 0:
        return groups, None
    frame = checked_covariates(in_order(X, covariates, "covariates"))
    same_length(n_samples, len(frame), "covariates")
    return groups, frame


def sample_ids(table: Any) -> pd.Index | None:
    if is_anndata(table):
        return table.obs_names
    return table.index if isinstance(table, pd.DataFrame | pd.Series | Labelled) else None


def in_order(X: Any, other: Any, name: str) -> Any:
    """`other` with its rows in X's order, if both are from pandas and have the same text IDs.

    Numbered rows are paired by position, since a shuffle may be meant, but not in silence.
    """
    ours, theirs = sample_ids(X), sample_ids(other)
    if ours is None or theirs is None or len(ours) != len(theirs) or ours.equals(theirs):
        return other
    is_numbered = pd.api.types.is_numeric_dtype(ours.dtype)
    shared = ours.isin(theirs)
    if shared.all() and ours.is_unique and not is_numbered:
        note = f"{name} has X's samples in another order, so they were matched by ID."
        other = other[ours] if is_anndata(other) else other.loc[ours]
    elif shared.all() or (shared.any() and not is_numbered):
        note = (
            f"The index of {name} is not in the order of X's, but the rows were paired by "
            f"position. To match them by ID, give {name}.loc[X.index]."
        )
    else:
        return other
    warnings.warn(note, FitWarning, stacklevel=4)
    return other


def checked_response(estimator: BaseEstimator, y: Any, n_samples: int) -> Any:
    require_target(estimator, y)
    if (
        len(shape := getattr(y, "shape", ()) or np.array(y, dtype=object).shape) == 2
        and shape[1] > 1
    ):
        raise InputError(
            f"y should be a 1d array, but it has {shape[1]} columns. Analyse one response at a "
            "time, or relate X to them all with SparseCCA."
        )
    with as_input_errors():
        values = column_or_1d(y.to_numpy() if isinstance(y, pd.Series) else y, warn=True)
    same_length(n_samples, len(values), "the response")
    absent = int(pd.isna(values).sum() + (values.dtype.kind == "f" and np.isinf(values).sum()))
    if absent:
        raise InputError(
            f"The response is missing (NaN) or infinite for {counted(absent, 'sample')}. "
            "Fill it in, or leave those samples out."
        )
    return y if isinstance(getattr(y, "dtype", None), pd.CategoricalDtype) else values


def response_notes(response: Response, is_classified: bool) -> list[str]:
    """Refuses a response from which nothing can be learnt."""
    if not response.has_classes:
        if np.ptp(response.values) == 0:
            value = response.values[0]
            raise InputError(f"The response is {value:g} in every sample. Choose another column.")
        return []
    classes, sizes = response.classes, response.sizes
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
    if sizes.max() == 1:
        raise InputError(
            f"Each of the {len(sizes):,} classes has 1 sample, as in a column of IDs. "
            "Choose a column of groups, or use SIR for a numeric response."
        )
    if not (is_classified and (sizes == 1).any()):
        return []
    return [
        f"Only 1 sample in {named_classes(classes, sizes == 1)}: its position is a guess, and "
        "cross-validation always counts it as an error. Consider leaving it out."
    ]


def checked_priors(priors: Any, classes: Any) -> Floats | None:
    """Shares that add up to 1, or None for those of the samples."""
    if priors is None:
        return None
    if isinstance(priors, Mapping | pd.Series):
        by_name = {str(name): prior for name, prior in priors.items()}  # JSON's keys are text
        priors = [by_name.get(str(name), np.nan) for name in classes]
    elif isinstance(priors, str) and priors == "equal":
        priors = np.ones(len(classes))
    values = np.asarray(pd.to_numeric(np.ravel(priors), errors="coerce"), dtype=float)
    if values.shape != classes.shape or not (np.isfinite(values) & (values > 0)).all():
        raise InputError(
            f"priors must be 'equal', or a positive number for each of {listed(classes, 10)}."
        )
    return values / values.sum()


def pairing_notes(sample: Sample) -> list[str]:
    """For a fit that compares samples within groups."""
    if sample.groups is None:
        raise InputError("within_groups=True needs groups: give each sample's subject to fit.")
    units, y = sample.units, None if sample.response is None else sample.response.values
    if y is not None and not np.any(y != y[sample.firsts][units]):
        raise InputError(
            "The response is the same within each group, so there is nothing to compare "
            "within them. Keep the groups together in the folds instead."
        )
    alone = int((np.bincount(units) == 1).sum())
    note = f"Nothing to compare with in {counted(alone, 'group')} of a single sample."
    return [note] if alone else []


def require_target(estimator: BaseEstimator, y: Any) -> None:
    _check_one_table(y, "y")
    if y is None:
        name = type(estimator).__name__
        raise InputError(f"{name} requires y to be passed, but the target y is None.")


def column_names(table: Any) -> Any:
    columns = table.var_names if is_anndata(table) else getattr(table, "columns", None)
    is_named = isinstance(columns, pd.Index) and columns.inferred_type == "string"
    return np.asarray(columns, dtype=object) if is_named else None


def same_columns(table: Any, values: Floats, names: Any, size: int, label: str) -> None:
    given = column_names(table)
    if values.shape[1] != size or not (
        given is None or names is None or np.array_equal(given, names)
    ):
        raise InputError(f"{label} must have the {size} columns it had in fit, in the same order.")


def same_length(n_samples: int, length: int, name: str) -> None:
    if length != n_samples:
        raise InputError(
            f"X has {counted(n_samples, 'sample')} but {name} has {length:,}. "
            "Give the same samples in the same order."
        )


def _check_one_table(table: Any, name: str) -> None:
    if isinstance(table, list | tuple | dict) and any(
        getattr(each, "ndim", 0) == 2
        for each in (table.values() if isinstance(table, dict) else table)
    ):
        raise InputError(
            f"{name} holds several tables, but it must be one. SparseCCA relates two blocks, as "
            "fit(X, Y), and SparseBlocks takes any number by name."
        )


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
