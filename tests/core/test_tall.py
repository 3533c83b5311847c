"""A tall table's covariance is held as a matrix, and its folds' are found by subtraction."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

from poi_core import SparseCCA, SparseICS, SparseLDA, SparsePCA, SparseSIR

pytestmark = pytest.mark.filterwarnings("ignore::poi_core.FitWarning")


@pytest.mark.parametrize(
    "model",
    [
        SparseLDA(method="POI-R", grid=(0, 0.05, 0.4), priors="equal"),
        SparseLDA(grid=(0.1, 0.6), standardize=False),
        SparseSIR(1, method="POI-R", grid=(0.05, 0.4)),
        SparseSIR(1, grid=(0.3, 0.7), cv=2),
        SparsePCA(method="POI-R", grid=(0.05, 0.4), cv=2),
    ],
)
@pytest.mark.parametrize("has_copy", [False, True])
def test_the_matrix_gives_what_the_factor_does(monkeypatch, model, has_copy):
    random, y = np.random.default_rng(0), np.minimum(np.arange(200) % 4, 2)
    X = 100 + random.normal(size=(200, 30)) + random.normal(size=(200, 1))
    X[:, :4] += y[:, None] * [1, -1, 0.5, 2]
    X[:, 5], X[:, 6] = 1, X[:, 7] if has_copy else X[:, 6]
    table, components = model.fit(X, y).cv_results_, model.components_
    for module in ("solver.large_operators", "selection.sample"):
        monkeypatch.setattr(f"poi_core.{module}.FEW_VARIABLES", 10)
    pd.testing.assert_frame_equal(model.fit(X, y).cv_results_, table, atol=1e-3, rtol=1e-3)
    np.testing.assert_allclose(model.components_, components, atol=1e-6)


@pytest.mark.parametrize("kind", [SparseLDA, SparsePCA, SparseSIR, SparseCCA, SparseICS])
def test_float32_gives_the_results_of_its_float64_copy(monkeypatch, kind):
    for module in ("sparse", "preparing.single_precision", "selection.blocks"):
        monkeypatch.setattr(f"poi_core.{module}.CELLS_AT_ONCE", 500)
    random, y = np.random.default_rng(0), np.arange(200) % 3
    X = (1000 + random.standard_t(5, (200, 20)) + np.outer(y, np.arange(20) < 4)).astype(np.float32)
    X[:, 9], design = 1, {"covariates": random.normal(size=200)}
    target = X[:, :3] + random.normal(size=(200, 3)) if kind is SparseCCA else y
    model = kind(1, method="POI-C" if kind is SparseICS else "POI-R", grid=(0.2, 0.5), cv=2)
    ours, expected = (model.fit_transform(each, target, **design) for each in (X, X.astype(float)))
    np.testing.assert_allclose(ours, expected, atol=1e-4)


def test_a_large_table_of_float32_is_not_copied():
    X, y = np.random.default_rng(0).random((100_000, 200), np.float32), np.arange(100_000) % 2
    tracemalloc.start()
    SparseLDA(method="POI-R", n_variables=5).fit(X, y)
    peak, _ = tracemalloc.get_traced_memory()[1], tracemalloc.stop()
    assert peak < X.nbytes


def test_pruning_drops_what_least_squares_misses_least():
    random, y = np.random.default_rng(0), np.arange(600) % 3
    X = random.normal(size=(600, 40))
    X[:, :8] += 2 * ((y == 0) + 0.3 * random.normal(size=600))[:, None]
    X[:, 8] += 0.6 * (y == 1)
    settings, targets = {"method": "POI-R", "ridge": 0}, np.eye(3)[y]

    def loss(columns):
        return np.linalg.lstsq(np.c_[X[:, columns], np.ones(600)], targets, rcond=None)[1].sum()

    kept = set(np.flatnonzero(SparseLDA(n_variables=10, **settings).fit(X, y).support_))
    while len(kept) > 5:
        kept.remove(min(kept, key=lambda out: loss(list(kept - {out}))))
    model = SparseLDA(n_variables=5, relax="pruned", **settings).fit(X, y)
    assert set(np.flatnonzero(model.support_)) == kept and 8 in kept
    assert model.set_params(n_variables=None).fit(X, y).support_[8]
    assert (
        SparseCCA(1, n_variables=3, relax="pruned", **settings).fit(X[:, 4:], X[:, :4]).rank_ == 1
    )
