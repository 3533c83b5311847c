"""Behaviour on the sample data and on Tai-Chi."""

from collections import Counter

import numpy as np
import pytest
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import KFold, cross_val_score
from sklearn.pipeline import make_pipeline

from poi_core import SparseCCA, SparseICS, SparseLDA, SparsePCA, SparseSIR, lambda_max, sparse_eigh
from poi_core.selection.path import penalty_path
from poi_core.simulations.taichi import tai_chi
from tests.core.oracles import METHODS
from tests.samples import load

pytestmark = pytest.mark.filterwarnings("ignore::poi_core.FitWarning")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("data", "estimator"),
    [
        ("khan_train", SparsePCA),
        ("khan_train", SparseLDA),
        ("tissue", SparsePCA),
        ("tissue", SparseLDA),
        ("tecator", SparsePCA),
        ("tecator", SparseSIR),
        ("nutrimouse", SparseCCA),
        ("wine", SparseLDA),
        ("wine", SparseICS),
        ("digits", SparsePCA),
        ("digits", SparseLDA),
        ("diabetes", SparseSIR),
    ],
)
def test_every_penalty_tried_for_a_slider_converges(data, estimator, method):
    path = penalty_path(estimator(method=method), *load(data))
    tried = [raw for solver in path.trainer.solver.solvers for raw in solver._found.values()]
    assert len(tried) >= len(path.models) > 10
    assert all(outcome.converged and outcome.kkt_residual < 1e-6 for outcome in tried)


@pytest.mark.parametrize("estimator", [SparsePCA, SparseLDA])
def test_khan_slider_runs_from_all_genes_to_a_few(estimator):
    X, y = load("khan_train")
    counts = penalty_path(estimator(), X, y).counts
    assert len(set(counts)) >= 30
    assert counts == sorted(counts, reverse=True)
    assert counts[0] == 2308
    assert counts[-1] <= 10
    per_decade = Counter(int(np.log10(count)) for count in counts)
    assert min(per_decade[1], per_decade[2]) >= 6
    assert estimator(n_variables=50).fit(X, y).support_.sum() == 50


def test_khan_test_set_is_classified_with_few_genes():
    model, (X, y) = SparseLDA().fit(*load("khan_train")), load("khan_test")
    assert (model.predict(X) != y).sum() <= 1
    assert model.support_.sum() <= 150


def test_the_default_ridge_leaves_spectra_their_signal():
    pipeline = make_pipeline(SparseSIR(1, n_variables=20), LinearRegression())
    cv = KFold(3, shuffle=True, random_state=0)
    assert cross_val_score(pipeline, *load("tecator"), cv=cv).mean() > 0.75


def test_tai_chi_finds_its_two_variables():
    found = 0
    for seed in range(10):
        X, side, truth = tai_chi(1000, 500, seed)
        scaled = (X - X.mean()) / X.std()
        means, shares = scaled.groupby(side).mean(), side.value_counts(normalize=True)
        A = means.T @ means.mul(shares, axis=0)
        model = SparseSIR(2, penalty=lambda_max(A, 2, "POI-C") / 2).fit(X, side)
        found += np.array_equal(model.support_, truth.any(axis=1)) and model.rank_ == 2
    assert found >= 9


def test_tai_chi_keeps_its_weaker_variable_whenever_that_is_over_half_the_stronger():
    for seed in range(40):
        X, side, _ = tai_chi(200, 2, seed)
        scaled = (X - X.mean()) / X.std()
        means, shares = scaled.groupby(side).mean(), side.value_counts(normalize=True)
        A = (means.T @ means.mul(shares, axis=0)).to_numpy()
        top = np.linalg.norm(A, axis=1).max()
        solution = sparse_eigh(A, n_components=2, penalty=top / 2)
        assert solution.support.tolist() == (np.diag(A) > np.diag(A).max() / 4).tolist()
        assert solution.relative_penalty == pytest.approx(0.5)
