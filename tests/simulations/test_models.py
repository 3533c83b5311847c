"""Each model against the paper's formulas, written out with dense matrices."""

import numpy as np
import pytest
from scipy.linalg import eigh, subspace_angles, toeplitz

from poi_core import InputError
from poi_core.simulations.cca import cca_model
from poi_core.simulations.designs import MODELS, Design
from poi_core.simulations.lda import LDA_MODELS, bayes_error, lda_model
from poi_core.simulations.pca import PCA_MODELS, pca_model
from poi_core.simulations.regression import symmetric_model, two_index_model
from poi_core.simulations.taichi import tai_chi_model


def mixture(model, p):
    V, W = np.zeros((2, p, 3))
    V[:5] = np.transpose([[2, 1, 2, 1, 2], [1, -1, 1, -1, 1], [0, 1, -1, 1, 0]])
    W[:5] = np.transpose([[-1, 1, 1, 1, 1], [1, -1, 1, -1, 1], [1, 1, -1, 1, 0]])
    compound, autoregressive = 0.5 * np.eye(p) + 0.5, toeplitz(0.5 ** np.arange(p))
    weights, covariance = {
        "I": (V, np.eye(p)),
        "II": (V, compound),
        "III": (V, autoregressive),
        "IV": (W, compound),
        "V": (2 * np.column_stack([W, W.mean(axis=1)]), compound),
    }[model]
    return covariance @ weights, covariance


@pytest.mark.parametrize("model", PCA_MODELS)
def test_pca_data_have_the_stated_covariance(model):
    simulation = pca_model(model, n=60_000, p=28, d=5, seed=1)
    U = simulation.truth
    np.testing.assert_allclose(U.T @ U, np.eye(5), atol=1e-12)
    assert simulation.support.sum() == (10 if model == "I" else 25)
    assert simulation.eigenvalues.tolist() == [16, 13, 10, 7, 4]
    expected = U @ np.diag([15, 12, 9, 6, 3]) @ U.T + np.eye(28)
    np.testing.assert_allclose(np.cov(simulation.training.X.T), expected, atol=0.15)


def test_pca_model_three_nests_the_columns_of_a_lower_triangle():
    U, triangle = pca_model("III", p=15).truth, np.repeat(np.tril(np.ones((3, 3))), 5, axis=0)
    for count in (1, 2, 3):
        assert subspace_angles(U[:, :count], triangle[:, :count]).max() < 1e-7


@pytest.mark.parametrize("model", LDA_MODELS)
def test_lda_truth_solves_the_population_problem(model):
    means, covariance = mixture(model, 12)
    values, vectors = eigh(np.cov(means, bias=True), covariance)
    simulation = lda_model(model, p=12)
    np.testing.assert_allclose(simulation.eigenvalues, values[:-3:-1])
    leading = vectors[:, :-3:-1] / np.linalg.norm(vectors[:, :-3:-1], axis=0)
    np.testing.assert_allclose(np.abs(np.diag(leading.T @ simulation.truth)), 1)


@pytest.mark.parametrize("model", LDA_MODELS)
def test_lda_data_have_the_stated_moments_and_bayes_error(model):
    means, covariance = mixture(model, 8)
    X, y = lda_model(model, n=30_000, p=8).training
    np.testing.assert_allclose(np.cov((X - means.T[y]).T), covariance, atol=0.03)
    np.testing.assert_allclose([X[y == k].mean(axis=0) for k in np.unique(y)], means.T, atol=0.03)
    weights = np.linalg.solve(covariance, means)
    guesses = np.argmax(X @ weights - (weights * means).sum(axis=0) / 2, axis=1)
    assert np.mean(guesses != y) == pytest.approx(bayes_error(model), abs=0.005)


def test_no_classifier_can_reach_the_printed_error_of_model_four():
    assert bayes_error("IV") > 0.1603 + 0.01


def test_cca_data_have_the_stated_correlations():
    simulation = cca_model(n=40_000, p=24)
    X, Y = simulation.training
    R = np.corrcoef(X.T, Y.T)
    assert Y.shape[1] == 18
    np.testing.assert_allclose([R[0, 19], R[24, 38], R[3, 30]], [0.7, 0.7, 0.6], atol=0.02)
    np.testing.assert_allclose([R[0, 20], R[0, 39], R[20, 21]], 0, atol=0.02)
    g, h = (truth[:, 0] for truth in simulation.truths)
    assert simulation.eigenvalues[0] == pytest.approx(0.8362, abs=1e-4)
    assert np.corrcoef(X @ g, Y @ h)[0, 1] == pytest.approx(0.8362, abs=0.01)


def test_two_index_eigenvalues_are_those_of_the_slice_means():
    simulation = two_index_model(n=100_000, p=8, seed=3)
    X, y = simulation.training
    means = [X[rows].mean(axis=0) for rows in np.array_split(np.argsort(y), 5)]
    values, vectors = eigh(np.cov(np.transpose(means), bias=True))
    np.testing.assert_allclose(simulation.eigenvalues, values[:-3:-1], atol=0.01)
    assert np.abs(np.diag(vectors[:, :-3:-1].T @ simulation.truth)).min() > 0.99


def test_a_symmetric_link_moves_the_spread_and_not_the_mean():
    simulation = symmetric_model(n=50_000, p=4)
    X, y = simulation.training
    index = X @ simulation.truth[:, 0]
    slices = [index[rows] for rows in np.array_split(np.argsort(y), 5)]
    assert max(abs(each.mean()) for each in slices) < 0.05
    expected = np.mean([(1 - each.var()) ** 2 for each in slices])
    assert simulation.eigenvalues[0] == pytest.approx(expected, abs=0.06)


def test_tai_chi_has_one_eigenvalue():
    simulation = tai_chi_model(n=50_000, p=3)
    X, side = simulation.training
    centre = X[side == "yin"].mean(axis=0)
    np.testing.assert_allclose(simulation.eigenvalues, [centre @ centre, 0], atol=0.02)
    assert simulation.support.tolist() == [True, True, False]


@pytest.mark.parametrize("name", MODELS)
def test_a_seed_fixes_the_draws_and_the_sets_differ(name):
    first, again, other = (Design(name, {"n": 8, "p": 30}).simulate(seed) for seed in (5, 5, 6))
    assert not np.array_equal(again.tuning.X, again.training.X)
    assert np.array_equal(first.training.X, again.training.X)
    assert not np.array_equal(first.training.X, other.training.X)


@pytest.mark.parametrize(
    ("design", "message"),
    [
        (Design("PCA II", {"p": 20, "d": 5}), "25 or more"),
        (Design("PCA I", {"d": 6}), "1 to 5 components"),
        (Design("LDA I", {"p": 4}), "5 or more"),
        (Design("CCA", {"signal": 2.0}), "between 0 and 1.16"),
        (Design("PCA IV"), "must be one of"),
    ],
)
def test_an_impossible_model_is_explained(design, message):
    with pytest.raises(InputError, match=message):
        design.simulate(0)
