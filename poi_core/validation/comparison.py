"""The methods, and numbers of components, side by side on the same folds."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from poi_core.estimators.base import SparseEstimator, checked_estimator
from poi_core.selection.measures import Measure
from poi_core.selection.parallel import Progress, share_of
from poi_core.selection.search import search_candidates
from poi_core.selection.tuning import splits_for
from poi_core.solver.arguments import positive_count
from poi_core.solver.methods import METHODS
from poi_core.validation.assessment import assess
from poi_core.validation.procedure import Procedure
from poi_core.validation.verdict import CLEAR_Z


def compare_methods(
    estimator: SparseEstimator,
    X: Any,
    y: Any = None,
    *,
    groups: Any = None,
    covariates: Any = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Cross-validate the paper's four methods and the estimator's own, on the same folds.

    Parameters
    ----------
    estimator : one of our estimators
        All methods are judged by its criterion.
    X, y, groups, covariates
        As in the estimator's `fit`.
    progress : callable, optional
        Told the share of the work that is done. An exception raised in it abandons the work.

    Returns
    -------
    DataFrame
        The methods' `cv_results_`, stacked. `chosen` marks each method's stop.

    Examples
    --------
    >>> from poi_core import SparseLDA, compare_methods, read_table
    >>> wine = read_table("sample_data/wine.csv")
    >>> X, y = wine.variables, wine.annotations["cultivar"]
    >>> table = compare_methods(SparseLDA(grid=[0.2, 0.6]), X, y)
    >>> list(table.query("chosen")["method"])
    ['POI-L', 'POI-C', 'FastPOI-L', 'FastPOI-C']
    """
    shared = _with_fixed_seed(estimator).set_params(criterion=estimator.criterion)
    methods = [each for each in estimator.methods if each in (*METHODS, estimator.method)]
    tables = []
    for index, method in enumerate(methods):
        candidate = clone(shared).set_params(method=method)
        part = share_of(progress, index, len(methods))
        curve = search_candidates(
            candidate, X, y, groups=groups, covariates=covariates, progress=part
        ).curve
        curve.table.insert(0, "method", method)
        tables.append(curve.table.assign(chosen=curve.table.index == curve.chosen(shared.rule)))
    return pd.concat(tables, ignore_index=True)


def compare_components(
    estimator: SparseEstimator,
    X: Any,
    y: Any = None,
    *,
    groups: Any = None,
    covariates: Any = None,
    most: int = 8,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Held-out performance with 1, 2, … components.

    LDA and SIR are judged as a whole, and the fewest components within one standard error of the
    best are suggested. Otherwise a row judges its last component, and components are suggested for
    as long as each clearly beats chance.

    Parameters
    ----------
    estimator : one of our estimators
    X, y, groups, covariates
        As in the estimator's `fit`.
    most : int, default 8
        The most components to try.
    progress : callable, optional
        Told the share of the work that is done. An exception raised in it abandons the work.

    Returns
    -------
    DataFrame
        A row for each number of components. `suggested` marks one row, or none.

    Examples
    --------
    >>> from poi_core import SparseLDA, compare_components, read_table
    >>> wine = read_table("sample_data/wine.csv")
    >>> X, y = wine.variables, wine.annotations["cultivar"]
    >>> int(compare_components(SparseLDA(n_variables=6), X, y)["suggested"].idxmax())
    2
    """
    shared = _with_fixed_seed(estimator)
    procedure = Procedure.of(estimator, X, y, groups, covariates)
    limit = _most_components(procedure)
    counts = range(1, min(positive_count(most, "most"), limit) + 1)
    is_whole = procedure.template.predicts
    row, measures, errors = 0 if is_whole else -1, [], []
    for count in counts:
        part = share_of(progress, count - 1, len(counts))
        candidate = clone(shared).set_params(n_components=count)
        assessment = assess(candidate, X, y, groups=groups, covariates=covariates, progress=part)
        measures.append(assessment.measures[row])
        errors.append(assessment.standard_errors[row])
    suggested = _fewest_near_best(measures, errors) if is_whole else _leading_run(measures)
    columns = {
        "measure": [each.name for each in measures],
        "held_out": [each.value for each in measures],
        "standard_error": errors,
        "chance": [each.chance for each in measures],
        "reach_of_luck": [each.value_at(CLEAR_Z) for each in measures],
        "suggested": [count == suggested for count in counts],
    }
    return pd.DataFrame(columns, pd.Index(counts, name="n_components"))


def _with_fixed_seed(estimator: SparseEstimator) -> SparseEstimator:
    """Without a seed, every candidate would draw folds of its own."""
    seed = checked_estimator(estimator).random_state
    return clone(estimator).set_params(
        random_state=int(np.random.default_rng().integers(2**31)) if seed is None else seed
    )


def _most_components(procedure: Procedure) -> int:
    template, sample = procedure.template, procedure.sample
    training = sample.take(splits_for(template, sample)[0][0][0])
    return template.most_components(training)[0]


def _fewest_near_best(measures: list[Measure], errors: list[float]) -> int:
    merits = np.array([-each.value if each.lower_is_better else each.value for each in measures])
    best = int(merits.argmax())
    if measures[best].z_score < CLEAR_Z:
        return 0
    return int(np.argmax(merits >= merits[best] - np.nan_to_num(errors[best]))) + 1


def _leading_run(measures: list[Measure]) -> int:
    return int(np.cumprod([each.z_score >= CLEAR_Z for each in measures]).sum())
