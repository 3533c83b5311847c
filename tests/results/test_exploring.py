"""The numbers behind the outlier map, the details of a click, the ROC curve and the heatmaps."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.cluster.hierarchy import linkage
from scipy.ndimage import gaussian_filter
from scipy.spatial.distance import cdist
from sklearn.decomposition import PCA
from sklearn.linear_model import LinearRegression

from poi_core.results.clustering import tree_of
from poi_core.results.interpretation import in_turns, variance_shares
from poi_core.results.layouts import natural_layout
from poi_core.results.neighbours import closest_correlates, set_apart, stand_ins
from poi_core.results.outliers import outlier_maps

pytestmark = pytest.mark.filterwarnings("error")


def outlier_map(X, scores):
    return outlier_maps(X, [X[:, :1], scores])[1]


def factor_data(n, seed=0):
    random = np.random.default_rng(seed)
    X = random.standard_normal((n, 2)) @ random.normal(0, 2, (2, 30))
    X += random.standard_normal(X.shape)
    return X - X.mean(axis=0)


def test_the_distances_are_mahalanobis_and_the_regressions_residual():
    X = factor_data(50)
    scores = X[:, :3] @ [[1, 0], [1, 1], [0, 2]]
    t_squared, residual = outlier_map(X, np.column_stack([scores, np.zeros(50)])).distances.T
    inverse = np.linalg.inv(np.cov(scores.T))
    assert_allclose(t_squared, cdist(scores, [[0, 0]], "mahalanobis", VI=inverse)[:, 0] ** 2)
    left = X - LinearRegression().fit(scores, X).predict(scores)
    assert_allclose(residual, np.linalg.norm(left, axis=1))


def test_about_one_normal_sample_in_a_hundred_passes_each_limit():
    maps = [outlier_map(X := factor_data(100, s), PCA(2).fit_transform(X)) for s in range(60)]
    shares = np.mean([each.distances > each.limits for each in maps], axis=(0, 1))
    assert (shares > 0.004).all() and (shares < 0.02).all()


def test_both_kinds_of_outlier_stand_out():
    X = factor_data(60)
    X[0] = 12 * X.std() * PCA(1).fit(X).components_[0] * 3
    X[1] += np.random.default_rng(1).normal(0, 2.5, 30)
    X -= X.mean(axis=0)
    found = outlier_map(X, PCA(2).fit_transform(X))
    assert list(found.distances.argmax(axis=0)) == [0, 1]
    assert set(np.argsort(-found.excess)[:2]) == {0, 1} and found.excess[:2].min() > 1


def test_a_fit_that_explains_all_or_nothing_flags_no_residual_and_no_score():
    X = factor_data(20)[:, :2]
    assert not outlier_map(X, X).distances[:, 1].any()
    assert not outlier_map(X, np.zeros((20, 2))).distances[:, 0].any()


def test_correlates_use_the_samples_that_have_both_values():
    X = pd.DataFrame(factor_data(30)).mask(np.random.default_rng(1).random((30, 30)) < 0.2)
    expected = X.corr()[0].drop(0).sort_values(key=abs, ascending=False)[:5]
    X["constant"], X["empty"] = 0.1, np.nan
    found = closest_correlates(X, X[0], 5)
    assert list(found.index) == list(expected.index)
    assert_allclose(found, expected)


def test_one_sample_is_set_apart_by_z_scores_and_several_by_cohens_d():
    X = pd.DataFrame(factor_data(30)).assign(constant=0.1)
    X.loc[0, 7] -= 100
    one = set_apart(X, X.index == 0)
    assert one.index[0] == 7 and "constant" not in one
    assert_allclose(one, ((X.loc[0] - X[1:].mean()) / X[1:].std())[one.index])
    five = set_apart(X, X.index < 5)
    t = stats.ttest_ind(X[five.index][:5], X[five.index][5:]).statistic
    assert_allclose(five, t * np.sqrt(1 / 5 + 1 / 25))


def test_each_component_gets_its_share_of_the_rows():
    loadings = np.zeros((100, 2))
    loadings[10:50, 0], loadings[50:70, 1] = np.linspace(0.2, 0.1, 40), -np.linspace(9, 5, 20)
    order = in_turns(loadings, 100)
    assert list(order[:4]) == [10, 50, 11, 51] and list(order[60:62]) == [0, 1]
    assert sorted(order) == list(range(100))


def test_trees_have_wards_heights_and_keep_classes_together():
    X, classes = factor_data(21), np.array([1, 0] * 10 + [2])
    assert_allclose(np.sort(tree_of(X).links[:, 1, 1]), linkage(X, "ward")[:, 2])
    tree = tree_of(X, classes)
    assert list(classes[tree.order]) == sorted(classes) and len(tree.links) == 18
    corners = tree.links.reshape(-1, 2)
    assert sorted(corners[corners[:, 1] == 0, 0]) == list(range(20))


def test_the_share_of_variance_of_a_plain_component_is_pcas():
    X = factor_data(40)
    pca = PCA(3).fit(X)
    shares = variance_shares(X, np.array([pca.transform(X) * [1, -5, 0]]))
    assert_allclose(shares, [pca.explained_variance_ratio_ * [1, 1, 0]])


def test_only_images_and_curves_are_taken_for_them():
    noise = np.random.default_rng(0).standard_normal((40, 144))
    names = [f"v{j}" for j in range(144)]
    images = gaussian_filter(noise.reshape(40, 12, 12), (0, 1, 1)).reshape(40, 144)
    spectra = gaussian_filter(noise, (0, 8)) + np.sin(np.arange(144) / 20)
    layouts = [natural_layout(pd.DataFrame(X, columns=names)) for X in (noise, images, spectra)]
    assert layouts == [None, "image", "curve"]
    assert natural_layout(pd.DataFrame(noise, columns=map(str, range(400, 544)))) == "curve"


def test_an_unselected_variable_goes_to_the_selected_one_most_like_it():
    X, selected = np.column_stack([factor_data(60), np.zeros(60)]), np.array([9, 2, 4])
    r = pd.DataFrame(X).corr()[selected].drop([*selected, 30])
    expected = r.abs().idxmax(axis=1)[r.abs().max(axis=1) >= 0.7]
    found = stand_ins(X, selected)
    assert 0 < len(found) < 27 and found["stand_in"].to_dict() == expected.to_dict()
    assert_allclose(found["correlation"], [r.loc[pair] for pair in found["stand_in"].items()])
