"""The methods in the accuracy benchmark. Each tunes itself on the training part alone."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import eigh
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import GridSearchCV, KFold, StratifiedKFold
from sklearn.multiclass import OneVsRestClassifier
from sklearn.neighbors import NearestCentroid
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import SplineTransformer

from poi_core import SparseCCA, SparseLDA, SparseSIR


class Split(NamedTuple):
    X: Any
    X_test: Any
    y: Any
    y_test: Any


class Result(NamedTuple):
    value: float
    kept: Any
    """The number of variables used, or one for each block."""


Entrant = Callable[[Split], Result]


def our_lda(split: Split, **settings: Any) -> Result:
    model = SparseLDA(**settings).fit(split.X, split.y)
    return _error(model, split, model.support_.sum())


def shrinkage_lda(split: Split) -> Result:
    model = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto").fit(split.X, split.y)
    return _error(model, split, split.X.shape[1])


def centroids(split: Split) -> Result:
    thresholds = [*np.geomspace(8, 0.1, 20), None]
    model = _tuned(NearestCentroid(priors="empirical"), "shrink_threshold", thresholds, split)
    return _error(model, split, model.deviations_.any(axis=0).sum())


def logistic(split: Split) -> Result:
    lasso = OneVsRestClassifier(LogisticRegression(l1_ratio=1, solver="liblinear", random_state=0))
    model = _tuned(lasso, "estimator__C", np.geomspace(0.03, 100, 8), split)
    return _error(model, split, np.any([each.coef_ for each in model.estimators_], axis=0).sum())


def _tuned(model: Any, parameter: str, values: Any, split: Split) -> Any:
    """The values run from sparse to dense, so that ties go to the sparser, as ours do."""
    folds = StratifiedKFold(5, shuffle=True, random_state=0)
    return GridSearchCV(model, {parameter: values}, cv=folds).fit(split.X, split.y).best_estimator_


def _error(model: Any, split: Split, kept: Any) -> Result:
    return Result(100 * np.mean(model.predict(split.X_test) != split.y_test), max(1, int(kept)))


def our_cca(split: Split, **settings: Any) -> Result:
    model = SparseCCA(1, **settings).fit(split.X, split.y)
    kept = int(model.x_support_.sum()), int(model.y_support_.sum())
    return Result(_correlation(model.transform(split.X_test, split.y_test)), kept)


def pmd(split: Split) -> Result:
    from cca_zoo.sparse import PMDCCA

    def model(bound: float) -> Any:
        # A bound below that of a single variable cannot be met.
        bounds = [max(bound, 1.001 / np.sqrt(block.shape[1])) for block in (split.X, split.y)]
        return PMDCCA(l1_bound=bounds, random_state=0)

    return _tuned_pair([model(bound) for bound in np.linspace(0.1, 1, 10)], split)


def ipls(split: Split) -> Result:
    from cca_zoo.sparse import IPLSCCA

    alphas = np.geomspace(0.3, 0.003, 5)
    return _tuned_pair(
        [IPLSCCA(alpha=a, max_iter=30, tol=1e-4, random_state=0) for a in alphas], split
    )


def _tuned_pair(candidates: list[Any], split: Split) -> Result:
    def merit(model: Any) -> float:
        folds = KFold(5, shuffle=True, random_state=0).split(split.X)
        return sum(
            _correlation(model.fit([split.X[a], split.y[a]]).transform([split.X[b], split.y[b]]))
            for a, b in folds
        )

    model = max(candidates, key=merit).fit([split.X, split.y])
    kept = tuple(max(1, int(np.count_nonzero(weights))) for weights in model.weights_)
    return Result(_correlation(model.transform([split.X_test, split.y_test])), kept)


def _correlation(pair: Any) -> float:
    return float(np.nan_to_num(np.corrcoef(pair[0][:, 0], pair[1][:, 0])[0, 1]))


def our_sir(split: Split, **settings: Any) -> Result:
    model = SparseSIR(1, **settings).fit(split.X, split.y)
    return Result(_explained(model.transform, split), int(model.support_.sum()))


def dense_sir(split: Split) -> Result:
    """Li's SIR with ten equal slices and no ridge."""
    slices = np.array_split(np.argsort(split.y, kind="stable"), 10)
    means = np.array([split.X[rows].mean(axis=0) * np.sqrt(len(rows)) for rows in slices])
    direction = eigh(means.T @ means, split.X.T @ split.X)[1][:, -1:]
    return Result(_explained(lambda X: X @ direction, split), len(direction))


def _explained(project: Callable[[Any], Any], split: Split) -> float:
    """SIR leaves the link open, so the same spline is fitted along each entrant's direction."""
    link = make_pipeline(SplineTransformer(4, 2, extrapolation="linear"), LinearRegression())
    return link.fit(project(split.X), split.y).score(project(split.X_test), split.y_test)
