"""Which annotations each component goes with."""

from typing import Any

import numpy as np
import pandas as pd

from poi_core.preparing.columns import as_numbers, basis, is_categorical
from poi_core.preparing.pitfalls.gathering import sample_frame


def annotation_shares(scores: Any, annotations: Any) -> pd.DataFrame:
    """The share of each component's variance that each annotation explains.

    It is the adjusted R² of a regression on the annotation's classes or on its numbers, so one with
    many classes gains nothing by that. The response of a supervised fit explains much of the
    training scores even in noise; it is the other rows that tell of a batch.

    Parameters
    ----------
    scores : array or DataFrame of shape (n_samples, n_components)
    annotations : DataFrame, Series or dict of columns
        pandas inputs are matched by ID. Samples that lack an annotation are passed over for it.

    Returns
    -------
    DataFrame
        A row for each annotation that varies and is no mere ID, and a column for each component.

    Examples
    --------
    >>> from poi_core import SparsePCA, annotation_shares, read_table
    >>> mice = read_table("sample_data/nutrimouse_genes.csv")
    >>> scores = SparsePCA(2, method="POI-C", penalty=0).fit_transform(mice.variables)
    >>> annotation_shares(scores, mice.annotations).idxmax(axis=1)["genotype"].item()
    1
    """
    frame = pd.DataFrame(scores)
    ids = frame.index if isinstance(scores, pd.DataFrame) else None
    values, rows = frame.to_numpy(dtype=float), {}
    for name, column in sample_frame(annotations, ids, len(frame), "annotations").items():
        is_label = is_categorical(column)
        known = column.notna().to_numpy() if is_label else np.isfinite(as_numbers(column))
        known = np.flatnonzero(known & np.isfinite(values).all(axis=1))
        count = column.iloc[known].nunique()
        if count < 2 or len(known) < 3 or (is_label and count > 0.75 * len(known)):
            continue
        rows[name] = _explained(pd.DataFrame(values[known]), column.iloc[known], is_label)
    return pd.DataFrame.from_dict(rows, "index", float, frame.columns).rename_axis("annotation")


def _explained(scores: pd.DataFrame, column: pd.Series, is_label: bool) -> list[float]:
    centred, n = scores - scores.mean(), len(scores)
    if is_label:
        fitted, count = centred.groupby(pd.factorize(column)[0]).transform("mean"), column.nunique()
    else:
        line = basis(as_numbers(column)[:, None])
        fitted, count = line @ (line.T @ centred.to_numpy()), 2
    left = ((centred - fitted) ** 2).sum() / (centred**2).sum()
    return (1 - left * (n - 1) / (n - count)).clip(lower=0).fillna(0).tolist()
