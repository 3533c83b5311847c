"""Out-of-fold scores, selection frequencies and comparisons."""

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.model_selection import KFold, ShuffleSplit

from poi_core import (
    Folds,
    SparseLDA,
    SparsePCA,
    compare_components,
    compare_methods,
    selection_frequency,
)
from poi_core.selection.path import penalty_path
from poi_core.selection.tuning import out_of_fold_scores
from tests.results.data import KINDS, estimator, near_copies, noise, study


def separation(path, y):
    """The correlation of out-of-fold scores with the labels, signed like the training scores."""
    scores = out_of_fold_scores(path)[0, 0, :, 0]
    training = path.models[0].transform(path.sample.blocks[0])[:, 0]
    return np.corrcoef(scores, y)[0, 1] / np.corrcoef(training, y)[0, 1]


def test_out_of_fold_scores_do_not_separate_random_labels():
    cases = [noise(seed) for seed in range(20)]
    each = [separation(penalty_path(SparseLDA(grid=(0.3,)), X, y), y) for X, y in cases]
    assert np.mean(each) == pytest.approx(0, abs=0.15)


def test_out_of_fold_scores_keep_groups_together():
    X, y, groups = near_copies(0, subjects=60)
    apart, together = (penalty_path(SparseLDA(grid=(0.0,)), X, y, groups=g) for g in (None, groups))
    assert separation(apart, y) > 0.7 and abs(separation(together, y)) < 0.45


@pytest.mark.parametrize("kind", ["PCA", "LDA", "CCA"])
@pytest.mark.parametrize("cv", [5, Folds(4, repeats=3, holdout=0.2)])
def test_out_of_fold_scores_lie_on_the_training_axes(kind, cv):
    X, y = study(kind)
    path = penalty_path(estimator(kind, grid=(0.2, 0.4), cv=cv), X, y)
    for model, held_out in zip(path.models, out_of_fold_scores(path), strict=True):
        training = np.hstack(model.transform(X, y)) if kind == "CCA" else model.transform(X)
        columns = np.hstack(list(held_out))
        assert (
            min(np.corrcoef(a, b)[0, 1] for a, b in zip(training.T, columns.T, strict=True)) > 0.9
        )


def test_out_of_fold_scores_are_a_rotation_of_the_folds_own():
    X, _ = study("PCA")
    path = penalty_path(estimator("PCA", grid=(0.4,), cv=KFold(3)), X)
    own = clone(path.models[0]).fit(X[20:]).transform(X[:20])
    shown = out_of_fold_scores(path)[0, 0, :20]
    assert shown @ shown.T == pytest.approx(own @ own.T, abs=1e-2)


def test_samples_that_are_never_held_out_have_no_scores():
    splitter = ShuffleSplit(1, test_size=10, random_state=0)
    path = penalty_path(SparsePCA(grid=(0.4,), cv=splitter), noise(0)[0])
    assert np.isnan(out_of_fold_scores(path)[0, 0, :, 0]).sum() == 30


def test_signal_is_selected_steadily_and_noise_is_not():
    model = estimator("PCA", n_variables=6)
    frequency = selection_frequency(model, study("PCA")[0], n_resamples=20)
    assert frequency[:6].min() > 0.8 and frequency[6:].max() < 0.2 and frequency["flat"] == 0
    assert frequency.sum() == pytest.approx(6)
    unsteady = selection_frequency(SparseLDA(n_variables=10), *noise(0), n_resamples=20)
    assert unsteady.nlargest(10).mean() < 0.6


def test_cca_frequencies_tell_the_blocks_apart():
    frequency = selection_frequency(
        estimator("CCA", n_variables=(6, 2)), *study("CCA"), n_resamples=5
    )
    assert frequency.groupby("block").sum().tolist() == pytest.approx([6, 2])
    assert frequency["second", "m1"] == 1


def test_methods_are_compared_on_the_same_folds():
    model = estimator("PCA", grid=(0.0, 0.5), random_state=None)
    table = compare_methods(model, study("PCA")[0])
    unpenalised = table.query("relative_penalty == 0")
    assert unpenalised["method"].tolist() == ["POI-L", "POI-C", "FastPOI-L", "FastPOI-C"]
    assert np.ptp(unpenalised["score_mean"]) < 1e-8
    assert table.groupby("method")["chosen"].sum().tolist() == [1] * 4


@pytest.mark.parametrize(("kind", "planted"), list(zip(KINDS, (2, 2, 1, 2), strict=False)))
def test_the_planted_number_of_components_is_suggested(kind, planted):
    table = compare_components(estimator(kind, relative_penalty=0.2), *study(kind, n=150), most=4)
    assert table.index[table["suggested"]].tolist() == [planted]
    assert len(table) == (2 if kind == "LDA" else 4)


def test_components_are_seldom_suggested_for_noise():
    model = SparsePCA(relative_penalty=0.3)
    tables = [compare_components(model, noise(seed, p=50)[0], most=1) for seed in range(40)]
    # A rule that errs 2% of the time does so more than 3 times in 40 with probability 0.008.
    assert sum(table["suggested"].any() for table in tables) <= 3
