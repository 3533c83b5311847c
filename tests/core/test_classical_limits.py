"""With no penalty and no ridge, each estimator is the textbook method."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import eigh, orth, svdvals
from sklearn.cross_decomposition import PLSSVD
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from poi_core import SparseCCA, SparseICS, SparseLDA, SparsePCA, SparseSIR
from poi_core.problems.sir import slice_edges
from tests.core.oracles import METHODS, labelled_data, same_span

PLAIN = {"penalty": 0, "ridge": 0, "standardize": False}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", [(60, 10), (15, 80)])
def test_pca(random, shape, method):
    X = random.standard_normal(shape) * random.uniform(1, 3, shape[1]) + 5
    ours, theirs = SparsePCA(3, method=method, penalty=0, standardize=False).fit(X), PCA(3).fit(X)
    assert_allclose(ours.components_, theirs.components_, atol=1e-8)
    assert_allclose(ours.eigenvalues_, theirs.explained_variance_)
    assert_allclose(ours.explained_variance_ratio_, theirs.explained_variance_ratio_)
    assert_allclose(ours.transform(X), theirs.transform(X), atol=1e-8)


@pytest.mark.parametrize("method", METHODS)
def test_lda(random, method):
    X, targets = labelled_data(random, n=100)
    y = targets["LDA"]
    ours, theirs = (
        SparseLDA(method=method, **PLAIN).fit(X, y),
        LinearDiscriminantAnalysis("eigen").fit(X, y),
    )
    assert same_span(ours.components_.T, theirs.scalings_[:, :2])
    assert_allclose(ours.eigenvalues_ / ours.eigenvalues_.sum(), theirs.explained_variance_ratio_)
    assert_allclose(ours.predict_proba(X), theirs.predict_proba(X), atol=1e-6)


@pytest.mark.parametrize("kernel", ["SIR", "SAVE"])
def test_sir_and_save(random, kernel):
    X, targets = labelled_data(random)
    y, B = targets["SIR"], np.cov(X.T, ddof=0)
    slices = [X[rows] for rows in np.split(np.argsort(y), 6)]
    if kernel == "SIR":
        A = np.cov(np.array([part.mean(axis=0) for part in slices]).T, ddof=0)
    else:
        gaps = [B - np.cov(part.T, ddof=0) for part in slices]
        A = np.mean([gap @ np.linalg.solve(B, gap) for gap in gaps], axis=0)
    values, vectors = eigh(A, B)
    ours = SparseSIR(2, n_slices=6, kernel=kernel, **PLAIN).fit(X, y)
    assert_allclose(ours.eigenvalues_, values[:-3:-1])
    assert same_span(ours.components_.T, vectors[:, -2:])


def test_ics(random):
    X = random.standard_t(5, (300, 6))
    centred, B = X - X.mean(axis=0), np.cov(X.T, ddof=0)
    distances = np.sum(centred @ np.linalg.inv(B) * centred, axis=1)
    values, vectors = eigh((centred.T * distances) @ centred / (300 * (6 + 2)), B)
    ours = SparseICS(2, **PLAIN).fit(X)
    assert_allclose(ours.eigenvalues_, values[:-3:-1])
    assert same_span(ours.components_.T, vectors[:, -2:])


def test_cca(random):
    X, targets = labelled_data(random)
    Y = targets["CCA"]
    expected = svdvals(orth(X - X.mean(axis=0)).T @ orth(Y - Y.mean(axis=0)))[:3]
    ours = SparseCCA(3, covariance="full", **PLAIN).fit(X, Y)
    assert_allclose(ours.correlations_, expected)
    joint = np.block([[np.eye(3), np.diag(expected)], [np.diag(expected), np.eye(3)]])
    assert_allclose(np.cov(np.hstack(ours.transform(X, Y)).T), joint, atol=1e-9)


def test_cca_with_identity_covariances_is_the_svd_of_the_cross_covariance(random):
    X, targets = labelled_data(random)
    ours, theirs = SparseCCA(2, penalty=0).fit(X, targets["CCA"]), PLSSVD(2).fit(X, targets["CCA"])
    assert same_span(ours.x_components_.T, theirs.x_weights_)
    assert same_span(ours.y_components_.T, theirs.y_weights_)


@pytest.mark.parametrize("seed", range(10))
def test_slices_never_split_a_tie_or_come_out_empty(seed):
    y = np.random.default_rng(seed).exponential(4, 80).round() * (np.arange(80) % 3 > 0)
    edges = slice_edges(y, 6)
    assert not np.isin(edges, y).any()
    assert np.bincount(np.searchsorted(edges, y), minlength=6).min() > 0
    assert len(edges) == 5
