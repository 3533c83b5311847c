"""Stopping rules, rank, and the habits of scikit-learn and joblib."""

import joblib
import numpy as np
import pytest
import sklearn
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import cross_val_score

from poi_core import (
    FitWarning,
    InputError,
    SparseCCA,
    SparseLDA,
    SparsePCA,
    SparseSIR,
    assess,
    read_table,
    sparse_eigh,
)
from poi_core.selection.measures import Predictions, area_under_roc, roc_points


@pytest.fixture(scope="module")
def mice():
    return [read_table(f"sample_data/nutrimouse_{n}.csv").variables for n in ("genes", "lipids")]


def two_classes(n=40, p=20):
    y = np.arange(n) % 2
    return np.random.default_rng(0).normal(size=(n, p)) + 4 * np.outer(y, np.arange(p) < 1), y


def test_the_blocks_take_turns_until_they_settle_or_say_that_they_did_not(mice):
    model = SparseCCA(1, method="POI-R", n_variables=(5, 5))
    assert model.fit(*mice).correlations_[0] == pytest.approx(0.950, abs=5e-4)
    assert model.converged_ and model.n_iter_ > 8
    with pytest.warns(FitWarning, match="still moving after 8 turns"):
        assert not model.set_params(max_iter=8).fit(*mice).converged_


@pytest.mark.parametrize("method", ["POI-C", "FastPOI-L", "POI-R"])
def test_a_block_of_rank_one_has_one_pair(method):
    random = np.random.default_rng(0)
    z = random.normal(size=(40, 1))
    X, Y = z * random.normal(size=30), z + random.normal(size=(40, 8))
    with pytest.warns(FitWarning) as said:
        model = SparseCCA(3, method=method, n_variables=8).fit(X, Y)
    assert any("determine only 1 direction" in str(each.message) for each in said)
    assert model.rank_ == 1 and model.correlations_[0] > 0.8
    assert not model.correlations_[1:].any() and not model.y_components_[1:].any()


def test_tol_and_max_iter_end_the_iteration(mice):
    exact, rough = (SparsePCA(relative_penalty=0.55, tol=t).fit(mice[0]) for t in (1e-9, 1e-3))
    assert rough.n_iter_ < exact.n_iter_ and rough.converged_
    np.testing.assert_allclose(rough.components_, exact.components_, atol=0.02)
    with pytest.warns(FitWarning, match="did not converge"):
        cut = sparse_eigh(mice[0].corr(), n_components=2, relative_penalty=0.55, max_iter=2)
    assert cut.n_iterations <= 2 and not cut.converged
    for wrong in ({"tol": 0}, {"max_iter": 0}, {"tol": "small"}):
        with pytest.raises(InputError, match=next(iter(wrong))):
            SparsePCA(**wrong).fit(mice[0])


@pytest.mark.parametrize("kind", [SparseLDA, SparseSIR])
def test_covariates_are_routed_to_fit_and_score(kind):
    X, y = two_classes()
    age = np.random.default_rng(1).normal(size=(40, 1))
    with sklearn.config_context(enable_metadata_routing=True):
        model = kind(1, n_variables=1).set_fit_request(covariates=True)
        model.set_score_request(covariates=True).set_predict_request(covariates=True)
        scores = cross_val_score(model, X + 20 * age, y, cv=2, params={"covariates": age})
    first, last = np.split(np.arange(40), 2)
    fitted = kind(1, n_variables=1).fit((X + 20 * age)[last], y[last], covariates=age[last])
    assert scores[0] == fitted.score((X + 20 * age)[first], y[first], covariates=age[first])


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_the_multiprocessing_backend_gives_the_same_result():
    X, y = two_classes()
    alone = assess(SparseLDA(n_variables=2), X, y)
    with joblib.parallel_config(backend="multiprocessing"):
        assert assess(SparseLDA(n_variables=2, n_jobs=2), X, y).table.equals(alone.table)


def test_the_area_under_the_drawn_roc_curve_is_the_reported_one():
    random, actual = np.random.default_rng(0), np.arange(12) % 2
    odds = [(actual + random.normal(size=12)).round() * scale for scale in (1, 5, 20)]
    splits = [Predictions(np.arange(12) + 12 * k, actual, None, o) for k, o in enumerate(odds)]
    false, true = roc_points(splits).to_numpy().T
    expected = np.mean([roc_auc_score(actual, each) for each in odds])
    assert area_under_roc(splits).value == pytest.approx(expected)
    assert sklearn.metrics.auc(false, true) == pytest.approx(expected)
