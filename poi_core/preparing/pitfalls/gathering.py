"""From whatever a caller has, arrays or frames, to a `Study`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from poi_core.errors import InputError
from poi_core.preparing.columns import as_numbers
from poi_core.preparing.pitfalls.study import Block, Study
from poi_core.preparing.preprocess import Preprocessor
from poi_core.preparing.values import as_matrix, names_along
from poi_core.response import holds_classes
from poi_core.sparse import CELLS_AT_ONCE, Labelled, sparse_values, unwrapped
from poi_core.wording import counted, listed

_MOST_CLASSES = 100
"""More labels than this name the samples, and are no response."""
_FEWEST_VARIABLES = 100
"""Of a sparse table: enough to show what its samples have in common, however many they are."""


def gather_study(
    X: Any, y: Any, annotations: Any, preprocess: Any, covariates: list[Any], scale: Any
) -> Study:
    X = unwrapped(X)
    values, variables = _numbers(X)
    samples = pd.Index(names_along(X, 0, len(values)))
    ids = samples if isinstance(X, pd.DataFrame | Labelled) else None
    table = sample_frame(annotations, ids, len(values), "annotations")
    responses = sample_frame(y, ids, len(values), "y")
    if unknown := [name for name in covariates if name not in table]:
        raise InputError(
            f"covariates must name annotations, and there is no {listed(unknown)}. "
            f"Choose from {listed(table.columns) or 'the columns of annotations'}."
        )
    steps = preprocess if isinstance(preprocess, tuple | list) else (preprocess, preprocess)
    first, second = (each or Preprocessor() for each in steps)
    scales = (scale, scale) if isinstance(scale, str) else scale
    for each in (first, second):
        each.check_choices()
    of_first: dict[str, Any] = {"scale": scales[0], "is_sparse": sparse_values(X) is not None}
    if responses.shape[1] > 1:
        numbers, names = _numbers(unwrapped(responses))
        other = Block(numbers, samples, names, second, True, scales[1])
        table = table.loc[
            :, ~table.columns.isin(responses.columns) | table.columns.isin(covariates)
        ]
        return Study(Block(values, samples, variables, first, **of_first), table, second=other)
    if not responses.shape[1]:
        return Study(Block(values, samples, variables, first, **of_first), table)
    response = responses.iloc[:, 0]
    response = response.rename(response.name if isinstance(response.name, str) else None)
    if response.name in table and response.name not in covariates:
        table = table.drop(columns=response.name)
    has_classes = holds_classes(response)
    known = response.notna().to_numpy() if has_classes else np.isfinite(as_numbers(response))
    if not known.all():
        values, samples, table, response = (x[known] for x in (values, samples, table, response))
    block = Block(values, samples, variables, first, **of_first)
    count = response.nunique()
    if count < 2 or (has_classes and count > min(_MOST_CLASSES, len(response) - 1)):
        return Study(block, table)
    return Study(block, table, response, has_classes)


def _numbers(X: Any) -> tuple[Any, pd.Index]:
    """The values and their names. Of a large sparse table, only its fullest variables."""
    if (stored := sparse_values(X)) is not None:
        filled = np.bincount(stored.indices, minlength=stored.shape[1])
        most = max(_FEWEST_VARIABLES, 2 * CELLS_AT_ONCE // stored.shape[0])
        kept = np.sort(np.argsort(-filled, kind="stable")[:most])
        names = pd.Index(names_along(X, 1, stored.shape[1]))[kept]
        return as_matrix(stored[:, kept].toarray())[0], names
    try:
        values = as_matrix(X)[0]
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(f"Give the variables as a table of numbers. {error}") from error
    return values, pd.Index(names_along(X, 1, values.shape[1]))


def sample_frame(given: Any, ids: pd.Index | None, count: int, name: str) -> pd.DataFrame:
    """In the order of the samples, and indexed by position."""
    if given is None:
        return pd.DataFrame(index=range(count))
    try:
        frame = pd.DataFrame(given).infer_objects()
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must have one row for each sample.") from error
    if not isinstance(given, pd.DataFrame | pd.Series | Mapping):
        frame.columns = pd.RangeIndex(1, frame.shape[1] + 1)
    elif _holds(frame.index, ids):
        frame = frame.loc[ids]
    if len(frame) != count and frame.shape[1]:
        raise InputError(
            f"X has {counted(count, 'sample')} but {name} has {len(frame):,}. "
            "Give the same samples in the same order."
        )
    return frame.loc[:, ~frame.columns.duplicated()].reset_index(drop=True).reindex(range(count))


def _holds(index: pd.Index, ids: pd.Index | None) -> bool:
    """As in a fit, numbered rows are paired by position where that is possible."""
    if ids is None or (len(ids) == len(index) and pd.api.types.is_numeric_dtype(ids.dtype)):
        return False
    return index.is_unique and ids.is_unique and bool(ids.isin(index).all())
