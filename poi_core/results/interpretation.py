"""The numbers behind the biplot, the correlation circle, the heatmaps and the ROC curve."""

import math
from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Floats, Indices
from poi_core.problems.moments import sum_of_squares
from poi_core.response import holds_classes
from poi_core.results.analysis import Analysis

MOST_POINTS = 2000
"""A scatter with more is no clearer, and is slow to move."""
_MOST_COORDINATES = 600_000
"""About 3 MB in the browser, over all stops."""
_SMALLEST_SIDE = 8
"""Of an image: the digits have 8 × 8 pixels."""


def shown_rows(n_samples: int, values_each: int = 1) -> Indices:
    """Every sample, or a seeded random choice that keeps the payload and the drawing bounded."""
    most = max(1, min(MOST_POINTS, _MOST_COORDINATES // values_each))
    return np.sort(np.random.default_rng(0).permutation(n_samples)[:most])


def is_shaded(column: pd.Series) -> bool:
    """Whether it is drawn on a colour scale, rather than as classes."""
    return pd.api.types.is_numeric_dtype(column) and not holds_classes(column)


def is_square(count: int) -> bool:
    return math.isqrt(count) ** 2 == count >= _SMALLEST_SIDE**2


def selected_data(analysis: Analysis, X: pd.DataFrame, y: Any = None) -> pd.DataFrame:
    """The preprocessed data on the selected variables, in the order of `analysis.selected()`."""
    return analysis.prepared(X, y, variables=analysis.selected().index)


def variance_shares(prepared: Floats, scores: Floats) -> Floats:
    """For stops × samples × components, the share of the data's variance that regression on each
    component alone explains. Correlated components count some of it twice.
    """
    columns = standardized(np.hstack(list(scores)))
    explained = np.square(columns.T @ prepared).sum(axis=1) / (len(prepared) - 1)
    sums = np.ones(len(prepared)) @ prepared
    total = sum_of_squares(prepared) - sums @ sums / len(prepared)
    return (explained / total).reshape(len(scores), -1)


def variable_correlations(analysis: Analysis, X: pd.DataFrame, y: Any = None) -> pd.DataFrame:
    """Each selected variable's correlation with each component.

    With several blocks a component is the sum of their scores, so that all share one circle.
    """
    data, count = selected_data(analysis, X, y), len(analysis.component_names)
    scores = np.nansum(analysis.scores(X, y).to_numpy().reshape(len(X), -1, count), axis=1)
    return cross_correlations(data, pd.DataFrame(scores, data.index, analysis.component_names))


def in_turns(loadings: Floats, most: int) -> Indices:
    """The first rows as the components would pick them, each taking its largest weight in turn.

    By length alone, a component with a few large weights would crowd out one with many small ones.
    Rows of zeros come last, in their own order.
    """
    is_kept = loadings.any(axis=1)
    sizes = np.abs(loadings[is_kept])
    turns = np.argsort(-sizes, axis=0, kind="stable")[:most]
    picks = pd.unique(turns[np.take_along_axis(sizes, turns, axis=0) > 0])
    return np.concatenate([np.flatnonzero(is_kept)[picks], np.flatnonzero(~is_kept)])[:most]


def strongest(table: pd.DataFrame, most: int) -> pd.DataFrame:
    """The leading rows, `in_turns`. Blocks have scales of their own, so each gets its share."""
    if table.index.nlevels > 1:
        parts = table.groupby(level=0, sort=False)
        share = -(-most // max(2, parts.ngroups))
        return pd.concat([table.iloc[:0], *(_leading(part, share) for _, part in parts)])
    return _leading(table, most)


def _leading(table: pd.DataFrame, most: int) -> pd.DataFrame:
    values = table.to_numpy()
    return table.iloc[in_turns(values, min(most, int(values.any(axis=1).sum())))]


def cross_correlations(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    """Of each column of `first` with each of `second`, over the samples that have both."""
    left, right = first.to_numpy(), second.to_numpy()
    values = np.zeros((left.shape[1], right.shape[1]))
    is_known = ~np.isnan(left) & ~np.isnan(right).any(axis=1)[:, None]
    for rows in np.unique(is_known, axis=1).T:  # the columns of a block lack the same samples
        if rows.sum() > 2:
            own = (is_known == rows[:, None]).all(axis=0)
            values[own] = standardized(left[rows][:, own]).T @ standardized(right[rows])
            values[own] /= rows.sum() - 1
    return pd.DataFrame(values.clip(-1, 1), first.columns, second.columns)


def biplot_arrows(loadings: pd.DataFrame, scores: pd.DataFrame) -> pd.DataFrame:
    """The loadings, all stretched alike so that the longest nearly reaches the farthest sample."""
    longest = np.linalg.norm(loadings, axis=1).max(initial=0)
    return loadings * (0.9 * np.linalg.norm(scores, axis=1).max() / (longest or 1))


def standardized(columns: Floats) -> Floats:
    spread = columns.std(axis=0, ddof=1)
    return (columns - columns.mean(axis=0)) / np.where(spread > 0, spread, 1)
