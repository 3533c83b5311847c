"""Folds, paths and the choice of a stop."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.model_selection import ShuffleSplit, StratifiedKFold, cross_val_score

from poi_core import (
    FitWarning,
    Folds,
    InputError,
    SparseCCA,
    SparseLDA,
    SparsePCA,
    SparseSIR,
    lambda_max,
)
from poi_core.selection.align import align
from poi_core.selection.folds import make_splits
from poi_core.selection.path import penalty_path
from poi_core.selection.search import search_candidates
from poi_core.selection.tuning import cross_validate
from tests.core.oracles import METHODS, labelled_data

pytestmark = pytest.mark.filterwarnings("ignore::poi_core.FitWarning")


def test_folds_are_stratified_seeded_and_cover_each_sample_once():
    strata = np.repeat([0, 1, 2], [20, 11, 3])
    splits = make_splits(5, strata, random_state=1)[0]
    held = np.concatenate([test for _, test in splits])
    counts = np.array([np.bincount(strata[test], minlength=3) for _, test in splits])
    assert sorted(held) == list(range(34))
    assert np.ptp(counts, axis=0).max() <= 1
    for seed, same in ((1, True), (2, False)):
        again = np.concatenate([test for _, test in make_splits(5, strata, random_state=seed)[0]])
        assert np.array_equal(held, again) == same


@pytest.mark.parametrize("cv", [4, Folds(3, repeats=2), Folds(repeats=6, holdout=0.3)], ids=str)
def test_a_group_is_never_on_both_sides(cv):
    groups = np.arange(60) % 20
    for train, test in make_splits(cv, groups % 2, groups)[0]:
        assert not set(groups[train]) & set(groups[test])
        assert len(train) + len(test) == 60


def test_sir_never_scores_a_single_held_out_sample(random):
    X = random.standard_normal((5, 3))
    with pytest.warns(FitWarning, match="so 2 are used"):
        assert SparseSIR(1).fit(X, X[:, 0]).cv_results_["score_mean"].max() > 0


def test_classes_that_are_groups_are_named(random):
    X, y = random.standard_normal((30, 4)), np.repeat(list("abc"), 10)
    with pytest.raises(InputError, match="Each class is a single group"):
        SparseLDA().fit(X, y, groups=y)
    with pytest.warns(FitWarning, match="Only 1 group in class 'a'"):
        SparseLDA().fit(X, y, groups=np.where(y == "a", -1, np.arange(30)))


def test_random_splits_hold_out_their_share_of_each_class():
    strata = np.repeat([0, 1], [40, 20])
    splits = make_splits(Folds(repeats=7, holdout=0.25), strata)[0]
    assert [np.bincount(strata[test]).tolist() for _, test in splits] == [[10, 5]] * 7


def test_folds_adapt_to_few_samples():
    splits, notes = make_splits(5, np.zeros(3, dtype=int))
    assert len(splits) == 3
    assert "3 are used" in notes[0]


@pytest.mark.parametrize("method", METHODS)
def test_a_stop_is_what_a_fresh_fit_returns(random, method):
    X, targets = labelled_data(random, n=45, p=150)
    path = penalty_path(SparseLDA(method=method), X, targets["LDA"])
    for model in path.models[::6]:
        fresh = clone(model).fit(X, targets["LDA"])
        assert_array_equal(fresh.support_, model.support_)
        assert_allclose(fresh.components_, model.components_, atol=1e-7)
    assert path.at(n_variables=17).support_.sum() == 17


def test_the_error_curve_is_scikit_learns_cross_validation(random):
    """Each fold is fitted afresh there, so this also shows that nothing leaks into the folds."""
    X, targets = labelled_data(random, n=60, p=40)
    X[random.uniform(size=X.shape) < 0.1] = np.nan
    y, cv = targets["LDA"], StratifiedKFold(4, shuffle=True, random_state=0)
    path = penalty_path(SparseLDA(cv=cv), X, y)
    curve = cross_validate(path)
    for stop in range(0, len(path.models), 7):
        errors = 1 - cross_val_score(path.models[stop], X, y, cv=cv)
        assert curve.table["error_mean"][stop] == pytest.approx(errors.mean())
        assert curve.table["error_se"][stop] == pytest.approx(errors.std(ddof=1) / 2)
        assert np.trace(curve.total("confusion", stop)) == round(60 * (1 - errors.mean()))


def test_a_tuning_set_gets_the_papers_score_on_the_papers_grid(random):
    X, targets = labelled_data(random, n=120)
    y, settings = targets["LDA"], {"standardize": False, "criterion": "score", "grid": "paper"}
    model = SparseLDA(**settings).fit(X[:60], y[:60], tuning=(X[60:], y[60:]))
    A, A_tuning = (
        np.cov(np.array([part[k::3].mean(axis=0) for k in range(3)]).T, ddof=0)
        for part in (X[:60], X[60:])
    )
    U, B_tuning = model.components_.T, np.cov(X[60:].T, ddof=0) - A_tuning
    table = model.cv_results_
    expected = np.trace(np.linalg.solve(U.T @ B_tuning @ U, U.T @ A_tuning @ U))
    assert table["score_mean"].max() == pytest.approx(expected)
    assert table["penalty"][table["chosen"]].item() == model.penalty_
    assert len(table) == 33
    assert table["penalty"].max() == pytest.approx(lambda_max(A, 2, "FastPOI-C"))


def test_one_standard_error_takes_the_sparsest_stop_within_reach(random):
    X, targets = labelled_data(random, p=30)
    cv = ShuffleSplit(6, test_size=0.3, random_state=0)
    best, simple = (
        SparseSIR(1, rule=rule, cv=cv).fit(X, targets["SIR"]) for rule in ("best", "1se")
    )
    table = best.cv_results_
    top = table.loc[table["score_mean"].idxmax()]
    within = table[table["score_mean"] >= top["score_mean"] - top["score_se"]]
    assert best.support_.sum() == top["n_variables"]
    assert simple.support_.sum() == within["n_variables"].min()


def test_a_list_of_relative_penalties_is_the_whole_path(random):
    model = SparsePCA(grid=(0.5, 0, 0.8)).fit(labelled_data(random)[0])
    assert model.cv_results_["relative_penalty"].tolist() == [0, 0.5, 0.8]


def test_ties_go_to_the_sparser_stop(random):
    X, y = random.standard_normal((40, 30)), np.arange(40) % 2
    X[:, 0] += 30 * y
    assert np.flatnonzero(SparseLDA().fit(X, y).support_).tolist() == [0]


def test_one_cca_block_can_be_held_while_the_other_is_tuned(random):
    X, targets = labelled_data(random)
    model = SparseCCA(1, relative_penalty=(0.3, None)).fit(X, targets["CCA"])
    assert model.relative_penalty_[0] == pytest.approx(0.3)
    assert model.cv_results_["relative_penalty"].is_monotonic_increasing
    assert model.cv_results_["n_variables"].nunique() > 3


def test_parallel_folds_give_the_same_curve(random):
    X = labelled_data(random)[0]
    serial, parallel = (SparsePCA(n_jobs=n).fit(X).cv_results_ for n in (1, 2))
    assert_allclose(serial["score_mean"], parallel["score_mean"])


def test_auto_takes_the_best_of_its_candidates_tuned_alone(random):
    X = labelled_data(random, p=25)[0]
    table = search_candidates(SparsePCA(method="auto"), X).table
    alone = [SparsePCA(method=row.method, relax=row.relax).fit(X) for row in table.itertuples()]
    scores = [model.cv_results_["score_mean"].max() for model in alone]
    assert_allclose(table["score_mean"], scores)
    assert_allclose(
        SparsePCA(method="auto").fit(X).components_, alone[np.argmax(scores)].components_
    )


def test_progress_rises_to_one_and_can_abandon_the_work(random):
    X, seen = labelled_data(random)[0], []
    path = penalty_path(SparsePCA(), X)
    cross_validate(path, progress=seen.append)
    assert seen == sorted(seen)
    assert seen[-1] == 1
    with pytest.raises(ZeroDivisionError):
        cross_validate(path, progress=lambda _: 1 / 0)


def test_alignment_undoes_flips_and_swaps(random):
    scores = random.standard_normal((30, 3))
    stops = [scores[:, random.permutation(3)] * random.choice([-1, 1], 3) for _ in range(6)]
    for stop, (order, signs) in zip(stops, align(stops, anchor=2), strict=True):
        assert_array_equal(stop[:, order] * signs, stops[2])


def test_a_path_skips_the_weak_penalties_at_which_poi_creeps_and_says_so():
    random = np.random.default_rng(0)
    X, y = random.standard_normal((150, 1500)), random.standard_normal(150)
    X += random.standard_normal((150, 10)) @ random.standard_normal((10, 1500)) / 2
    path = penalty_path(SparseSIR(), X, y)
    assert path.counts[0] == 1500 and 250 < path.counts[1] < 750 and len(set(path.counts)) >= 30
    (note,) = cross_validate(path, tuning=(X, y)).notes
    assert f"between {path.counts[1]} variables and all 1,500" in note
    fast = penalty_path(SparseSIR(method="FastPOI-C"), X, y)
    assert fast.counts[1] > 1000 and fast.notes == []
