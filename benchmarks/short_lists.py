"""Held-out results with few variables: POI-R beside the library's default method and the peers."""

import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.cross_decomposition import PLSRegression
from sklearn.linear_model import ElasticNetCV
from sklearn.metrics import log_loss
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from benchmarks.accuracy_entrants import Split
from benchmarks.page import table
from benchmarks.study_folder import RealStudy
from poi_core import SparseCCA, SparseLDA, SparsePCA, SparseSIR
from poi_core.threads import one_blas_thread

Figures = Iterator[tuple[str, float]]
_KEPT = "tuned: median variables"


def _lda(split: Split) -> Figures:
    for method in ("POI-R", "FastPOI-C"):
        for count in (10, 30, 100, None):
            model = SparseLDA(method=method, n_variables=count).fit(split.X, split.y)
            error = 100 - 100 * model.score(split.X_test, split.y_test)
            yield f"{method}, {count or 'tuned'}: error %", error
        shares = model.predict_proba(split.X_test)
        yield f"{method}, tuned: log loss", log_loss(split.y_test, shares, labels=model.classes_)
        yield f"{method}, {_KEPT}", model.support_.sum()


def _pca(split: Split) -> Figures:
    def rebuilt(model: SparsePCA) -> float:
        prepared, held_out = (model.preprocessor_.transform(X) for X in (split.X, split.X_test))
        slopes = np.linalg.lstsq(model.transform(split.X), prepared, rcond=None)[0]
        return np.sum(held_out**2) - np.sum(
            (held_out - model.transform(split.X_test) @ slopes) ** 2
        )

    whole = rebuilt(SparsePCA(penalty=0).fit(split.X))
    for method, count in (
        ("POI-C", 10),
        ("POI-C", 30),
        ("POI-R", 10),
        ("POI-R", 30),
        ("POI-R", None),
    ):
        model = SparsePCA(method=method, n_variables=count).fit(split.X)
        yield f"{method}, {count or 'tuned'}: rebuilt %", 100 * rebuilt(model) / whole
    yield f"POI-R, {_KEPT}", model.support_.sum()


def _cca(split: Split) -> Figures:
    for method in ("POI-R", "POI-C"):
        for count in (10, 30):
            model = SparseCCA(1, method=method, n_variables=count).fit(split.X, split.y)
            yield f"{method}, {count} a block: correlation", model.score(split.X_test, split.y_test)


def _sir(split: Split) -> Figures:
    folds, most = (
        KFold(5, shuffle=True, random_state=0),
        min(20, split.X.shape[1], len(split.X) // 2),
    )
    counts = {"n_components": [k for k in (1, 2, 3, 4, 6, 8, 11, 15, 20) if k <= most]}
    net = ElasticNetCV(l1_ratio=0.5, eps=1e-2, tol=1e-3, cv=folds)
    entrants = {
        "POI-R": SparseSIR(1, method="POI-R"),
        "PLS": GridSearchCV(PLSRegression(), counts, cv=folds, scoring="neg_mean_squared_error"),
        "elastic net": make_pipeline(StandardScaler(), net),
    }
    for name, model in entrants.items():
        model.fit(split.X, split.y)
        missed = np.mean((np.ravel(model.predict(split.X_test)) - split.y_test) ** 2)
        yield f"{name}, tuned: R²", 1 - missed / split.y_test.var()


CONTESTS: dict[str, tuple[str, Callable[[Split], Figures]]] = {
    "short LDA": ("LDA", _lda),
    "short PCA": ("LDA", _pca),
    "short CCA": ("CCA", _cca),
    "short SIR": ("SIR", _sir),
}


def contest_table(name: str, studies: list[RealStudy]) -> str:
    analysis, judge = CONTESTS[name]
    runs = {
        study.name: pd.DataFrame(
            Parallel(-1)(delayed(_run)(judge, study, *rows) for rows in study.splits())
        )
        for study in studies
        if study.analysis == analysis
    }
    if not runs:
        return ""
    runs["All"] = pd.concat(runs.values())
    rows = [[figure, *(_cell(each[figure]) for each in runs.values())] for figure in runs["All"]]
    return table(["", *runs], rows)


def _run(
    judge: Callable[[Split], Figures], study: RealStudy, train: Any, test: Any
) -> dict[str, float]:
    with warnings.catch_warnings(action="ignore"), one_blas_thread():
        return dict(judge(Split(study.X[train], study.X[test], study.y[train], study.y[test])))


def _cell(values: pd.Series) -> str:
    if values.name.endswith(_KEPT):
        return f"{values.median():,.0f}"
    return f"{values.mean():.{1 if values.name.endswith('%') else 3}f}"
