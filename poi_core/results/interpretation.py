"""The numbers behind the biplot, the correlation circle and the clustered heatmap."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import leaves_list, linkage

from poi_core.arrays import Floats, Indices
from poi_core.results.analysis import Analysis


def selected_data(analysis: Analysis, X: pd.DataFrame, y: Any = None) -> pd.DataFrame:
    """The preprocessed data on the selected variables, in the order of `analysis.selected()`."""
    steps = analysis.model.preprocessors_
    prepared = np.hstack(
        [step.transform(block) for step, block in zip(steps, (X, y), strict=False)]
    )
    index, selected = analysis.loadings().index, analysis.selected().index
    return pd.DataFrame(prepared[:, index.get_indexer(selected)], X.index, selected)


def variable_correlations(analysis: Analysis, X: pd.DataFrame, y: Any = None) -> pd.DataFrame:
    """Each selected variable's correlation with each component.

    For CCA a component is the sum of a pair of variates, so that both blocks share one circle.
    """
    data, count = selected_data(analysis, X, y), len(analysis.component_names)
    scores = analysis.scores(X, y).to_numpy().reshape(len(X), -1, count).sum(axis=1)
    values = _standardized(data.to_numpy()).T @ _standardized(scores) / (len(X) - 1)
    return pd.DataFrame(values.clip(-1, 1), data.columns, analysis.component_names)


def strongest(table: pd.DataFrame, most: int) -> pd.DataFrame:
    """The longest rows, first. Two blocks have scales of their own, so each gets half."""
    lengths = np.linalg.norm(table, axis=1)
    ranked = table.iloc[np.argsort(-lengths, kind="stable")[: np.count_nonzero(lengths)]]
    if table.index.nlevels == 1:
        return ranked.head(most)
    return ranked.groupby(level=0).head(-(-most // 2))


def biplot_arrows(loadings: pd.DataFrame, scores: pd.DataFrame) -> pd.DataFrame:
    """The loadings, all stretched alike so that the longest nearly reaches the farthest sample."""
    longest = np.linalg.norm(loadings, axis=1).max(initial=0)
    return loadings * (0.9 * np.linalg.norm(scores, axis=1).max() / (longest or 1))


def clustered(data: pd.DataFrame, most_samples: int = 500) -> pd.DataFrame:
    """Standardised, with like rows and like columns side by side by Ward's clustering.

    Clustering takes quadratic memory, so longer tables are thinned evenly first.
    """
    rows = np.unique(np.linspace(0, len(data) - 1, most_samples).round().astype(int))
    table = pd.DataFrame(_standardized(data.to_numpy()), data.index, data.columns).iloc[rows]
    return table.iloc[_leaves(table.to_numpy()), _leaves(table.to_numpy().T)]


def _leaves(points: Floats) -> Indices:
    if len(points) < 3:
        return np.arange(len(points))
    return leaves_list(linkage(points, "ward", optimal_ordering=True))


def _standardized(columns: Floats) -> Floats:
    spread = columns.std(axis=0, ddof=1)
    return (columns - columns.mean(axis=0)) / np.where(spread > 0, spread, 1)
