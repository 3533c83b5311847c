"""POI-R against scikit-learn's elastic net, the classical answers and its own optimality."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.decomposition import PCA
from sklearn.linear_model import LinearRegression, MultiTaskElasticNet
from sklearn.model_selection import KFold, cross_val_predict

import poi_core
from poi_core import InputError, SparseCCA, SparseICS, SparseLDA, SparsePCA, SparseSIR
from poi_core.selection.path import penalty_path
from poi_core.selection.sample import Sample
from poi_core.selection.search import opening_path, search_candidates
from poi_core.selection.tuning import cross_validate
from tests.core.oracles import labelled_data, same_span

pytestmark = pytest.mark.filterwarnings("ignore::poi_core.FitWarning")
ANALYSES = ["PCA", "LDA", "SIR", "CCA"]


def build(analysis, **settings):
    return getattr(poi_core, f"Sparse{analysis}")(**{"method": "POI-R", **settings})


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("analysis", ANALYSES)
def test_no_penalty_and_no_ridge_is_the_classical_answer(random, analysis, count):
    X, targets = labelled_data(random)
    settings = {"n_components": count, "penalty": 0, "ridge": 0}
    settings |= {"covariance": "full"} if analysis == "CCA" else {}
    ours, papers = (
        build(analysis, method=method, **settings).fit(X, targets[analysis])
        for method in ("POI-R", "POI-C")
    )
    assert_allclose(ours.components_, papers.components_, atol=1e-7)
    assert_allclose(ours.eigenvalues_, papers.eigenvalues_, atol=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_lda_is_the_elastic_net_of_the_class_indicators_halfway_relaxed(seed):
    random = np.random.default_rng(seed)
    X, y = labelled_data(random, n=45, p=80)[0], random.permutation(np.arange(45) % (2 + seed % 3))
    share, ridge = random.uniform(0.1, 0.8), random.uniform(0.05, 1)
    model = build("LDA", relative_penalty=share, ridge=ridge, standardize=False).fit(X, y)
    X, Y = X - X.mean(axis=0), np.eye(y.max() + 1)[y]
    T = (Y - Y.mean(axis=0)) / np.sqrt(Y.mean(axis=0))
    level = share * np.linalg.norm(X.T @ T / 45, axis=1).max()
    net = MultiTaskElasticNet(level + ridge, l1_ratio=level / (level + ridge), tol=1e-14)
    Z = net.set_params(max_iter=100_000).fit(X, T).coef_.T
    kept, refit = Z.any(axis=1), np.zeros_like(Z)
    B = X[:, kept].T @ X[:, kept] / 45 + ridge * np.eye(kept.sum())
    refit[kept] = np.linalg.solve(B, X[:, kept].T @ T / 45)

    def span(matrix):
        return np.linalg.svd(matrix, full_matrices=False)[0][:, : model.rank_]

    assert model.penalty_ == pytest.approx(level) and model.converged_
    assert_array_equal(model.support_, kept)
    assert_allclose(model.penalized_loadings_.T @ model.penalized_loadings_, Z @ Z.T, atol=1e-7)
    assert same_span(model.components_.T, span(Z + refit), 1e-5)
    relaxed = clone(model).set_params(relax=True).fit(X, y)
    assert same_span(relaxed.components_.T, span(refit), 1e-5)


@pytest.mark.parametrize("analysis", ANALYSES)
def test_the_three_ways_to_state_a_penalty_agree(random, analysis):
    X, targets = labelled_data(random, n=45, p=60)
    by_count = build(analysis, n_components=1, n_variables=5).fit(X, targets[analysis])
    assert by_count.support_.sum() == 5
    for kind in ("penalty", "relative_penalty") if analysis != "CCA" else ():
        stated = {kind: getattr(by_count, f"{kind}_")}
        again = build(analysis, n_components=1, **stated).fit(X, targets[analysis])
        assert_allclose(again.components_, by_count.components_, atol=1e-6)


@pytest.mark.parametrize("analysis", ANALYSES)
def test_a_stop_is_what_a_fresh_fit_returns_in_any_order_of_the_columns(random, analysis):
    X, targets = labelled_data(random, n=45, p=150)
    path, order = penalty_path(build(analysis), X, targets[analysis]), random.permutation(150)
    assert len(set(path.counts)) >= 14 and path.counts[-1] <= 4
    for model in path.models[::5]:
        fresh = clone(model).fit(X[:, order], targets[analysis])
        assert_allclose(fresh.components_, model.components_[:, order], atol=1e-6)


def test_a_variable_enters_only_if_it_adds_to_those_already_in(random):
    factors = random.standard_normal((100, 2))
    X = np.repeat(factors, [20, 10], axis=1) + 0.1 * random.standard_normal((100, 30))
    ours, papers = (SparsePCA(method=m, n_variables=6).fit(X) for m in ("POI-R", "POI-C"))
    assert ours.support_[:20].any() and ours.support_[20:].any()
    assert ours.score(X) > 0.97 > 0.3 > papers.score(X)


def test_pca_explains_what_a_regression_on_its_scores_rebuilds(random):
    X = labelled_data(random, p=30)[0]
    model = build("PCA", n_variables=6, standardize=False).fit(X)
    scores = model.transform(X)
    rebuilt = LinearRegression().fit(scores, X).predict(scores)
    share = 1 - np.sum((X - rebuilt) ** 2) / np.sum((X - X.mean(axis=0)) ** 2)
    assert_allclose(model.inverse_transform(scores), rebuilt, atol=1e-9)
    assert model.explained_variance_ratio_.sum() == pytest.approx(share)
    assert abs(np.corrcoef(scores.T)[0, 1]) < 1e-9


@pytest.mark.parametrize("method", ["POI-R", "POI-C"])
def test_pca_is_tuned_to_the_shortest_list_that_rebuilds_enough(random, method):
    X = random.standard_normal((60, 2)) @ random.standard_normal((2, 40))
    X += random.standard_normal(X.shape)
    model = SparsePCA(method=method, criterion="rebuilt", standardize=False, cv=KFold(3)).fit(X)
    table, gains = model.cv_results_, np.zeros(2)
    chosen = table[table["chosen"]].iloc[0]
    assert chosen["n_variables"] == table["n_variables"][table["rebuilt_mean"] >= 0.95].min() < 40
    for train, test in model.cv.split(X):
        fold = clone(model).set_params(relative_penalty=chosen["relative_penalty"]).fit(X[train])
        for place, fit in enumerate((fold, PCA(2).fit(X[train]))):
            rebuilder = LinearRegression().fit(fit.transform(X[train]), X[train])
            left = X[test] - rebuilder.predict(fit.transform(X[test]))
            gains[place] += np.sum((X[test] - X[train].mean(axis=0)) ** 2) - np.sum(left**2)
    assert chosen["rebuilt_mean"] == pytest.approx(gains[0] / gains[1], abs=1e-3)


@pytest.mark.parametrize("method", ["POI-R", "FastPOI-C"])
def test_tuned_probabilities_claim_little_on_noise(method):
    sure = []
    for seed in range(8):
        X = np.random.default_rng(seed).standard_normal((240, 500))
        model = SparseLDA(method=method).fit(X[:40], np.arange(40) % 2)
        sure.append(model.predict_proba(X[40:]).max(axis=1))
    assert np.mean(np.array(sure) > 0.99) < 0.01 and np.mean(sure) < 0.7


def test_calibration_changes_no_class(random):
    X, targets = labelled_data(random, p=100)
    tuned = SparseLDA().fit(X[:45], targets["LDA"][:45])
    stated = SparseLDA(relative_penalty=tuned.relative_penalty_).fit(X[:45], targets["LDA"][:45])
    assert_array_equal(tuned.predict(X), stated.predict(X))
    assert_array_equal(tuned.predict(X), tuned.predict_proba(X).argmax(axis=1))
    assert not np.allclose(tuned.predict_proba(X), stated.predict_proba(X), atol=0.01)


@pytest.mark.parametrize("method", ["POI-R", "POI-C"])
def test_sir_predicts_through_a_bent_link_and_stays_sane_far_away(random, method):
    X = random.standard_normal((900, 8))
    y = np.tanh(2 * (X[:, 0] - X[:, 1])) + 0.1 * random.standard_normal(900)
    model = SparseSIR(1, method=method, grid=(0.02, 0.3)).fit(X[:300], y[:300])
    straight = LinearRegression().fit(X[:300], y[:300]).score(X[300:], y[300:])
    assert model.score(X[300:], y[300:]) > 0.9 > straight + 0.1
    assert np.abs(model.predict(50 * X)).max() < 500


def test_sirs_curve_is_the_r2_of_its_out_of_fold_predictions(random):
    X, targets = labelled_data(random)
    y, folds = targets["SIR"], KFold(3)
    settings = {"n_components": 1, "targets": "response", "ridge": 0.1}
    curve = build("SIR", **settings, grid=[0.2], cv=folds).fit(X, y).cv_results_
    predicted = cross_val_predict(build("SIR", **settings, relative_penalty=0.2), X, y, cv=folds)
    guessed = np.concatenate([[y[train].mean()] * len(test) for train, test in folds.split(X)])
    expected = 1 - np.sum((y - predicted) ** 2) / np.sum((y - guessed) ** 2)
    assert curve["r2_mean"].item() == pytest.approx(expected, abs=1e-3)


def test_sir_predicts_classes(random):
    X, targets = labelled_data(random)
    y = np.array(["a", "b", "c"])[targets["LDA"]]
    assert build("SIR", n_variables=4).fit(X, y).score(X, y) > 0.8


def test_cca_takes_the_better_of_its_ridges_tuned_alone(random):
    X, targets = labelled_data(random, n=45, p=40)
    fits = [
        SparseCCA(1, method="POI-R", ridge=ridge, grid=(0.2, 0.6)).fit(X, targets["CCA"])
        for ridge in ("auto", 1.0)
    ]
    table = search_candidates(fits[0], X, targets["CCA"]).table
    assert table["correlation_mean"][1] == pytest.approx(
        fits[1].cv_results_["correlation_mean"].max()
    )
    assert fits[0].cv_results_["correlation_mean"].max() == pytest.approx(
        table["correlation_mean"].max()
    )


def test_cca_finds_a_link_that_large_unrelated_factors_hide():
    def block(random, shared, size):
        factors = random.standard_normal((600, 3)) @ random.standard_normal((3, size))
        return random.standard_normal((600, size)) + factors + shared * (np.arange(size) < 5)

    found = []
    for random in map(np.random.default_rng, range(8)):
        shared = random.standard_normal((600, 1))
        X, Y = block(random, shared, 60), block(random, shared, 30)
        model = SparseCCA(1, method="POI-R", n_variables=10).fit(X[:100], Y[:100])
        found.append(model.score(X[100:], Y[100:]))
    assert np.mean(found) > 0.6


@pytest.mark.parametrize("analysis", ["SIR", "CCA"])
def test_a_page_opens_on_the_path_that_a_tuned_fit_takes(random, analysis):
    X, targets = labelled_data(random)
    estimator = build(analysis, method="POI-R")
    path, _ = opening_path(estimator, X, targets[analysis], None)
    tuned = estimator.fit(X, targets[analysis]).cv_results_
    assert_allclose(
        cross_validate(path).table.astype(float), tuned.drop(columns="chosen").astype(float), 1e-6
    )


@pytest.mark.parametrize("analysis", ANALYSES)
def test_auto_tries_it(random, analysis):
    X, targets = labelled_data(random)
    auto = build(analysis, method="auto", grid=[0.3], cv=3)
    assert "POI-R" in set(search_candidates(auto, X, targets[analysis]).table["method"])


@pytest.mark.parametrize("analysis", ANALYSES)
def test_a_penalty_that_keeps_nothing_and_a_list_shorter_than_the_components(random, analysis):
    X, targets = labelled_data(random)
    assert not build(analysis, penalty=1e6).fit(X, targets[analysis]).transform(X).any()
    assert build(analysis, n_variables=1).fit(X, targets[analysis]).rank_ == 1


@pytest.mark.parametrize("model", [SparseICS(), SparseSIR(kernel="SAVE")], ids=["ICS", "SAVE"])
def test_an_analysis_without_the_form_names_its_methods(random, model):
    X, targets = labelled_data(random)
    with pytest.raises(InputError, match="method must be one of 'POI-L'"):
        model.set_params(method="POI-R").fit(X, targets["SIR"])


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("analysis", ANALYSES)
@pytest.mark.parametrize(("n", "p"), [(3, 3), (4, 2), (6, 1), (7, 30)])
def test_tiny_tables_are_fitted_or_refused_in_words(random, analysis, n, p):
    X = random.standard_normal((n, p))
    y = np.arange(n) % 2 if analysis == "LDA" else random.standard_normal(n)
    try:
        scores = build(analysis).fit(X, y).transform(X)
    except InputError as error:
        assert "cannot be cross-validated" in str(error)
    else:
        assert np.isfinite(scores).all() and scores.any()


@pytest.mark.parametrize("seed", range(8))
def test_a_count_is_optimal_among_all_variables_also_those_that_help_only_in_company(seed):
    random = np.random.default_rng(seed)
    y, nuisance = np.arange(60) % 2, random.standard_normal((60, 1))
    X = random.standard_normal((60, 900))
    nuisance -= np.array([nuisance[y == k].mean(axis=0) for k in (0, 1)])[y]
    X[:, :2] = 2 * nuisance + np.outer(y, [4, 0]) + 0.01 * X[:, :2]
    model = build("LDA", n_variables=6, ridge=0.01).fit(X, y)
    X, z = (X - X.mean(axis=0)) / model.preprocessor_.scale_, model.penalized_loadings_[0]
    marginal = X.T @ (2 * y - 1) / 60
    pulls = np.abs(marginal * np.sign(marginal @ z) - X.T @ (X @ z) / 60 - 0.01 * z)
    assert model.support_.sum() == 6 and model.support_[1] and abs(marginal[1]) < 0.01
    assert_allclose(pulls[model.support_], model.penalty_, rtol=1e-6)
    assert 0.9999 * model.penalty_ < pulls[~model.support_].max() <= model.penalty_


@pytest.mark.parametrize("rows", [12, 400])
def test_condensed_blocks_keep_their_cross_products_whatever_their_units(random, rows):
    X, Y = 1e8 * random.standard_normal((rows, 5)), 1e-6 * random.standard_normal((rows, 4))
    X[:, 1], Y[:, 2] = X[:, 0], 0.0
    whole, condensed = np.hstack([X, Y]), np.hstack(Sample((X, Y)).condensed)
    scales = np.outer(*[np.repeat([1e8, 1e-6], [5, 4])] * 2)
    assert len(condensed) <= 18 and np.linalg.matrix_rank(condensed[:, :5]) == 4
    assert_allclose(condensed.T @ condensed / scales, whole.T @ whole / scales, atol=1e-9)
