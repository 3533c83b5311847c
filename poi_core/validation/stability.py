"""How often each variable is selected when the samples change."""

from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Indices, Mask
from poi_core.estimators.base import SparseEstimator
from poi_core.estimators.names import variable_index
from poi_core.selection.folds import Folds, make_splits
from poi_core.selection.parallel import Progress, run_jobs
from poi_core.solver.arguments import positive_count
from poi_core.validation.procedure import Procedure

_LEFT_OUT = 1 / 3
"""About what a bootstrap leaves out, without its copies."""


def selection_frequency(
    estimator: SparseEstimator,
    X: Any,
    y: Any = None,
    *,
    groups: Any = None,
    covariates: Any = None,
    n_resamples: int = 50,
    progress: Progress | None = None,
) -> pd.Series:
    """For each variable, the share of random two-thirds of the samples that select it.

    The subsets balance classes and keep groups whole. Without a stated penalty, each is tuned.

    Parameters
    ----------
    estimator : one of our estimators
    X, y, groups, covariates
        As in the estimator's `fit`.
    n_resamples : int, default 50
    progress : callable, optional
        Told the share of the work that is done. An exception raised in it abandons the work.

    Returns
    -------
    Series
        By variable; for CCA, by block and variable.

    Examples
    --------
    >>> from poi_core import SparseLDA, read_table, selection_frequency
    >>> wine = read_table("sample_data/wine.csv")
    >>> X, y = wine.variables, wine.annotations["cultivar"]
    >>> shares = selection_frequency(SparseLDA(n_variables=4), X, y, n_resamples=10)
    >>> round(shares.sum())
    4
    """
    procedure = Procedure.of(estimator, X, y, groups, covariates)
    template = procedure.template
    subsets = Folds(repeats=positive_count(n_resamples, "n_resamples"), holdout=_LEFT_OUT)
    strata = template.strata(procedure.sample)
    splits, _ = make_splits(subsets, strata, procedure.sample.groups, template.random_state)
    jobs = [(procedure, rows) for rows, _ in splits]
    selected = run_jobs(_selected, jobs, estimator.n_jobs, progress)
    return pd.Series(np.mean(selected, axis=0), variable_index(procedure.sample), name="frequency")


def _selected(procedure: Procedure, rows: Indices, progress: Progress | None) -> Mask:
    model = procedure.on(rows).fit(progress)
    return np.concatenate([block.support for block in model.blocks_])
